/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The branches of the clock tree that lead to the IPUs, worked out from the
 * registers of QEMU's CCM. Gates are ignored. A dead source gives 0.
 */
#include "stb/compat.h"
#include "display.h"

#define OSC_HZ UINT64_C(24000000)
#define PFD_MULTIPLIER 18

REG32(CCM_CBCDR, 0x14)
FIELD(CCM_CBCDR, MMDC_CH1_AXI_PODF, 3, 3)
FIELD(CCM_CBCDR, MMDC_CH0_AXI_PODF, 19, 3)
REG32(CCM_CBCMR, 0x18)
FIELD(CCM_CBCMR, PRE_PERIPH_CLK_SEL, 18, 2)
FIELD(CCM_CBCMR, PRE_PERIPH2_CLK_SEL, 21, 2)
REG32(CCM_CSCMR2, 0x20)
FIELD(CCM_CSCMR2, LDB_DI_IPU_DIV, 10, 2)
REG32(CCM_CS2CDR, 0x2c)
FIELD(CCM_CS2CDR, LDB_DI0_CLK_SEL, 9, 3)
FIELD(CCM_CS2CDR, LDB_DI1_CLK_SEL, 12, 3)
/* For IPU1, and the next register for IPU2. DI1's fields follow DI0's. */
REG32(CCM_CHSCCDR, 0x34)
FIELD(CCM_DI, CLK_SEL, 0, 3)
FIELD(CCM_DI, PODF, 3, 3)
FIELD(CCM_DI, PRE_CLK_SEL, 6, 3)
#define CCM_DI_BITS 9
/* IPU2's fields follow IPU1's. */
REG32(CCM_CSCDR3, 0x3c)
FIELD(CCM_CSCDR3, HSP_CLK_SEL, 9, 2)
FIELD(CCM_CSCDR3, HSP_PODF, 11, 3)
#define CCM_HSP_BITS 5

REG32(ANALOG_PLL_USB1, 0x10)
REG32(ANALOG_PLL_SYS, 0x30)
REG32(ANALOG_PLL_VIDEO, 0xa0)
FIELD(ANALOG_PLL_VIDEO, DIV_SELECT, 0, 7)
FIELD(ANALOG_PLL_VIDEO, POWERDOWN, 12, 1)
FIELD(ANALOG_PLL_VIDEO, BYPASS, 16, 1)
FIELD(ANALOG_PLL_VIDEO, POST_DIV_SELECT, 19, 2)
REG32(ANALOG_PLL_VIDEO_NUM, 0xb0)
REG32(ANALOG_PLL_VIDEO_DENOM, 0xc0)
FIELD(ANALOG_PLL, FRACTION, 0, 30)
REG32(ANALOG_PFD_480, 0xf0)
REG32(ANALOG_PFD_528, 0x100)
REG32(ANALOG_MISC2, 0x170)
FIELD(ANALOG_MISC2, VIDEO_DIV, 30, 2)

#define CCM(reg) stb_imx6_peek(IMX6_CCM + A_CCM_##reg)
#define CCM_GET(reg, field) FIELD_EX32(CCM(reg), CCM_##reg, field)
#define ANALOG(reg) stb_imx6_peek(IMX6_ANATOP + A_ANALOG_##reg)

/* Values of a DI's CLK_SEL. */
enum {
    DI_FROM_DIVIDER = 0,
    DI_FROM_LDB0 = 3,
    DI_FROM_LDB1 = 4
};

static uint64_t pll2(void)
{
    return OSC_HZ * (ANALOG(PLL_SYS) & BIT(0) ? 22 : 20);
}

static uint64_t pll3(void)
{
    return OSC_HZ * (ANALOG(PLL_USB1) & BIT(1) ? 22 : 20);
}

static uint64_t pll3_quarter(void)
{
    return pll3() / 4;
}

static uint64_t pfd(uint64_t pll_hz, uint32_t reg, int index)
{
    unsigned fraction = extract32(reg, 8 * index, 6);

    return fraction ? pll_hz * PFD_MULTIPLIER / fraction : 0;
}

static uint64_t pll2_pfd0(void)
{
    return pfd(pll2(), ANALOG(PFD_528), 0);
}

static uint64_t pll2_pfd2(void)
{
    return pfd(pll2(), ANALOG(PFD_528), 2);
}

