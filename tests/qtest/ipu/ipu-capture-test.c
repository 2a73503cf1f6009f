/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A clip goes through the MAX9526 and the IPU, and is compared in memory. */
#include "ipu-driver.h"
#include "scratch.h"

#define WIDTH 720
#define CLIP_FRAMES 7
#define GUARD 4096
#define GUARD_BYTE 0x5a
#define MAX_FRAME (2 * WIDTH * 576)

#define MAX9526 0x20
#define MAX9526_SATURATION 0x08
#define MAX9526_OUTPUT 0x0d

enum {
    Y,
    CB,
    CR
};

typedef struct Rig {
    QTestState *qts;
    IpuCapture capture;
    uint8_t frame[MAX_FRAME];
} Rig;

static Rig rig;

/* Every sample of the clip is a hash of its place, in the legal range. */
static uint8_t clip_sample(unsigned frame, unsigned plane, unsigned y,
                           unsigned x)
{
    uint32_t hash = ((frame % CLIP_FRAMES * 3 + plane) << 20 | y << 10 | x) + 1;

    hash *= 0x9e3779b1;
    hash = (hash ^ hash >> 15) * 0x85ebca6b;
    return 16 + (hash >> 16) % 220;
}

static const char *clip_path(bool is_525)
{
    static const char *paths[2];
    unsigned height = is_525 ? 480 : 576;
    g_autoptr(GString) clip = g_string_new("");

    if (paths[is_525]) {
        return paths[is_525];
    }
    g_string_printf(clip, "YUV4MPEG2 W%d H%u F%s It C422\n", WIDTH, height,
                    is_525 ? "30000:1001" : "25:1");
    for (unsigned frame = 0; frame < CLIP_FRAMES; frame++) {
        g_string_append(clip, "FRAME\n");
        for (unsigned plane = Y; plane <= CR; plane++) {
            unsigned width = plane == Y ? WIDTH : WIDTH / 2;

            for (unsigned i = 0; i < width * height; i++) {
                g_string_append_c(
                    clip, clip_sample(frame, plane, i / width, i % width));
            }
        }
    }
    paths[is_525] =
        scratch_write(is_525 ? "525.y4m" : "625.y4m", clip->str, clip->len);
    return paths[is_525];
}

/* A sample of the capture that starts in this frame of the clip. */
static uint8_t expected_sample(unsigned frame, unsigned plane, unsigned y,
                               unsigned x)
{
    const IpuCapture *c = &rig.capture;
    unsigned field_rows = (c->is_525 ? 240 : 288) >> c->halve_height;
    bool bottom = c->sequential ? (y >= field_rows) != c->bottom_first : y % 2;
    unsigned line = !c->sequential   ? y / 2
                    : y < field_rows ? y
                                     : y - field_rows;

    return clip_sample(frame + (c->bottom_first && !bottom), plane,
                       2 * (line << c->halve_height) + bottom,
                       (plane == Y ? c->left : c->left / 2) +
                           (x << c->halve_width));
}

/* Whether rig.frame is this frame, laid out as V4L2 defines its format. */
static bool frame_is(unsigned frame)
{
    const IpuCapture *c = &rig.capture;
    const IpuFormat *format = ipu_format(c->format ?: "uyvy422");
    unsigned width = (c->width ?: WIDTH) >> c->halve_width;
    unsigned height = (c->is_525 ? 480 : 576) >> c->halve_height;
    unsigned shift = format->chroma_height_shift;
    size_t luma_size = (size_t)width * height;
    const uint8_t *at = rig.frame;

    for (size_t i = 0; format->planes == 1 && i < c->size; i++) {
        char letter = format->name[i % 4];
        unsigned plane = letter == 'y' ? Y : letter == 'u' ? CB : CR;
        unsigned x = i % (2 * width) / (plane == Y ? 2 : 4);

        if (*at++ != expected_sample(frame, plane, i / (2 * width), x)) {
            return false;
        }
    }
    for (size_t i = 0; format->planes > 1 && i < luma_size; i++) {
        if (*at++ != expected_sample(frame, Y, i / width, i % width)) {
            return false;
        }
    }
    for (size_t i = 0, n = (c->size - luma_size) / 2;
         format->planes > 1 && i < 2 * n; i++) {
        unsigned plane = CB + (format->planes == 2 ? i % 2 : i / n);
        size_t index = format->planes == 2 ? i / 2 : i % n;
        /* Of two woven rows in 4:2:0, the later field's chroma stays. */
        unsigned y = (index / (width / 2) << shift) +
                     (shift && !c->sequential && !c->bottom_first);

        if (*at++ != expected_sample(frame, plane, y, index % (width / 2))) {
            return false;
        }
    }
    return true;
}

