/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The image converter from memory to memory, with FFmpeg as the reference. */
#include "ic-driver.h"
#include <math.h>
#include "migrate.h"
#include "scratch.h"

#define AT(n) (IPU_RAM + (n)*0x400000)
#define PP_OUT (IC_OUT + IC_POST_PROCESSOR)
#define PP_ROT_IN (IC_ROT_IN + IC_POST_PROCESSOR)
#define PP_ROT_OUT (IC_ROT_OUT + IC_POST_PROCESSOR)
#define GUARD 0x5a5a5a5a

#define SMOOTH                                                                 \
    "nullsrc=s=%ux%u,format=yuv444p,geq=128+60*sin(5*X/W+3*Y/H):"              \
    "128+25*sin(4*X/W):128+25*cos(4*Y/H)"

static QTestState *start(void)
{
    return box_start("max9526", MIGRATE_RAM "-d guest_errors,unimp -D %s",
                     scratch_path("log"));
}

/* A driver that does everything right leaves nothing in the log. */
static void stop(QTestState *qts)
{
    g_autofree char *log = NULL;

    qtest_quit(qts);
    log = scratch_read(scratch_path("log"), NULL);
    g_assert_cmpstr(log, ==, "");
}

static void put_bytes(QTestState *qts, const IcFrame *frame, const void *bytes)
{
    scratch_write("in.raw", bytes, ic_frame_size(frame));
    qtest_bufwrite(qts, frame->address, bytes, ic_frame_size(frame));
}

static void put_smooth(QTestState *qts, const IcFrame *frame)
{
    g_autofree void *bytes = NULL;

    scratch_run("ffmpeg -v error -y -f lavfi -i '" SMOOTH "' -frames:v 1 "
                "-pix_fmt %s -f rawvideo in.raw",
                frame->width, frame->height, frame->format);
    bytes = scratch_read(scratch_path("in.raw"), NULL);
    put_bytes(qts, frame, bytes);
}

/* Caller frees. */
static uint8_t *put_noise(QTestState *qts, const IcFrame *frame)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(frame->address);
    uint8_t *bytes = g_malloc(ic_frame_size(frame));

    for (size_t i = 0; i < ic_frame_size(frame); i++) {
        bytes[i] = g_rand_int(rand);
    }
    put_bytes(qts, frame, bytes);
    return bytes;
}

/* The PSNR of a frame against FFmpeg's result for the last one that was put. */
static double compare(QTestState *qts, const IcFrame *in, const char *filter,
                      const IcFrame *out)
{
    g_autofree uint8_t *actual = ic_frame_read(qts, out), *expected = NULL;
    double squares = 0;
    gsize size;

    scratch_run("ffmpeg -v error -y -f rawvideo -pix_fmt %s -s %ux%u -i in.raw "
                "-vf %s,scale=%u:%u:flags=bilinear+accurate_rnd+"
                "full_chroma_int -pix_fmt %s -f rawvideo out.raw",
                in->format, in->width, in->height, filter, out->width,
                out->height, out->format);
    expected = scratch_read(scratch_path("out.raw"), &size);
    g_assert_cmpuint(size, ==, ic_frame_size(out));
    for (size_t i = 0; i < size; i++) {
        squares += pow(actual[i] - expected[i], 2);
    }
    g_test_message("%s %ux%u, %s, to %s %ux%u: %.1f dB", in->format, in->width,
                   in->height, filter, out->format, out->width, out->height,
                   10 * log10(255.0 * 255 * (double)size / squares));
    return 10 * log10(255.0 * 255 * (double)size / squares);
}

static void assert_frame(QTestState *qts, const IcFrame *frame,
                         const void *expected)
{
    g_autofree uint8_t *actual = ic_frame_read(qts, frame);

    g_assert_cmpmem(actual, ic_frame_size(frame), expected,
                    ic_frame_size(frame));
}

static void test_scaling(void)
{
    static const IcFrame cases[][2] = {
        { { "uyvy422", 320, 240, AT(0) }, { "yuyv422", 1024, 768, AT(1) } },
        { { "yuv420p", 720, 576, AT(0) }, { "nv12", 320, 240, AT(1) } },
        { { "nv12", 2560, 200, AT(0) }, { "yuv422p", 640, 56, AT(1) } },
        { { "yuv420p", 352, 288, AT(0) }, { "rgb24", 640, 480, AT(1) } },
        { { "yvyu422", 352, 288, AT(0) }, { "bgra", 200, 150, AT(1) } },
        { { "rgb24", 320, 240, AT(0) }, { "yuv420p", 176, 144, AT(1) } },
        { { "yuv444p", 320, 240, AT(0) }, { "uyvy422", 168, 128, AT(1) } },
    };
    QTestState *qts = start();

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        const IcFrame *in = &cases[i][0], *out = &cases[i][1];
        uint32_t end = out->address + ic_frame_size(out);

        put_smooth(qts, in);
        qtest_writel(qts, end, GUARD);
        ic_convert(qts, in, out);
        g_assert_cmpfloat(compare(qts, in, "null", out), >=, 35);
        g_assert_cmphex(qtest_readl(qts, end), ==, GUARD);
    }
    stop(qts);
}

