/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Single registers that would keep real software waiting, or mislead it. */
#include "fixes.h"
#include "window.h"
#include "hw/char/imx_serial.h"
#include "migration/vmstate.h"

#define MMFR_PHY_ADDRESS MAKE_64BIT_MASK(23, 5)
#define UARTS 5
#define GHC_HR BIT(0)
#define DEBUG1_LINK_UP BIT(4)

#define IGNORED(name, address)                                                 \
    {                                                                          \
        name, address, .read = ignored_read, .write = ignored_write            \
    }
#define ICACTIVER(n)                                                           \
    IGNORED("GICD_ICACTIVER" #n, IMX6_GIC_DISTRIBUTOR + 0x380 + 4 * (n))
#define PULL_UP(bank, pins)                                                    \
    {                                                                          \
        "GPIO" #bank "_PSR", IMX6_GPIO((bank)-1) + 0x08, .read_as_one = (pins) \
    }

static uint32_t ignored_read(const StbWindow *window, hwaddr offset)
{
    return 0;
}

static void ignored_write(const StbWindow *window, hwaddr offset,
                          uint32_t value)
{
}

static const StbCorrection uart_corrections[] = {
    /*
     * SRST is 0 in QEMU at the start, and after a snapshot without our section.
     * A driver that wrote that back would reset the UART.
     */
    { "UART_UCR2", 0x84, .read_as_one = UCR2_SRST },
    /*
     * QEMU 7.2 shows no activity on RXD. Newer Linux then takes input for a
     * flood of noise, and resets the UART.
     */
    { "UART_USR2", 0x98, .read_as_one = USR2_WAKE },
    /* barebox sets up the escape sequence, which QEMU logs as an error. */
    IGNORED("UART_UESC", 0x9c),
    IGNORED("UART_UTIM", 0xa0),
};

/* QEMU leaves this register out of snapshots. */
static const VMStateDescription uart_vmstate = {
    .name = "stb-imx-uart",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT32(ucr2, IMXSerialState),
            VMSTATE_END_OF_LIST(),
        },
};

static const StbCorrection corrections[] = {
    /*
     * Linux writes these registers of later GICs. This one ignores that, but
     * QEMU logs an error for each byte.
     */
    ICACTIVER(0),
    ICACTIVER(1),
    ICACTIVER(2),
    ICACTIVER(3),
    ICACTIVER(4),
    /* Each board straps its PHY to another address, so ours answers at all. */
    { "ENET_MMFR", IMX6_ENET + 0x40, .written_as_zero = MMFR_PHY_ADDRESS },
    /*
     * Inputs read low, which most boards take for a card in its slot. These are
     * the SABRE Lite's I2C pads, which its U-Boot waits to see idle, and the
     * straps GPIO2_8 and GPIO3_4, by which SolidRun's knows a CuBox-i.
     */
    PULL_UP(1, BIT(5)),
    PULL_UP(2, BIT(8)),
    PULL_UP(3, BIT(4) | BIT(21) | BIT(28)),
    PULL_UP(4, BIT(12) | BIT(13)),
    PULL_UP(7, BIT(11)),
    /* Blocks that are not modelled say at once that there is nothing to do. */
    { "SATA_GHC", IMX6_SATA + 0x04, .read_as_one = GHC_HR },
    { "PCIE_PL_DEBUG1", IMX6_PCIE + 0x72c, .read_as_one = DEBUG1_LINK_UP },
};

void stb_imx6_add_corrections(const StbImx6 *imx6)
{
    for (size_t i = 0; i < ARRAY_SIZE(corrections); i++) {
        stb_window_add(&corrections[i], 0);
    }
    for (int uart = 0; uart < UARTS; uart++) {
        g_autofree char *name = g_strdup_printf("uart%d", uart + 1);

        vmstate_register(NULL, uart, &uart_vmstate, stb_imx6_block(imx6, name));
        for (size_t i = 0; i < ARRAY_SIZE(uart_corrections); i++) {
            stb_window_add(&uart_corrections[i], IMX6_UART(uart));
        }
    }
    stb_anatop_correct();
    stb_flash_correct(imx6);
    stb_gpio_correct(imx6);
    stb_private_timer_correct();
    stb_scu_correct();
    stb_sd_card_correct();
    stb_src_correct(imx6);
    stb_usdhc_correct(imx6);
}