/* The number in the clip of the next frame, or -1 if anything is wrong. */
static int next_frame(void)
{
    IpuResult result = ipu_capture_next(rig.qts, &rig.capture, rig.frame);

    for (int n = 0; result == IPU_GOOD && n < CLIP_FRAMES; n++) {
        if (frame_is(n)) {
            return n;
        }
    }
    return -1;
}

static void assert_consecutive(int count)
{
    int first = next_frame();

    g_assert_cmpint(first, >=, 0);
    for (int i = 1; i < count; i++) {
        g_assert_cmpint(next_frame(), ==, (first + i) % CLIP_FRAMES);
    }
}

static void plug(bool is_525)
{
    box_hmp(rig.qts, "device_add av-source,id=in,bus=cvbs1,file=%s",
            clip_path(is_525));
}

static void start_box(bool is_525)
{
    rig.qts = box_start("max9526", "%s", "");
    plug(is_525);
    i2c_master_set(rig.qts, MAX9526, MAX9526_SATURATION, 0x80);
    qtest_clock_step(rig.qts, 800 * BOX_MS);
}

static uint32_t guard_address(int index)
{
    uint32_t buffer = rig.capture.buffers[index / 2];

    return index % 2 ? buffer + rig.capture.size : buffer - GUARD;
}

static void start_capture(IpuCapture capture)
{
    rig.capture = capture;
    ipu_capture_start(rig.qts, &rig.capture);
    for (int i = 0; i < 4; i++) {
        qtest_memset(rig.qts, guard_address(i), GUARD_BYTE, GUARD);
    }
}

static void stop_capture(void)
{
    uint8_t guard[GUARD], untouched[GUARD];

    ipu_capture_stop(rig.qts);
    memset(untouched, GUARD_BYTE, GUARD);
    for (int i = 0; i < 4; i++) {
        qtest_bufread(rig.qts, guard_address(i), guard, GUARD);
        g_assert_cmpmem(guard, GUARD, untouched, GUARD);
    }
}

static void begin(IpuCapture capture)
{
    start_box(capture.is_525);
    start_capture(capture);
}

static void end(void)
{
    stop_capture();
    qtest_quit(rig.qts);
}

static void test_formats(const void *is_525)
{
    static const char *const formats[] = {
        "uyvy422", "yuyv422", "yvyu422", "yuv422p", "nv16", "yuv420p", "nv12",
    };

    start_box(is_525);
    for (size_t i = 0; i < 4 * ARRAY_SIZE(formats); i++) {
        g_test_message("%s, field mode %zu", formats[i / 4], i % 4);
        start_capture((IpuCapture){ .is_525 = is_525,
                                    .format = formats[i / 4],
                                    .sequential = i & 1,
                                    .bottom_first = i & 2 });
        assert_consecutive(1);
        stop_capture();
    }
    qtest_quit(rig.qts);
}

static void test_windows(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    start_box(false);
    for (int i = 0; i < 12; i++) {
        int width = 32 * g_rand_int_range(rand, 1, WIDTH / 32 + 1);
        int left = 4 * g_rand_int_range(rand, 0, (WIDTH - width) / 4 + 1);

        start_capture((IpuCapture){ .format = i % 3 ? "uyvy422" : "yuv420p",
                                    .left = left,
                                    .width = width,
                                    .halve_width = i & 1,
                                    .halve_height = i & 2 });
        assert_consecutive(1);
        stop_capture();
    }
    qtest_quit(rig.qts);
}

static void test_frame_rate(const void *is_525)
{
    int frames = 0;

    begin((IpuCapture){ .is_525 = is_525 });
    assert_consecutive(2 * CLIP_FRAMES);
    /* 2002 ms hold 50.05 frames of 625 lines, or 60 of 525. */
    for (int step = 0; step < 143; step++) {
        qtest_clock_step(rig.qts, 14 * BOX_MS);
        frames += ipu_capture_poll(rig.qts, &rig.capture, NULL) == IPU_GOOD;
    }
    g_assert_cmpint(frames, ==, is_525 ? 60 : 50);
    end();
}

static void test_skip(void)
{
    int previous;

    /* Linux's setting for one frame in three. */
    begin((IpuCapture){ .skip = 0x03 << 3 | 2 });
    previous = next_frame();
    for (int i = 0; i < 3; i++) {
        previous = (previous + 3) % CLIP_FRAMES;
        g_assert_cmpint(next_frame(), ==, previous);
    }
    end();
}