static void test_unity_is_exact(void)
{
    static const char *const formats[] = { "uyvy422", "yuyv422", "yvyu422",
                                           "yuv444p", "yuv422p", "yuv420p",
                                           "nv16",    "nv12",    "rgb24",
                                           "rgb565le" };
    QTestState *qts = start();

    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        IcFrame in = { formats[i], 112, 40, AT(0) };
        IcFrame out = { formats[i], 112, 40, AT(1) };
        g_autofree uint8_t *bytes = put_noise(qts, &in);

        ic_convert(qts, &in, &out);
        assert_frame(qts, &out, bytes);
    }
    stop(qts);
}

static const char *const turns[] = {
    [IC_90] = "transpose=clock",
    [IC_HFLIP] = "hflip",
    [IC_VFLIP] = "vflip",
    [IC_HFLIP | IC_VFLIP] = "hflip,vflip",
    [IC_90 | IC_HFLIP] = "transpose=clock,hflip",
    [IC_90 | IC_VFLIP] = "transpose=clock,vflip",
    [IC_90 | IC_HFLIP | IC_VFLIP] = "transpose=cclock",
};

static void test_rotator(void)
{
    QTestState *qts = start();

    for (unsigned turn = 1; turn < ARRAY_SIZE(turns); turn++) {
        IcFrame in = { turn & IC_HFLIP ? "yuv420p" : "rgb24", 112, 48, AT(0) };
        IcFrame out = { in.format, turn & IC_90 ? 48 : 112,
                        turn & IC_90 ? 112 : 48, AT(1) };
        IcTask task = turn % 3;

        g_free(put_noise(qts, &in));
        ic_rotator(qts, task, &in, &out, turn);
        ic_ready(qts, IC_ROT_IN + task, 0);
        ic_ready(qts, IC_ROT_OUT + task, 0);
        g_assert_true(ic_wait(qts, IC_ROT_OUT + task));
        g_assert_true(isinf(compare(qts, &in, turns[turn], &out)));
    }
    stop(qts);
}

/* One frame from channel 12 goes to two tasks, each with a flip of its own. */
static void test_flips_in_the_preprocessor(void)
{
    IcFrame in = { "nv12", 112, 48, AT(0) };
    IcFrame outs[] = { { "nv12", 112, 48, AT(1) }, { "nv12", 112, 48, AT(2) } };
    static const unsigned flips[] = { IC_HFLIP, IC_VFLIP };
    QTestState *qts = start();

    g_free(put_noise(qts, &in));
    ipu_set(qts, IPU_PROC_FLOW1, 0xc0000000);
    ipu_change_bit(qts, IPU_IC, 30, true);
    ic_channel(qts, IC_PRP_IN, &in);
    for (int task = IC_ENCODER; task <= IC_VIEWFINDER; task++) {
        ic_task(qts, task, &in, &outs[task]);
        ipu_param(qts, IC_OUT + task, IPU_TURN, flips[task]);
        ic_ready(qts, IC_OUT + task, 0);
    }
    ic_ready(qts, IC_PRP_IN, 0);
    for (int task = IC_ENCODER; task <= IC_VIEWFINDER; task++) {
        g_assert_true(ic_wait(qts, IC_OUT + task));
        g_assert_true(
            isinf(compare(qts, &in, turns[flips[task]], &outs[task])));
    }
    stop(qts);
}

/* Only the first and the last buffer are marked ready for each frame. */
static void test_linked_rotation(void)
{
    IcFrame in = { "uyvy422", 160, 120, AT(0) };
    IcFrame middle = { "uyvy422", 320, 240, AT(1) };
    IcFrame out = { "uyvy422", 240, 320, AT(2) };
    QTestState *qts = start();

    put_smooth(qts, &in);
    ic_channel(qts, IC_PP_IN, &in);
    ic_task(qts, IC_POST_PROCESSOR, &in, &middle);
    ic_rotator(qts, IC_POST_PROCESSOR, &middle, &out, IC_90);
    ipu_set(qts, IPU_PROC_FLOW1, 5 << 16);
    ic_ready(qts, PP_OUT, 0);
    for (int frame = 0; frame < 2; frame++) {
        qtest_memset(qts, out.address, 0, ic_frame_size(&out));
        ic_ready(qts, IC_PP_IN, 0);
        ic_ready(qts, PP_ROT_OUT, 0);
        g_assert_true(ic_wait(qts, PP_ROT_OUT));
        g_assert_true(ipu_take_interrupt(qts, IPU_EOF + PP_ROT_IN));
        g_assert_true(ipu_take_interrupt(qts, IPU_EOF + PP_OUT));
        g_assert_true(ipu_take_interrupt(qts, IPU_EOF + IC_PP_IN));
        g_assert_cmpfloat(compare(qts, &in, turns[IC_90], &out), >=, 35);
    }
    stop(qts);
}

