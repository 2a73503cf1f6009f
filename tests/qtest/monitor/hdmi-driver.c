/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "hdmi-driver.h"

#define CCM 0x020c4000
#define PLL_VIDEO 0x020c80a0
#define IPU2_OFFSET 0x400000

const HdmiMode hdmi_576p = { 720, 576, 864, 625, 27000 };
const HdmiMode hdmi_720p = { 1280, 720, 1650, 750, 74250 };
const HdmiMode hdmi_1080p = { 1920, 1080, 2200, 1125, 148500 };

uint8_t hdmi_get(QTestState *qts, unsigned reg)
{
    return qtest_readb(qts, HDMI_BASE + reg);
}

void hdmi_set(QTestState *qts, unsigned reg, uint8_t value)
{
    qtest_writeb(qts, HDMI_BASE + reg, value);
}

void hdmi_set_wide(QTestState *qts, unsigned reg, uint32_t value, int bytes)
{
    for (int i = 0; i < bytes; i++) {
        hdmi_set(qts, reg + i, value >> 8 * i);
    }
}

/* The PLL is divided by 2 after it, by 2 in the CCM, and then in the DI. */
static unsigned start_clock(QTestState *qts, unsigned interface, unsigned khz)
{
    unsigned divider = DIV_ROUND_UP(650000, 4 * khz),
             pll_khz = 4 * divider * khz;
    uint32_t reg = CCM + 0x34 + interface / 2 * 4;

    qtest_writel(qts, PLL_VIDEO + 0x10, pll_khz % 24000);
    qtest_writel(qts, PLL_VIDEO + 0x20, 24000);
    qtest_writel(qts, PLL_VIDEO, 1 << 19 | 1 << 13 | pll_khz / 24000);
    qtest_writel(qts, reg,
                 deposit32(qtest_readl(qts, reg), (int)interface % 2 * 9, 9,
                           2 << 6 | 1 << 3));
    return divider;
}

static void set_counter(QTestState *qts, uint32_t di, int counter, unsigned run,
                        unsigned repeats)
{
    uint32_t reg = di + 0x148 + (counter - 1) / 2 * 4;

    ipu_set(qts, di + 8 + 4 * counter, run ? (run - 1) << 19 : 0);
    ipu_set(qts, reg,
            deposit32(ipu_get(qts, reg), (counter - 1) % 2 * 16, 16, repeats));
}

static void set_counters(QTestState *qts, uint32_t di, const HdmiMode *mode)
{
    for (int counter = 1; counter <= 8; counter++) {
        set_counter(qts, di, counter, 0, 0);
    }
    set_counter(qts, di, 2, mode->total_width, 0);
    if (mode->scan == HDMI_PROGRESSIVE) {
        set_counter(qts, di, 1, mode->total_width, 0);
        set_counter(qts, di, 3, mode->total_height, 0);
        set_counter(qts, di, 4, 0, mode->height);
        set_counter(qts, di, 5, 0, mode->width);
        return;
    }
    set_counter(qts, di, 4, mode->total_height / 2, 2);
    set_counter(qts, di, 5, 0, mode->height / 2);
    if (mode->scan == HDMI_INTERLACED_MAINLINE) {
        set_counter(qts, di, 1, 2 * mode->total_height, 0);
        set_counter(qts, di, 3, mode->total_height, 0);
        set_counter(qts, di, 6, 0, mode->width);
    } else {
        set_counter(qts, di, 1, mode->total_width / 2, 0);
        set_counter(qts, di, 3, 2 * mode->total_height, 0);
        set_counter(qts, di, 6, mode->total_height, 0);
        set_counter(qts, di, 8, 0, mode->width);
    }
}