static void test_interrupt_lines(void)
{
    begin((IpuCapture){ 0 });
    g_assert_false(box_spi(rig.qts, IPU_SYNC_SPI));
    qtest_clock_step(rig.qts, 200 * BOX_MS);
    g_assert_true(box_spi(rig.qts, IPU_SYNC_SPI));
    g_assert_false(box_spi(rig.qts, IPU_ERROR_SPI));

    ipu_change_bit(rig.qts, IPU_INT_CTRL, IPU_EOF, false);
    g_assert_false(box_spi(rig.qts, IPU_SYNC_SPI));
    ipu_change_bit(rig.qts, IPU_INT_CTRL, IPU_EOF, true);
    ipu_set(rig.qts, IPU_INT_STAT, ~1U);
    g_assert_true(box_spi(rig.qts, IPU_SYNC_SPI));
    g_assert_true(ipu_take_interrupt(rig.qts, IPU_EOF));
    g_assert_false(box_spi(rig.qts, IPU_SYNC_SPI));

    /* Both buffers are full, so frames have been lost. */
    ipu_change_bit(rig.qts, IPU_INT_CTRL, IPU_FRM_LOST, true);
    g_assert_true(box_spi(rig.qts, IPU_ERROR_SPI));
    qtest_qmp_assert_success(rig.qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(rig.qts, "RESET");
    g_assert_cmphex(ipu_get(rig.qts, IPU_CONF), ==, 0);
    g_assert_false(box_spi(rig.qts, IPU_ERROR_SPI));
    qtest_quit(rig.qts);
}

static void test_double_buffering(void)
{
    int first;

    begin((IpuCapture){ 0 });
    while (!ipu_get_bit(rig.qts, IPU_CH_BUSY, 0)) {
        qtest_clock_step(rig.qts, 5 * BOX_MS);
    }
    g_assert_false(ipu_get_bit(rig.qts, IPU_CUR_BUF, 0));
    g_assert_false(ipu_get_bit(rig.qts, IPU_BUF0_RDY, 0));
    g_assert_true(ipu_get_bit(rig.qts, IPU_BUF1_RDY, 0));

    /* With no buffer ready, nothing is overwritten. */
    qtest_clock_step(rig.qts, 200 * BOX_MS);
    g_assert_true(ipu_get_bit(rig.qts, IPU_CUR_BUF, 0));
    g_assert_false(ipu_get_bit(rig.qts, IPU_CH_BUSY, 0));
    first = next_frame();
    g_assert_cmpint(first, >=, 0);
    qtest_bufread(rig.qts, rig.capture.buffers[1], rig.frame, MAX_FRAME);
    g_assert_true(frame_is(first + 1));

    /* Buffer 0 is ready again, until it is withdrawn. */
    ipu_set(rig.qts, IPU_GPR, 0xf0300000);
    ipu_strike_bit(rig.qts, IPU_BUF0_RDY, 0);
    ipu_set(rig.qts, IPU_GPR, 0);
    g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), ==,
                    IPU_NO_FRAME);
    end();
}

static void test_single_buffer(void)
{
    begin((IpuCapture){ 0 });
    ipu_change_bit(rig.qts, IPU_DB_MODE_SEL, 0, false);
    for (int i = 0; i < 3; i++) {
        rig.capture.next = 0;
        g_assert_cmpint(next_frame(), >=, 0);
    }
    g_assert_cmphex(qtest_readl(rig.qts, rig.capture.buffers[1]), ==, 0);
    end();
}

/* The channel's size bounds the transfer, whatever the CSI sends. */
static void test_small_buffer(void)
{
    begin((IpuCapture){ .width = 352, .sequential = true });
    ipu_set(rig.qts, IPU_CSI0 + 0x08, 575 << 16 | 8191);
    assert_consecutive(2);
    end();
}

static void test_generic_data(void)
{
    begin((IpuCapture){ 0 });
    ipu_param(rig.qts, 0, IPU_PFS, 6);
    assert_consecutive(2);
    end();
}

static void test_other_csi(void)
{
    begin((IpuCapture){ 0 });
    ipu_set(rig.qts, IPU_SMFC_MAP, 4);
    g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), ==,
                    IPU_NO_FRAME);
    end();
}

static void test_no_clock(void)
{
    start_box(false);
    /* LLCZ. */
    i2c_master_set(rig.qts, MAX9526, MAX9526_OUTPUT, 0x01);
    start_capture((IpuCapture){ 0 });
    g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), ==,
                    IPU_NO_FRAME);
    i2c_master_set(rig.qts, MAX9526, MAX9526_OUTPUT, 0x00);
    assert_consecutive(3);
    end();
}

/* A fault is seen, as an error or a wrong picture, and leaves nothing behind.
 */
static void assert_survives(const char *fault, bool second_field)
{
    int wrong = 0;

    g_test_message("%s, field %d", fault, second_field);
    qtest_clock_step(rig.qts, second_field ? 20 * BOX_MS : 1);
    box_hmp(rig.qts, "qom-set /machine/max9526 fault %s", fault);
    for (int n = 0; n < 3; n++) {
        wrong += next_frame() < 0;
    }
    /* Swapped fields spoil the frames on both sides of them. */
    g_assert_cmpint(wrong, >=, 1);
    g_assert_cmpint(wrong, <=, g_str_equal(fault, "swap-fields") ? 2 : 1);
    assert_consecutive(2);
}

