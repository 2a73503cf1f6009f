/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ic-driver.h"
#include <math.h>

#define CONF_IC_EN 2
#define CONF_IRT_EN 3
#define CONF_VDI_EN 12
#define CONF_IC_INPUT 30
#define CONF_CSI_SEL 31

typedef struct RgbFormat {
    const char *name;
    unsigned bytes, bpp;
    uint8_t bits[4], offsets[4];
} RgbFormat;

/* Each row is three coefficients and an offset, for full-range RGB. */
typedef double Matrix[3][4];

static const Matrix to_rgb = { { 1.1644, 0, 1.5960, -222.92 },
                               { 1.1644, -0.3918, -0.8130, 135.58 },
                               { 1.1644, 2.0172, 0, -276.84 } };
static const Matrix to_yuv = { { 0.2568, 0.5041, 0.0979, 16 },
                               { -0.1482, -0.2910, 0.4392, 128 },
                               { 0.4392, -0.3678, -0.0714, 128 } };

static const RgbFormat *ic_rgb(const IcFrame *frame)
{
    static const RgbFormat formats[] = {
        { "bgra", 4, 0, { 8, 8, 8, 8 }, { 8, 16, 24, 0 } },
        { "rgb24", 3, 1, { 8, 8, 8, 8 }, { 16, 8, 0, 24 } },
        { "rgb565le", 2, 3, { 5, 6, 5, 8 }, { 0, 5, 11, 16 } },
        { "gray", 1, 5 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        if (g_str_equal(formats[i].name, frame->format)) {
            return &formats[i];
        }
    }
    return NULL;
}

size_t ic_frame_size(const IcFrame *frame)
{
    const RgbFormat *rgb = ic_rgb(frame);

    return rgb ? rgb->bytes * frame->width * frame->height
               : ipu_format_size(ipu_format(frame->format), frame->width,
                                 frame->height);
}

uint8_t *ic_frame_read(QTestState *qts, const IcFrame *frame)
{
    uint8_t *bytes = g_malloc(ic_frame_size(frame));

    qtest_bufread(qts, frame->address, bytes, ic_frame_size(frame));
    return bytes;
}

void ic_channel(QTestState *qts, unsigned channel, const IcFrame *frame)
{
    const RgbFormat *rgb = ic_rgb(frame);

    if (rgb) {
        ipu_channel_init(qts, channel, frame->width, frame->height);
        ipu_param(qts, channel, IPU_PFS, rgb->bytes == 1 ? 6 : 7);
        ipu_param(qts, channel, IPU_BPP, rgb->bpp);
        ipu_param(qts, channel, IPU_SL, rgb->bytes * frame->width - 1);
        for (int i = 0; i < 4 && rgb->bits[i]; i++) {
            ipu_param(qts, channel, IPU_WID(i), rgb->bits[i] - 1);
            ipu_param(qts, channel, IPU_OFS(i), rgb->offsets[i]);
        }
    } else {
        ipu_channel_yuv(qts, channel, ipu_format(frame->format), frame->width,
                        frame->height);
    }
    ipu_param(qts, channel, IPU_EBA(0), frame->address / 8);
    ipu_change_bit(qts, IPU_DB_MODE_SEL, channel, false);
    ipu_change_bit(qts, IPU_CH_EN, channel, true);
}

void ic_second_buffer(QTestState *qts, unsigned channel, uint32_t address)
{
    ipu_param(qts, channel, IPU_EBA(1), address / 8);
    ipu_change_bit(qts, IPU_DB_MODE_SEL, channel, true);
    ipu_strike_bit(qts, IPU_CUR_BUF, channel);
}

void ic_ready(QTestState *qts, unsigned channel, unsigned buffer)
{
    ipu_strike_bit(qts, buffer ? IPU_BUF1_RDY : IPU_BUF0_RDY, channel);
}

static void ic_change(QTestState *qts, uint32_t reg, unsigned bit,
                      unsigned length, uint32_t value)
{
    ipu_set(qts, reg, deposit32(ipu_get(qts, reg), bit, length, value));
}

/* A coefficient has 9 bits, so the largest of YUV to RGB is cut to fit. */
static void ic_matrix(QTestState *qts, uint32_t offset, const Matrix m,
                      unsigned scale)
{
    const double in_order[3][4] = { { m[2][2], m[1][1], m[0][0], m[0][3] },
                                    { m[2][0], m[1][0], m[0][1], m[1][3] },
                                    { m[2][1], m[1][2], m[0][2], m[2][3] } };

    for (int i = 0; i < 3; i++) {
        uint64_t word = i ? 0 : (uint64_t)scale << 40;

        for (int k = 0; k < 3; k++) {
            word = deposit64(word, 9 * k, 9,
                             MIN(lround(in_order[i][k] * (512 >> scale)), 255));
        }
        word = deposit64(word, 27, 13, lround(in_order[i][3] * (8 >> scale)));
        ipu_set(qts, IC_TPM + offset + 8 * i, word);
        ipu_set(qts, IC_TPM + offset + 8 * i + 4, word >> 32);
    }
}

static uint32_t ic_coefficients(unsigned in, unsigned out)
{
    unsigned halvings = 0;

    while ((in > 1024 || in >= 2 * out) && halvings < 2) {
        in /= 2;
        halvings++;
    }
    return halvings << 14 | 8192 * (in - 1) / (out - 1);
}

void ic_task(QTestState *qts, IcTask task, const IcFrame *in,
             const IcFrame *out)
{
    static const uint32_t matrices[] = { 0x2008, 0x4028, 0x6060 };
    bool rgb = ic_rgb(out), convert = rgb != !!ic_rgb(in);

    ipu_set(qts, IPU_IC + 4 + 4 * task,
            ic_coefficients(in->height, out->height) << 16 |
                ic_coefficients(in->width, out->width));
    ic_change(qts, IPU_IC + 0x1c, 10 * task, 10, out->height - 1);
    ic_change(qts, IPU_IC + 0x20, 10 * task, 10, out->width - 1);
    ic_matrix(qts, matrices[task], rgb ? to_rgb : to_yuv, rgb ? 2 : 1);
    ic_channel(qts, IC_OUT + task, out);
    ic_change(qts, IPU_IC, 8 * task, 2, convert << 1 | 1);
    ipu_change_bit(qts, IPU_CONF, CONF_IC_EN, true);
}

void ic_graphics_to_yuv(QTestState *qts)
{
    ic_matrix(qts, 0x6078, to_yuv, 1);
    ipu_change_bit(qts, IPU_IC, 18, true);
}

void ic_rotator(QTestState *qts, IcTask task, const IcFrame *in,
                const IcFrame *out, unsigned turn)
{
    static const unsigned enables[] = { 2, 12, 20 };

    ic_channel(qts, IC_ROT_IN + task, in);
    ipu_param(qts, IC_ROT_IN + task, IPU_TURN, turn);
    ic_channel(qts, IC_ROT_OUT + task, out);
    ipu_change_bit(qts, IPU_IC, enables[task], true);
    ipu_change_bit(qts, IPU_CONF, CONF_IRT_EN, true);
}

void ic_deinterlacer(QTestState *qts, const IcFrame *frame, uint32_t control,
                     bool from_csi)
{
    ipu_set(qts, IPU_VDIC, (frame->height - 1) << 16 | (frame->width - 1));
    ipu_set(qts, VDI_C, control);
    ic_change(qts, IPU_PROC_FLOW1, 28, 2, from_csi);
    ipu_change_bit(qts, IPU_CONF, CONF_IC_INPUT, true);
    ipu_change_bit(qts, IPU_CONF, CONF_VDI_EN, true);
}

void ic_field(QTestState *qts, unsigned channel, const IcFrame *frame,
              bool bottom)
{
    IcFrame field = *frame;

    field.height /= 2;
    field.address += bottom * 2 * frame->width;
    ic_channel(qts, channel, &field);
    ipu_param(qts, channel, IPU_SL, 4 * frame->width - 1);
}

void ic_csi_start(QTestState *qts, unsigned csi, unsigned height)
{
    const uint32_t values[] = {
        0x02000a30,
        (height == 480 ? 524 : 624) << 16 | 719,
        (height - 1) << 16 | 719,
        height == 480 ? 2 : 0,
        0,
        0x01040596,
        0xd07df,
        0xff0000,
    };

    for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
        ipu_set(qts, IPU_CSI0 + 0x8000 * csi + 4 * i, values[i]);
    }
    ipu_change_bit(qts, IPU_CONF, CONF_CSI_SEL, csi);
    ipu_change_bit(qts, IPU_CONF, csi, true);
}

bool ic_wait(QTestState *qts, unsigned channel)
{
    for (int step = 0; step < 60; step++) {
        if (ipu_take_interrupt(qts, IPU_EOF + channel)) {
            return true;
        }
        qtest_clock_step(qts, 5 * BOX_MS);
    }
    return false;
}

void ic_convert(QTestState *qts, const IcFrame *in, const IcFrame *out)
{
    ic_channel(qts, IC_PP_IN, in);
    ic_task(qts, IC_POST_PROCESSOR, in, out);
    ic_ready(qts, IC_PP_IN, 0);
    ic_ready(qts, IC_OUT + IC_POST_PROCESSOR, 0);
    g_assert_true(ic_wait(qts, IC_OUT + IC_POST_PROCESSOR));
}
