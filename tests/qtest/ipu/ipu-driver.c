/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ipu-driver.h"

#define CONF_CSI0_EN 0
#define CONF_DI0_EN 6
#define CONF_SMFC_EN 8
#define CONF_DC_EN 9

uint32_t ipu_get(QTestState *qts, uint32_t reg)
{
    return qtest_readl(qts, IPU_BASE + reg);
}

void ipu_set(QTestState *qts, uint32_t reg, uint32_t value)
{
    qtest_writel(qts, IPU_BASE + reg, value);
}

bool ipu_get_bit(QTestState *qts, uint32_t reg, unsigned bit)
{
    return ipu_get(qts, reg + bit / 32 * 4) & BIT(bit % 32);
}

static void ipu_change(QTestState *qts, uint32_t reg, unsigned bit,
                       unsigned length, uint32_t value)
{
    reg += bit / 32 * 4;
    ipu_set(qts, reg, deposit32(ipu_get(qts, reg), bit % 32, length, value));
}

void ipu_change_bit(QTestState *qts, uint32_t reg, unsigned bit, bool value)
{
    ipu_change(qts, reg, bit, 1, value);
}

void ipu_strike_bit(QTestState *qts, uint32_t reg, unsigned bit)
{
    ipu_set(qts, reg + bit / 32 * 4, BIT(bit % 32));
}

bool ipu_take_interrupt(QTestState *qts, unsigned number)
{
    bool latched = ipu_get_bit(qts, IPU_INT_STAT, number);

    if (latched) {
        ipu_strike_bit(qts, IPU_INT_STAT, number);
    }
    return latched;
}

void ipu_param(QTestState *qts, unsigned channel, unsigned bit, unsigned length,
               uint32_t value)
{
    uint32_t base = IPU_CPMEM + 64 * channel;
    unsigned first = MIN(length, 32 - bit % 32);

    ipu_change(qts, base, bit, first, value);
    if (first < length) {
        ipu_change(qts, base, bit + first, length - first, value >> first);
    }
}