static void test_link_to_a_display(void)
{
    IcFrame in = { "rgb24", 720, 576, AT(0) }, out = in;
    QTestState *qts = start();

    out.address = AT(1);
    ic_channel(qts, IC_PP_IN, &in);
    ic_task(qts, IC_POST_PROCESSOR, &in, &out);
    ic_second_buffer(qts, PP_OUT, AT(2));
    ic_channel(qts, 23, &out);
    ic_second_buffer(qts, 23, AT(2));
    ipu_set(qts, IPU_DISP_FLOW1, 5);
    ipu_display_start(qts, 0, 5, 720, 576);
    ic_ready(qts, PP_OUT, 0);
    for (int frame = 0; frame < 4; frame++) {
        ic_ready(qts, IC_PP_IN, 0);
        g_assert_true(ic_wait(qts, PP_OUT));
        qtest_clock_step(qts, 50 * BOX_MS);
        g_assert_cmpint(ipu_get_bit(qts, IPU_CUR_BUF, 23), ==, frame % 2);
        /* The buffer on the screen is not free, and the other one is. */
        g_assert_cmpint(ipu_get_bit(qts, IPU_BUF0_RDY, PP_OUT), ==, frame % 2);
    }
    stop(qts);
}

/* Two tiles are queued at once, and the guest is slow to see the first end. */
static void test_no_end_of_frame_is_lost(void)
{
    IcFrame in = { "rgb24", 64, 64, AT(0) }, out = { "rgb24", 64, 64, AT(1) };
    QTestState *qts = start();
    g_autofree uint8_t *bytes = put_noise(qts, &in);

    ic_channel(qts, IC_PP_IN, &in);
    ic_task(qts, IC_POST_PROCESSOR, &in, &out);
    ic_second_buffer(qts, IC_PP_IN, AT(0));
    ic_second_buffer(qts, PP_OUT, AT(2));
    ipu_change_bit(qts, IPU_INT_CTRL, IPU_EOF + PP_OUT, true);
    for (int buffer = 0; buffer < 2; buffer++) {
        ic_ready(qts, IC_PP_IN, buffer);
        ic_ready(qts, PP_OUT, buffer);
    }
    for (int tile = 0; tile < 2; tile++) {
        qtest_clock_step(qts, 300 * BOX_MS);
        g_assert_true(box_spi(qts, IPU_SYNC_SPI));
        g_assert_true(ipu_take_interrupt(qts, IPU_EOF + PP_OUT));
        out.address = AT(1 + tile);
        assert_frame(qts, &out, bytes);
    }
    g_assert_false(ic_wait(qts, PP_OUT));
    stop(qts);
}

static void combine(QTestState *qts, const IcFrame *video, const IcFrame *out)
{
    ic_ready(qts, 15, 0);
    ic_ready(qts, 18, 0);
    ic_convert(qts, video, out);
}

static void test_combining(void)
{
    IcFrame video = { "rgb24", 40, 8, AT(0) }, out = { "rgb24", 40, 8, AT(1) };
    IcFrame graphics = { "bgra", 40, 8, AT(2) };
    IcFrame alphas = { "gray", 40, 8, AT(3) };
    QTestState *qts = start();
    g_autofree uint8_t *back = put_noise(qts, &video);
    g_autofree uint8_t *front = put_noise(qts, &graphics);
    g_autofree uint8_t *separate = put_noise(qts, &alphas);
    enum {
        IN_PIXEL,
        SEPARATE,
        GLOBAL_WITH_KEY
    };

    ic_channel(qts, 15, &graphics);
    ipu_set(qts, IC_CMBP_1, 0x40ff);
    ipu_set(qts, IC_CMBP_2, ldl_le_p(&front[4 * 7]) & 0xffffff);
    for (int mode = IN_PIXEL; mode <= GLOBAL_WITH_KEY; mode++) {
        uint8_t expected[3 * 40 * 8];

        if (mode == SEPARATE) {
            ic_channel(qts, 18, &alphas);
        }
        ipu_set(qts, IPU_IC, BIT(19) | (mode == GLOBAL_WITH_KEY ? 3 << 28 : 0));
        combine(qts, &video, &out);
        for (size_t i = 0; i < sizeof(expected); i++) {
            size_t n = i / 3;
            double alpha = mode == IN_PIXEL   ? front[4 * n + 3]
                           : mode == SEPARATE ? separate[n]
                                              : 0x40 * (n != 7);

            expected[i] = lround(
                back[i] + (front[4 * n + 2 - i % 3] - back[i]) * alpha / 255);
        }
        assert_frame(qts, &out, expected);
    }

    /* Opaque red on YUV video is BT.601's 81, 90, 240. */
    video.format = out.format = "uyvy422";
    qtest_writel(qts, graphics.address, 0xffff0000);
    ipu_set(qts, IPU_IC, BIT(19));
    ipu_change_bit(qts, IPU_CH_EN, 18, false);
    ic_graphics_to_yuv(qts);
    combine(qts, &video, &out);
    g_assert_cmpint(qtest_readb(qts, out.address), ==, 90);
    g_assert_cmpint(abs(qtest_readb(qts, out.address + 1) - 81), <=, 1);
    g_assert_cmpint(qtest_readb(qts, out.address + 2), ==, 240);
    stop(qts);
}