/* The descriptor is made in IPU1, where ipu_param() works, and copied. */
static void start_plane(QTestState *qts, uint32_t ipu, const HdmiMode *mode)
{
    const unsigned channel = 23;

    ipu_channel_init(qts, channel, mode->width, mode->height);
    ipu_param(qts, channel, IPU_PFS, 7);
    ipu_param(qts, channel, IPU_SL, 4 * mode->width - 1);
    for (int i = 0; i < 4; i++) {
        ipu_param(qts, channel, IPU_WID(i), 7);
        ipu_param(qts, channel, IPU_OFS(i), (i + 1) * 8 % 32);
    }
    ipu_param(qts, channel, IPU_EBA(0), HDMI_PICTURE / 8);
    ipu_param(qts, channel, IPU_EBA(1), HDMI_PICTURE / 8);
    for (uint32_t at = 64 * channel; ipu && at < 64 * (channel + 1); at += 4) {
        ipu_set(qts, ipu + IPU_CPMEM + at, ipu_get(qts, IPU_CPMEM + at));
    }
    ipu_change_bit(qts, ipu + IPU_CH_EN, channel, true);
}

void hdmi_start_display(QTestState *qts, unsigned interface,
                        const HdmiMode *mode)
{
    uint32_t ipu = interface / 2 * IPU2_OFFSET;
    unsigned index = interface % 2;
    uint32_t di = ipu + (index ? IPU_DI1 : IPU_DI0);

    ipu_set(qts, ipu + IPU_CONF, 0);
    start_plane(qts, ipu, mode);
    ipu_set(qts, di, 1 << 20);
    ipu_set(qts, di + 4, start_clock(qts, interface, mode->khz) << 4);
    set_counters(qts, di, mode);
    ipu_set(qts, ipu + IPU_DC + 0x5c,
            0x82 | index << 2 | (mode->scan != HDMI_PROGRESSIVE) << 9);
    ipu_set(qts, ipu + IPU_DISP_GEN, 1 << (24 + index));
    ipu_set(qts, ipu + IPU_CONF, 0x220 | 0x40 << index);
}

void hdmi_start(QTestState *qts, const HdmiMode *mode)
{
    hdmi_start_display(qts, 0, mode);
    hdmi_set(qts, HDMI_INVIDCONF, 0x78);
    hdmi_set(qts, HDMI_PHY_CONF0, 0x0e);
    /* Of the PHY's interrupts, none. */
    hdmi_set(qts, HDMI_IH_PHY + 0x80, 0xff);
    hdmi_set(qts, HDMI_IH_MUTE, 0);
}

void hdmi_sound_setup(QTestState *qts, const HdmiMode *mode, unsigned hz,
                      unsigned channels)
{
    /* HDMI's recommended values. */
    uint64_t n = hz % 44100 ? 128 * hz / 1000 : 6272 * (hz / 44100);

    hdmi_set_wide(qts, HDMI_AUD_CTS, 1 << 20 | n * mode->khz * 1000 / 128 / hz,
                  3);
    hdmi_set_wide(qts, HDMI_AUD_N, n, 3);
    hdmi_set(qts, HDMI_DMA + 0x16, (1 << channels) - 1);
    hdmi_set(qts, HDMI_DMA + 0x14, 0);
}

void hdmi_sound_play(QTestState *qts, uint32_t address, uint32_t bytes)
{
    hdmi_set(qts, HDMI_IH_DMA, 0xff);
    hdmi_set_wide(qts, HDMI_DMA + 4, address, 4);
    hdmi_set_wide(qts, HDMI_DMA + 8, address + bytes - 1, 4);
    hdmi_set(qts, HDMI_DMA + 1, 1);
}

void hdmi_cec_send(QTestState *qts, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        hdmi_set(qts, HDMI_CEC + 0x10 + i, ((const uint8_t *)bytes)[i]);
    }
    hdmi_set(qts, HDMI_CEC + 7, count);
    hdmi_set(qts, HDMI_CEC, 3);
}

const char *hdmi_reading(QTestState *qts, const char *name)
{
    static char text[64];
    g_autofree char *reply = qtest_hmp(qts, "qom-get telly %s", name);

    g_strlcpy(text, g_strstrip(reply), sizeof(text));
    return text;
}
