/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Talks to the SPI flash: on ECSPI1, and selected by GPIO3_19. */
#ifndef STB_TEST_FLASH_H
#define STB_TEST_FLASH_H

#include "box.h"

#define FLASH_BYTES (2 << 20)
#define FLASH_WRITE_ENABLE 0x06

#define FLASH_GPIO_DR 0x020a4000
#define FLASH_GPIO_GDIR 0x020a4004
#define FLASH_SELECT BIT(19)
#define FLASH_RXDATA 0x02008000
#define FLASH_TXDATA 0x02008004
#define FLASH_CONREG 0x02008008
/* A master that sends each byte as it is written. */
#define FLASH_CONREG_BYTES 0x007000f9

static inline void flash_select(QTestState *qts)
{
    qtest_writel(qts, FLASH_CONREG, FLASH_CONREG_BYTES);
    qtest_writel(qts, FLASH_GPIO_GDIR, FLASH_SELECT);
    qtest_writel(qts, FLASH_GPIO_DR, FLASH_SELECT);
    qtest_writel(qts, FLASH_GPIO_DR, 0);
}

static inline uint8_t flash_exchange(QTestState *qts, uint8_t byte)
{
    qtest_writel(qts, FLASH_TXDATA, byte);
    return qtest_readl(qts, FLASH_RXDATA);
}

/* Ends the last command, and sends one with an address of so many bytes. */
static inline void flash_command(QTestState *qts, uint8_t code,
                                 uint32_t address, int bytes)
{
    flash_select(qts);
    flash_exchange(qts, code);
    while (bytes--) {
        flash_exchange(qts, address >> 8 * bytes);
    }
}

#endif