const IpuFormat *ipu_format(const char *name)
{
    static const IpuFormat formats[] = {
        { "uyvy422", 10, 1, 1 },   { "yuyv422", 8, 1, 1 },
        { "yvyu422", 9, 1, 1 },    { "yuv444p", 0, 3 },
        { "yuv422p", 1, 3, 1 },    { "nv16", 3, 2, 1 },
        { "yuv420p", 2, 3, 1, 1 }, { "nv12", 4, 2, 1, 1 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        if (g_str_equal(formats[i].name, name)) {
            return &formats[i];
        }
    }
    g_assert_not_reached();
}

static size_t ipu_chroma_size(const IpuFormat *format, size_t luma_size)
{
    return luma_size >>
           (format->chroma_width_shift + format->chroma_height_shift);
}

size_t ipu_format_size(const IpuFormat *format, unsigned width, unsigned height)
{
    size_t luma = (size_t)width * height;

    return luma + 2 * ipu_chroma_size(format, luma);
}

static unsigned ipu_stride(const IpuFormat *format, unsigned width)
{
    return format->planes == 1 ? 2 * width : width;
}

static unsigned ipu_chroma_stride(const IpuFormat *format, unsigned width)
{
    return format->planes == 2 ? width : width >> format->chroma_width_shift;
}

void ipu_channel_init(QTestState *qts, unsigned channel, unsigned width,
                      unsigned height)
{
    for (int offset = 0; offset < 64; offset += 4) {
        ipu_set(qts, IPU_CPMEM + 64 * channel + offset, 0);
    }
    ipu_param(qts, channel, IPU_FW, width - 1);
    ipu_param(qts, channel, IPU_FH, height - 1);
    ipu_change_bit(qts, IPU_DB_MODE_SEL, channel, true);
    ipu_strike_bit(qts, IPU_CUR_BUF, channel);
}

/* Offsets count from the place of the first row that is transferred. */
static void ipu_chroma_offsets(QTestState *qts, unsigned channel,
                               const IpuFormat *format, size_t luma_size,
                               int shift)
{
    size_t offset = luma_size + shift;

    ipu_param(qts, channel, IPU_UBO, offset / 8);
    ipu_param(qts, channel, IPU_VBO,
              (offset + ipu_chroma_size(format, luma_size)) / 8);
}

void ipu_channel_yuv(QTestState *qts, unsigned channel, const IpuFormat *format,
                     unsigned width, unsigned height)
{
    ipu_channel_init(qts, channel, width, height);
    ipu_param(qts, channel, IPU_PFS, format->pfs);
    ipu_param(qts, channel, IPU_SL, ipu_stride(format, width) - 1);
    if (format->planes == 1) {
        ipu_param(qts, channel, IPU_BPP, 3);
    } else {
        ipu_param(qts, channel, IPU_SLUV, ipu_chroma_stride(format, width) - 1);
        ipu_chroma_offsets(qts, channel, format, (size_t)width * height, 0);
    }
}

/* Returns the offset of the first row that is transferred. */
static unsigned ipu_capture_weave(QTestState *qts, const IpuFormat *format,
                                  unsigned width, unsigned height,
                                  bool bottom_first)
{
    int stride = ipu_stride(format, width);
    int chroma_step =
        format->chroma_height_shift ? 0 : ipu_chroma_stride(format, width);

    ipu_param(qts, 0, IPU_SO, 1);
    ipu_param(qts, 0, IPU_ILO, (bottom_first ? -stride : stride) / 8);
    ipu_param(qts, 0, IPU_SL, 2 * stride - 1);
    if (format->planes > 1 && chroma_step) {
        ipu_param(qts, 0, IPU_SLUV, 2 * chroma_step - 1);
    }
    if (format->planes > 1 && bottom_first) {
        ipu_chroma_offsets(qts, 0, format, (size_t)width * height,
                           chroma_step - stride);
    }
    return bottom_first ? stride : 0;
}

static void ipu_capture_channel(QTestState *qts, IpuCapture *capture,
                                unsigned width, unsigned height)
{
    const IpuFormat *format = ipu_format(capture->format ?: "uyvy422");
    unsigned offset = 0;

    capture->size = ipu_format_size(format, width, height);
    capture->next = 0;
    ipu_channel_yuv(qts, 0, format, width, height);
    if (capture->sequential) {
        ipu_param(qts, 0, IPU_RDRW, format->chroma_height_shift);
    } else {
        offset = ipu_capture_weave(qts, format, width, height,
                                   capture->bottom_first);
    }
    for (int i = 0; i < 2; i++) {
        capture->buffers[i] = capture->buffers[i] ?: IPU_RAM + ((i + 1) << 21);
        ipu_param(qts, 0, IPU_EBA(i), (capture->buffers[i] + offset) / 8);
    }
    ipu_change_bit(qts, IPU_CONF, CONF_SMFC_EN, true);
    ipu_strike_bit(qts, IPU_BUF0_RDY, 0);
    ipu_strike_bit(qts, IPU_BUF1_RDY, 0);
    ipu_change_bit(qts, IPU_CH_EN, 0, true);
}

void ipu_capture_start(QTestState *qts, IpuCapture *capture)
{
    static const uint32_t codes[] = { 0x40596, 0xd07df };
    unsigned width = capture->width ?: 720;
    unsigned height = capture->is_525 ? 480 : 576;

    /* Channel 0 takes CSI0. */
    ipu_set(qts, IPU_SMFC_MAP, 0);
    ipu_capture_channel(qts, capture, width >> capture->halve_width,
                        height >> capture->halve_height);
    ipu_change_bit(qts, IPU_INT_CTRL, IPU_EOF, true);
    ipu_change_bit(qts, IPU_INT_CTRL, IPU_NFB4EOF, true);

    /* 8-bit UYVY by interlaced BT.656, for the IDMAC. */
    ipu_set(qts, IPU_CSI0, 0x04000a30);
    ipu_set(qts, IPU_CSI0 + 0x04, (capture->is_525 ? 524 : 624) << 16 | 719);
    ipu_set(qts, IPU_CSI0 + 0x08, (height - 1) << 16 | (width - 1));
    ipu_set(qts, IPU_CSI0 + 0x0c,
            (uint32_t)capture->halve_width << 31 | capture->halve_height << 30 |
                capture->left << 16 | (capture->is_525 ? 2 : 0));
    ipu_set(qts, IPU_CSI0 + 0x14, codes[capture->bottom_first] | BIT(24));
    ipu_set(qts, IPU_CSI0 + 0x18, codes[!capture->bottom_first]);
    ipu_set(qts, IPU_CSI0 + 0x1c, 0xff0000);
    ipu_set(qts, IPU_CSI0 + 0x24, capture->skip);
    ipu_change_bit(qts, IPU_CONF, CONF_CSI0_EN, true);
}

void ipu_capture_stop(QTestState *qts)
{
    ipu_change_bit(qts, IPU_CONF, CONF_CSI0_EN, false);
    ipu_change_bit(qts, IPU_CH_EN, 0, false);
    ipu_set(qts, IPU_GPR, 0xf0000000);
    ipu_strike_bit(qts, IPU_BUF0_RDY, 0);
    ipu_strike_bit(qts, IPU_BUF1_RDY, 0);
    ipu_set(qts, IPU_GPR, 0);
    ipu_change_bit(qts, IPU_CONF, CONF_SMFC_EN, false);
    ipu_take_interrupt(qts, IPU_EOF);
    ipu_take_interrupt(qts, IPU_NFB4EOF);
}

IpuResult ipu_capture_poll(QTestState *qts, IpuCapture *capture, void *frame)
{
    if (!ipu_take_interrupt(qts, IPU_EOF)) {
        return IPU_NO_FRAME;
    }
    if (frame) {
        qtest_bufread(qts, capture->buffers[capture->next], frame,
                      capture->size);
    }
    ipu_strike_bit(qts, capture->next ? IPU_BUF1_RDY : IPU_BUF0_RDY, 0);
    capture->next ^= 1;
    return ipu_take_interrupt(qts, IPU_NFB4EOF) ? IPU_DAMAGED : IPU_GOOD;
}

IpuResult ipu_capture_next(QTestState *qts, IpuCapture *capture, void *frame)
{
    IpuResult result = ipu_capture_poll(qts, capture, frame);

    for (int step = 0; step < 20 && result == IPU_NO_FRAME; step++) {
        qtest_clock_step(qts, 15 * BOX_MS);
        result = ipu_capture_poll(qts, capture, frame);
    }
    return result;
}

void ipu_display_start(QTestState *qts, unsigned di, unsigned dc_channel,
                       unsigned width, unsigned height)
{
    uint32_t repeats = (di ? IPU_DI1 : IPU_DI0) + 0x148;

    /* Counter 4 gives the active lines, and 5 the active pixels. */
    ipu_set(qts, repeats + 4, height << 16);
    ipu_set(qts, repeats + 8, width);
    ipu_set(qts, IPU_DC + (dc_channel == 5 ? 0x5c : 0x1c),
            0x82 | di << 2 | di << 3);
    ipu_change_bit(qts, IPU_CONF, CONF_DC_EN, true);
    ipu_change_bit(qts, IPU_DISP_GEN, 24 + di, true);
    ipu_change_bit(qts, IPU_CONF, CONF_DI0_EN + di, true);
}
