/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps a guest from the ways in which QEMU's own blocks would crash. */
#include "fixes.h"
#include "hw/core/cpu.h"
#include "hw/misc/imx_ccm.h"

/* clang-format off */
REG32(CBCMR, IMX6_CCM + 0x18)
    FIELD(CBCMR, PRE_PERIPH_CLK_SEL, 18, 2)
REG32(PFD_528, IMX6_ANATOP + 0x100)
    FIELD(PFD_528, PFD0_FRAC, 0, 6)
    FIELD(PFD_528, PFD2_FRAC, 16, 6)
/* clang-format on */

enum {
    FROM_PLL2,
    FROM_PFD2,
    FROM_PFD0,
    FROM_HALF_PFD2
};

static uint32_t (*stock_frequency)(IMXCCMState *ccm, IMXClk clock);

static bool guard_divider_is_zero(void)
{
    uint32_t pfd = stb_imx6_peek(A_PFD_528);

    switch (FIELD_EX32(stb_imx6_peek(A_CBCMR), CBCMR, PRE_PERIPH_CLK_SEL)) {
    case FROM_PLL2:
        return false;
    case FROM_PFD0:
        return !FIELD_EX32(pfd, PFD_528, PFD0_FRAC);
    default:
        return !FIELD_EX32(pfd, PFD_528, PFD2_FRAC);
    }
}

/* With a frequency of 0, a timer keeps the one that it had. */
static uint32_t guard_frequency(IMXCCMState *ccm, IMXClk clock)
{
    uint32_t hz;

    if ((clock == CLK_IPG || clock == CLK_IPG_HIGH) &&
        guard_divider_is_zero()) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "ccm: the bus clock comes from a PFD whose FRAC is 0\n");
        return 0;
    }
    hz = stock_frequency(ccm, clock);
    /* A timer whose tick took no time would fire for ever. */
    if (hz > NANOSECONDS_PER_SECOND) {
        qemu_log_mask(LOG_GUEST_ERROR, "ccm: the bus clock is over 1 GHz\n");
    }
    return MIN(hz, NANOSECONDS_PER_SECOND);
}

/* DMA, the monitor and gdb are no core. */
static bool guard_from_core(void *opaque, hwaddr offset, unsigned size,
                            bool write, MemTxAttrs attrs)
{
    if (!current_cpu) {
        qemu_log_mask(
            LOG_GUEST_ERROR,
            "mpcore: only a core can reach the GIC or the global timer\n");
    }
    return current_cpu;
}

static void guard_banked_block(hwaddr address)
{
    MemoryRegion *block =
        memory_region_find(get_system_memory(), address, 1).mr;
    MemoryRegionOps *ops = g_memdup2(block->ops, sizeof(*ops));

    ops->valid.accepts = guard_from_core;
    block->ops = ops;
}

void stb_imx6_add_guards(const StbImx6 *imx6, unsigned cores)
{
    IMXCCMClass *ccm = IMX_CCM_GET_CLASS(stb_imx6_block(imx6, "ccm"));

    stock_frequency = ccm->get_clock_frequency;
    ccm->get_clock_frequency = guard_frequency;
    stb_ehci_guard(imx6);
    stb_enet_guard(imx6);
    stb_epit_guard(imx6);

    /* These ask which core is at work, unless they can know. */
    guard_banked_block(IMX6_GLOBAL_TIMER);
    if (cores > 1 && !qtest_enabled()) {
        guard_banked_block(IMX6_GIC_CPU);
        guard_banked_block(IMX6_GIC_DISTRIBUTOR);
    }
}
