/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Single registers that would keep real software waiting, or mislead it. */
#include "window.h"
#include "stb/imx6.h"

#define PLL_LOCK BIT(31)
#define SCR_SW_GPU_RST BIT(1)
#define SCR_SW_VPU_RST BIT(2)
#define SCR_SW_OPEN_VG_RST BIT(4)
#define MMFR_PHY_ADDRESS MAKE_64BIT_MASK(23, 5)
#define USR2_WAKE BIT(7)
#define GHC_HR BIT(0)
#define DEBUG1_LINK_UP BIT(4)
#define MAC_BYTES 6

#define PLL(name, offset)                                                      \
    {                                                                          \
        name, IMX6_ANATOP + (offset), .read_as_one = PLL_LOCK                  \
    }
#define UART(n)                                                                \
    {                                                                          \
        "UART" #n "_USR2", IMX6_UART((n)-1) + 0x98, .read_as_one = USR2_WAKE   \
    }
#define PULL_UP(bank, pins)                                                    \
    {                                                                          \
        "GPIO" #bank "_PSR", IMX6_GPIO((bank)-1) + 0x08, .read_as_one = (pins) \
    }

static uint64_t fuse_mac(void)
{
    g_autofree char *text = object_property_get_str(
        object_resolve_path("/machine/soc/eth", NULL), "mac", &error_abort);
    g_auto(GStrv) bytes = g_strsplit(text, ":", MAC_BYTES);
    uint64_t mac = 0;

    for (char **byte = bytes; *byte; byte++) {
        mac = mac << 8 | g_ascii_strtoull(*byte, NULL, 16);
    }
    return mac;
}

static uint32_t fuse_mac_low(const StbWindow *window, hwaddr offset)
{
    return (uint32_t)fuse_mac();
}

static uint32_t fuse_mac_high(const StbWindow *window, hwaddr offset)
{
    return fuse_mac() >> 32;
}

static const StbCorrection corrections[] = {
    /* LOCK is read-only, but QEMU lets a write clear it for good. */
    PLL("PLL_ARM", 0x00),
    PLL("PLL_USB1", 0x10),
    PLL("PLL_USB2", 0x20),
    PLL("PLL_SYS", 0x30),
    PLL("PLL_AUDIO", 0x70),
    PLL("PLL_VIDEO", 0xa0),
    PLL("PLL_ENET", 0xe0),
    /*
     * QEMU 7.2 shows no activity on RXD. Newer Linux then takes input for a
     * flood of noise, and resets the UART.
     */
    UART(1),
    UART(2),
    UART(3),
    UART(4),
    UART(5),
    /* Each board straps its PHY to another address, so ours answers at all. */
    { "ENET_MMFR", IMX6_ENET + 0x40, .written_as_zero = MMFR_PHY_ADDRESS },
    /* Boot loaders take the Ethernet address from the fuses. */
    { "OCOTP_MAC0", IMX6_OCOTP + 0x620, .read = fuse_mac_low },
    { "OCOTP_MAC1", IMX6_OCOTP + 0x630, .read = fuse_mac_high },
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
    { "SRC_SCR", IMX6_SRC,
      .written_as_zero = SCR_SW_GPU_RST | SCR_SW_VPU_RST | SCR_SW_OPEN_VG_RST },
    { "SATA_GHC", IMX6_SATA + 0x04, .read_as_one = GHC_HR },
    { "PCIE_PL_DEBUG1", IMX6_PCIE + 0x72c, .read_as_one = DEBUG1_LINK_UP },
};

void stb_imx6_add_corrections(void)
{
    for (size_t i = 0; i < ARRAY_SIZE(corrections); i++) {
        stb_window_add(&corrections[i], 0);
    }
    stb_private_timer_correct();
    stb_usdhc_correct();
}
