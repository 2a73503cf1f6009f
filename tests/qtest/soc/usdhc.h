/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The registers of the third SD host, and commands to its card. */
#ifndef STB_TEST_USDHC_H
#define STB_TEST_USDHC_H

#include "box.h"

#define USDHC3 0x02198000
#define DS_ADDR (USDHC3 + 0x00)
#define BLK_ATT (USDHC3 + 0x04)
#define CMD_ARG (USDHC3 + 0x08)
#define CMD_XFR_TYP (USDHC3 + 0x0c)
#define CMD_RSP0 (USDHC3 + 0x10)
#define CMD_RSP1 (USDHC3 + 0x14)
#define CMD_RSP2 (USDHC3 + 0x18)
#define DATA_PORT (USDHC3 + 0x20)
#define PRES_STATE (USDHC3 + 0x24)
#define PROT_CTRL (USDHC3 + 0x28)
#define SYS_CTRL (USDHC3 + 0x2c)
#define INT_STATUS (USDHC3 + 0x30)
#define INT_STATUS_EN (USDHC3 + 0x34)
#define INT_SIGNAL_EN (USDHC3 + 0x38)
#define WTMK_LVL (USDHC3 + 0x44)
#define MIX_CTRL (USDHC3 + 0x48)
#define ADMA_SYS_ADDR (USDHC3 + 0x58)
#define USDHC3_SPI 24

#define R2 (1 << 16)
#define R1 (2 << 16)
#define DPSEL BIT(21)
#define DMAEN BIT(0)
#define BCEN BIT(1)
#define AC12EN BIT(2)
#define DTDSEL BIT(4)
#define MSBSEL BIT(5)
#define AC23EN BIT(7)
#define CC BIT(0)
#define TC BIT(1)
#define DINT BIT(3)
#define BWR BIT(4)
#define BRR BIT(5)
#define DTOE BIT(20)
#define AC12E BIT(24)
#define DMAE BIT(28)
#define CDIHB BIT(1)

#define SECTOR 512

static inline uint32_t card_send(QTestState *qts, int index, uint32_t argument,
                                 uint32_t flags)
{
    qtest_writel(qts, INT_STATUS, ~0U);
    qtest_writel(qts, CMD_ARG, argument);
    qtest_writel(qts, CMD_XFR_TYP, index << 24 | flags);
    return qtest_readl(qts, CMD_RSP0);
}

/* Returns the card's address, as an argument. */
static inline uint32_t card_select(QTestState *qts, bool emmc)
{
    uint32_t address = 1 << 16;

    card_send(qts, 0, 0, 0);
    if (emmc) {
        card_send(qts, 1, 0x40300000, R1);
        card_send(qts, 2, 0, R2);
        card_send(qts, 3, address, R1);
    } else {
        card_send(qts, 8, 0x1aa, R1);
        card_send(qts, 55, 0, R1);
        card_send(qts, 41, 0x40300000, R1);
        card_send(qts, 2, 0, R2);
        address = card_send(qts, 3, 0, R1) & 0xffff0000;
    }
    card_send(qts, 7, address, R1);
    return address;
}

#endif