static void test_faults(const void *is_525)
{
    static const char *const faults[] = {
        "short-field", "long-field",  "bad-codes",
        "stop-clock",  "swap-fields", "bt656-3",
    };
    /* The two issues of BT.656 differ only with 525 lines. */
    size_t count = ARRAY_SIZE(faults) - !is_525;

    begin((IpuCapture){ .is_525 = is_525 });
    assert_consecutive(1);
    for (size_t i = 0; i < 2 * count; i++) {
        assert_survives(faults[i / 2], i % 2);
    }
    end();
}

static void change_standard(bool is_525)
{
    qtest_qmp_device_del(rig.qts, "in");
    plug(is_525);
    for (int i = 0; i < 12; i++) {
        g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), !=,
                        IPU_NO_FRAME);
    }
}

static void test_change_of_standard(const void *is_525)
{
    begin((IpuCapture){ .is_525 = is_525 });
    assert_consecutive(2);
    change_standard(!is_525);
    for (int i = 0; i < 4; i++) {
        g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), ==,
                        IPU_DAMAGED);
    }
    change_standard(is_525);
    assert_consecutive(3);
    end();
}

/* Frames keep coming whatever the decoder makes of it, and end up right. */
static void assert_settles_on(int luma)
{
    for (int i = 0; i < 16; i++) {
        g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, NULL), !=,
                        IPU_NO_FRAME);
    }
    for (int i = 0; luma && i < 3; i++) {
        g_assert_cmpint(ipu_capture_next(rig.qts, &rig.capture, rig.frame), ==,
                        IPU_GOOD);
        for (int y = 2; y < 574; y++) {
            int got = rig.frame[2 * WIDTH * y + WIDTH + 1];

            g_assert_cmpint(ABS(got - luma), <=, 6);
        }
    }
}

static void test_analog_trouble(void)
{
    /* BT.601's luma of white and of black; 0 for a picture that may be bad. */
    static const struct {
        const char *setting;
        int luma;
    } steps[] = {
        { "line-rate-error 20000", 235 },
        { "line-rate-error -20000", 235 },
        { "line-rate-error 0", 235 },
        { "signal false", 16 },
        { "signal true", 235 },
        { "snr 3", 0 },
        { "snr 60", 235 },
    };

    rig.qts = box_start("max9526", "-device av-source,id=in,bus=cvbs1,"
                                   "pattern=white,fidelity=analog");
    qtest_clock_step(rig.qts, 400 * BOX_MS);
    start_capture((IpuCapture){ 0 });
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        g_test_message("%s", steps[i].setting);
        box_hmp(rig.qts, "qom-set /machine/peripheral/in %s", steps[i].setting);
        assert_settles_on(steps[i].luma);
    }
    end();
}

static void test_memory_reset(void)
{
    QTestState *qts = box_start("max9526", "-S");

    ipu_set(qts, IPU_CPMEM, 0x12345678);
    g_assert_cmphex(ipu_get(qts, IPU_CPMEM), ==, 0x12345678);
    ipu_set(qts, IPU_MEM_RST, 0x807fffff);
    g_assert_false(ipu_get_bit(qts, IPU_MEM_RST, 31));
    g_assert_cmphex(ipu_get(qts, IPU_CPMEM), ==, 0);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/capture/625/formats", NULL, test_formats);
    g_test_add_data_func("/capture/525/formats", "", test_formats);
    g_test_add_data_func("/capture/625/frame-rate", NULL, test_frame_rate);
    g_test_add_data_func("/capture/525/frame-rate", "", test_frame_rate);
    g_test_add_data_func("/capture/625/change", NULL, test_change_of_standard);
    g_test_add_data_func("/capture/525/change", "", test_change_of_standard);
    g_test_add_data_func("/capture/625/faults", NULL, test_faults);
    g_test_add_data_func("/capture/525/faults", "", test_faults);
    g_test_add_func("/capture/windows", test_windows);
    g_test_add_func("/capture/skip", test_skip);
    g_test_add_func("/capture/interrupt-lines", test_interrupt_lines);
    g_test_add_func("/capture/double-buffering", test_double_buffering);
    g_test_add_func("/capture/single-buffer", test_single_buffer);
    g_test_add_func("/capture/small-buffer", test_small_buffer);
    g_test_add_func("/capture/generic-data", test_generic_data);
    g_test_add_func("/capture/other-csi", test_other_csi);
    g_test_add_func("/capture/analog-trouble", test_analog_trouble);
    g_test_add_func("/capture/no-clock", test_no_clock);
    g_test_add_func("/capture/memory-reset", test_memory_reset);
    return g_test_run();
}