static void begin_frame(QTestState *qts, const IcFrame *in, const IcFrame *out)
{
    ic_channel(qts, IC_PP_IN, in);
    ic_task(qts, IC_POST_PROCESSOR, in, out);
    ic_ready(qts, IC_PP_IN, 0);
    g_assert_cmphex(ipu_get(qts, IPU_CH_BUSY), ==, 0);
    ic_ready(qts, PP_OUT, 0);
    g_assert_cmphex(ipu_get(qts, IPU_CH_BUSY), ==, BIT(IC_PP_IN) | BIT(PP_OUT));
    g_assert_cmphex(ipu_get(qts, IPU_TASKS_STAT), ==, 1 << 4);
}

static void test_disabling_abandons_a_frame(void)
{
    IcFrame in = { "bgra", 64, 64, AT(0) }, out = { "bgra", 64, 64, AT(1) };
    QTestState *qts = start();

    begin_frame(qts, &in, &out);
    ipu_change_bit(qts, IPU_CH_EN, PP_OUT, false);
    g_assert_cmphex(ipu_get(qts, IPU_TASKS_STAT), ==, 0);
    g_assert_false(ic_wait(qts, PP_OUT));
    g_assert_cmphex(qtest_readl(qts, out.address), ==, 0);
    stop(qts);
}

static void test_buffers_outside_ram(void)
{
    IcFrame in = { "bgra", 64, 64, IPU_BASE + IPU_CONF };
    IcFrame out = { "bgra", 64, 64, IPU_BASE + IPU_CPMEM };
    QTestState *qts = start();

    ic_convert(qts, &in, &out);
    g_assert_true(ipu_take_interrupt(qts, IPU_AXIR_ERR));
    g_assert_true(ipu_take_interrupt(qts, IPU_AXIW_ERR));
    g_assert_cmphex(ipu_get(qts, IPU_CPMEM), ==, 0);
    qtest_quit(qts);
}

static void test_snapshot_in_mid_frame(void)
{
    IcFrame in = { "uyvy422", 320, 240, AT(0) };
    IcFrame out = { "rgb24", 640, 400, AT(1) };
    QTestState *qts = start();
    g_autofree uint8_t *unbroken = NULL;
    int64_t now;

    g_free(put_noise(qts, &in));
    ic_convert(qts, &in, &out);
    unbroken = ic_frame_read(qts, &out);
    out.address = AT(2);
    begin_frame(qts, &in, &out);
    /* The frame has its parameters, so the next one's may be written. */
    ipu_param(qts, PP_OUT, IPU_EBA(0), AT(3) / 8);
    now = qtest_clock_step(qts, BOX_MS / 10);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    stop(qts);

    qts = box_start("max9526", MIGRATE_INCOMING);
    migrate_load(qts, scratch_path("state"), now);
    g_assert_false(ipu_take_interrupt(qts, IPU_EOF + PP_OUT));
    g_assert_true(ic_wait(qts, PP_OUT));
    assert_frame(qts, &out, unbroken);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
#define ADD(name) g_test_add_func("/converter/" #name, test_##name)
    ADD(scaling);
    ADD(unity_is_exact);
    ADD(rotator);
    ADD(flips_in_the_preprocessor);
    ADD(linked_rotation);
    ADD(link_to_a_display);
    ADD(no_end_of_frame_is_lost);
    ADD(combining);
    ADD(disabling_abandons_a_frame);
    ADD(buffers_outside_ram);
    ADD(snapshot_in_mid_frame);
    return g_test_run();
}