static uint64_t pll2_pfd2_half(void)
{
    return pll2_pfd2() / 2;
}

static uint64_t pll3_pfd1(void)
{
    return pfd(pll3(), ANALOG(PFD_480), 1);
}

static uint64_t pll5(void)
{
    static const uint8_t post_dividers[] = { 4, 2, 1, 1 };
    static const uint8_t video_dividers[] = { 1, 2, 1, 4 };
    uint32_t pll = ANALOG(PLL_VIDEO);
    uint32_t num = FIELD_EX32(ANALOG(PLL_VIDEO_NUM), ANALOG_PLL, FRACTION);
    uint32_t denom = FIELD_EX32(ANALOG(PLL_VIDEO_DENOM), ANALOG_PLL, FRACTION);
    uint64_t hz = OSC_HZ * FIELD_EX32(pll, ANALOG_PLL_VIDEO, DIV_SELECT) +
                  (denom ? OSC_HZ * MIN(num, denom) / denom : 0);

    if (FIELD_EX32(pll, ANALOG_PLL_VIDEO, BYPASS)) {
        hz = OSC_HZ;
    } else if (FIELD_EX32(pll, ANALOG_PLL_VIDEO, POWERDOWN)) {
        hz = 0;
    }
    return hz /
           post_dividers[FIELD_EX32(pll, ANALOG_PLL_VIDEO, POST_DIV_SELECT)] /
           video_dividers[FIELD_EX32(ANALOG(MISC2), ANALOG_MISC2, VIDEO_DIV)];
}

/* A multiplexer's inputs. Those left out are dead. */
typedef uint64_t (*const Mux[8])(void);

static uint64_t mux(Mux inputs, unsigned select)
{
    return inputs[select] ? inputs[select]() : 0;
}

static Mux periph_inputs = { pll2, pll2_pfd2, pll2_pfd0, pll2_pfd2_half };

static uint64_t mmdc_ch0(void)
{
    return mux(periph_inputs, CCM_GET(CBCMR, PRE_PERIPH_CLK_SEL)) /
           (CCM_GET(CBCDR, MMDC_CH0_AXI_PODF) + 1);
}

static uint64_t mmdc_ch1(void)
{
    return mux(periph_inputs, CCM_GET(CBCMR, PRE_PERIPH2_CLK_SEL)) /
           (CCM_GET(CBCDR, MMDC_CH1_AXI_PODF) + 1);
}

/* The LVDS bridge's serial clock over 3.5 or 7. */
static uint64_t ldb(unsigned channel)
{
    static Mux inputs = { pll5, pll2_pfd0, pll2_pfd2, mmdc_ch1, pll3 };
    uint64_t hz = mux(inputs, channel ? CCM_GET(CS2CDR, LDB_DI1_CLK_SEL)
                                      : CCM_GET(CS2CDR, LDB_DI0_CLK_SEL));

    return (CCM_GET(CSCMR2, LDB_DI_IPU_DIV) & BIT(channel) ? hz : 2 * hz) / 7;
}

uint64_t stb_ipu_core_hz(unsigned unit)
{
    static Mux inputs = { mmdc_ch0, pll2_pfd2, pll3_quarter, pll3_pfd1 };
    uint32_t reg = CCM(CSCDR3) >> unit * CCM_HSP_BITS;

    return mux(inputs, FIELD_EX32(reg, CCM_CSCDR3, HSP_CLK_SEL)) /
           (FIELD_EX32(reg, CCM_CSCDR3, HSP_PODF) + 1);
}

uint64_t stb_ipu_di_hz(unsigned unit, unsigned di)
{
    static Mux inputs = {
        mmdc_ch0, pll3, pll5, pll2_pfd0, pll2_pfd2, pll3_pfd1
    };
    uint32_t reg =
        stb_imx6_peek(IMX6_CCM + A_CCM_CHSCCDR + 4 * unit) >> di * CCM_DI_BITS;

    switch (FIELD_EX32(reg, CCM_DI, CLK_SEL)) {
    case DI_FROM_DIVIDER:
        return mux(inputs, FIELD_EX32(reg, CCM_DI, PRE_CLK_SEL)) /
               (FIELD_EX32(reg, CCM_DI, PODF) + 1);
    case DI_FROM_LDB0:
        return ldb(0);
    case DI_FROM_LDB1:
        return ldb(1);
    default:
        return 0;
    }
}
