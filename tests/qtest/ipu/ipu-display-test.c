/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Planes in memory reach a TV through the encoder and a MAX9598. FFmpeg makes
 * the planes, from pictures of coloured blocks.
 */
#include "ipu-driver.h"
#include "migrate.h"
#include "scratch.h"

#define WIDTH 720
#define HEIGHT 576
#define BLOCK 16
/* Linux's matrix has 255/128 for the 2.017 of BT.601, so blue is up to 3% low.
 */
#define YUV_TOLERANCE 8

#define BACKGROUND 23
#define FOREGROUND 27
#define DIRECT 28
#define FOREGROUND_ALPHA 31
#define BUFFER(n) (IPU_RAM + ((n) + 1) * 0x200000)

#define MAX9598 0x4b
#define MONITOR "-device av-monitor,id=screen,bus=tv"

/* DP_COM_CONF. */
#define FG_EN 0x001
#define GWSEL 0x002
#define GWAM 0x004
#define GWCKE 0x008
#define CSC_BOTH 0x100
#define CSC_BACKGROUND 0x200
#define CSC_FOREGROUND 0x300

/* A component's bits and its offset from the top, for R, G, B and alpha. */
typedef struct RgbFormat {
    const char *name; /* FFmpeg's */
    unsigned bpp_code;
    unsigned bytes;
    uint8_t bits[4];
    uint8_t offsets[4];
} RgbFormat;

static const RgbFormat rgb_formats[] = {
    { "bgra", 0, 4, { 8, 8, 8, 8 }, { 8, 16, 24, 0 } },
    { "rgba", 0, 4, { 8, 8, 8, 8 }, { 24, 16, 8, 0 } },
    { "abgr", 0, 4, { 8, 8, 8, 8 }, { 0, 8, 16, 24 } },
    { "bgr24", 1, 3, { 8, 8, 8, 8 }, { 0, 8, 16, 24 } },
    { "rgb565le", 3, 2, { 5, 6, 5, 8 }, { 0, 5, 11, 16 } },
    { "bgr555le", 3, 2, { 5, 5, 5, 1 }, { 11, 6, 1, 0 } },
};

#define ARGB (&rgb_formats[0])

static QTestState *qts;
static uint8_t *screen;
static unsigned screen_height;

/* Component c of a picture. */
static int picture(unsigned seed, unsigned x, unsigned y, unsigned c)
{
    uint32_t hash = (seed << 24 | y / BLOCK << 16 | x / BLOCK << 8 | c) + 1;

    hash *= 0x9e3779b1;
    return ((hash ^ hash >> 15) * 0x85ebca6b >> 28) * 0x11;
}

static void load(uint32_t address, const char *format, unsigned seed,
                 unsigned width, unsigned height)
{
    size_t count = (size_t)width * height * 4;
    g_autofree uint8_t *rgba = g_malloc(count);
    g_autofree void *plane = NULL;
    gsize size;

    for (size_t i = 0; i < count; i++) {
        rgba[i] = picture(seed, i / 4 % width, i / 4 / width, i % 4);
    }
    scratch_write("in.raw", rgba, count);
    scratch_run("ffmpeg -v error -y -f rawvideo -pix_fmt rgba -s %ux%u "
                "-i in.raw -sws_flags neighbor+accurate_rnd -sws_dither none "
                "-pix_fmt %s -f rawvideo out.raw",
                width, height, format);
    plane = scratch_read(scratch_path("out.raw"), &size);
    qtest_bufwrite(qts, address, plane, size);
}

static void enable(unsigned channel, uint32_t address)
{
    ipu_param(qts, channel, IPU_EBA(0), address / 8);
    ipu_param(qts, channel, IPU_EBA(1), address / 8);
    ipu_change_bit(qts, IPU_CH_EN, channel, true);
}

/* Picture number n is in BUFFER(n). */
static void show_rgb(unsigned channel, const RgbFormat *format, unsigned n,
                     unsigned width, unsigned height)
{
    load(BUFFER(n), format->name, n, width, height);
    ipu_channel_init(qts, channel, width, height);
    ipu_param(qts, channel, IPU_PFS, 7);
    ipu_param(qts, channel, IPU_BPP, format->bpp_code);
    ipu_param(qts, channel, IPU_SL, width * format->bytes - 1);
    for (int i = 0; i < 4; i++) {
        ipu_param(qts, channel, IPU_WID(i), format->bits[i] - 1);
        ipu_param(qts, channel, IPU_OFS(i), format->offsets[i]);
    }
    enable(channel, BUFFER(n));
}

static void show_yuv(unsigned channel, const char *format, unsigned n,
                     unsigned width, unsigned height)
{
    load(BUFFER(n), format, n, width, height);
    ipu_channel_yuv(qts, channel, ipu_format(format), width, height);
    enable(channel, BUFFER(n));
}

/* The matrix is Linux's, for BT.601. It all applies from the next frame on. */
static void set_dp(uint32_t conf, uint32_t window, unsigned x, unsigned y)
{
    static const uint32_t csc[] = { 0x00000095, 0x009500cc, 0x039803ce,
                                    0x00ff0095, 0x7e420000, 0x7dd6410a };

    for (size_t i = 0; i < ARRAY_SIZE(csc); i++) {
        ipu_set(qts, IPU_DP + 0x44 + 4 * i, csc[i]);
    }
    ipu_set(qts, IPU_DP, conf);
    ipu_set(qts, IPU_DP + 4, window);
    ipu_set(qts, IPU_DP + 8, x << 16 | y);
    ipu_set(qts, IPU_SRM_PRI2, 1 << 3);
}

static void start_box(void)
{
    qts = box_start("max9598", MIGRATE_RAM MONITOR);
    /* The encoder's CVBS and RGB go to the TV, with both switch pins high. */
    i2c_master_set(qts, MAX9598, 0x06, 0x00);
    i2c_master_set(qts, MAX9598, 0x07, 0x1b);
    i2c_master_set(qts, MAX9598, 0x0d, 0x3e);
}

static void begin(void)
{
    start_box();
    show_rgb(BACKGROUND, ARGB, 0, WIDTH, HEIGHT);
    ipu_display_start(qts, 0, 5, WIDTH, HEIGHT);
}

static void look(void)
{
    const char *path = scratch_path("screen.ppm");
    g_autofree char *ppm = NULL;
    char *end;
    gsize size, pixels;

    qtest_clock_step(qts, 100 * BOX_MS);
    box_hmp(qts, "screendump %s screen", path);
    ppm = scratch_read(path, &size);
    g_assert_cmpint(g_ascii_strtoull(ppm + 2, &end, 10), ==, WIDTH);
    screen_height = g_ascii_strtoull(end, NULL, 10);
    pixels = (gsize)WIDTH * screen_height;
    g_free(screen);
    screen = g_memdup2(ppm + size - 3 * pixels, 3 * pixels);
}

typedef int Expected(const void *data, unsigned x, unsigned y, unsigned c);

/* Compares every row, at the middle of each block. */
static void assert_screen(Expected *expected, const void *data, int tolerance)
{
    look();
    for (unsigned y = 0; y < screen_height; y++) {
        for (unsigned x = BLOCK / 2; x < WIDTH; x += BLOCK) {
            for (unsigned c = 0; c < 3; c++) {
                int got = screen[(y * WIDTH + x) * 3 + c];
                int want = expected(data, x, y, c);

                if (ABS(got - want) > tolerance) {
                    g_error("component %u at %u,%u is %d, not %d", c, x, y, got,
                            want);
                }
            }
        }
    }
}

static int expect_picture(const void *n, unsigned x, unsigned y, unsigned c)
{
    return picture(GPOINTER_TO_UINT(n), x, y, c);
}

static void assert_picture(unsigned n, int tolerance)
{
    assert_screen(expect_picture, GUINT_TO_POINTER(n), tolerance);
}

static int expect_black(const void *data, unsigned x, unsigned y, unsigned c)
{
    return 0;
}

static void test_rgb_formats(void)
{
    begin();
    for (size_t i = 0; i < ARRAY_SIZE(rgb_formats); i++) {
        g_test_message("%s", rgb_formats[i].name);
        show_rgb(BACKGROUND, &rgb_formats[i], i, WIDTH, HEIGHT);
        /* FFmpeg dithers to 5 bits, and the TV mixes neighbours. */
        assert_picture(i, rgb_formats[i].bytes == 2 ? 16 : 1);
    }
    qtest_quit(qts);
}

static void test_yuv_formats(void)
{
    static const char *const formats[] = {
        "uyvy422", "yuyv422", "yvyu422", "yuv444p",
        "yuv422p", "yuv420p", "nv12",
    };

    begin();
    for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
        g_test_message("%s", formats[i]);
        show_yuv(BACKGROUND, formats[i], i, WIDTH, HEIGHT);
        set_dp(i % 2 ? CSC_BOTH : CSC_BACKGROUND, 0, 0, 0);
        assert_picture(i, YUV_TOLERANCE);
    }
    qtest_quit(qts);
}

/* Picture 1 lies on picture 0, and sticks out at the right. */
#define OVERLAY_X (30 * BLOCK)
#define OVERLAY_Y 37
#define OVERLAY_WIDTH (20 * BLOCK)
#define OVERLAY_HEIGHT (10 * BLOCK)

typedef struct Overlay {
    uint32_t conf;
    uint32_t window;
    bool separate_alpha;
} Overlay;

static int expect_overlay(const void *data, unsigned x, unsigned y, unsigned c)
{
    const Overlay *overlay = data;
    unsigned u = x - OVERLAY_X, v = y - OVERLAY_Y;
    int back = picture(0, x, y, c), front = picture(1, u, v, c);
    uint32_t colour = picture(1, u, v, 0) << 16 | picture(1, u, v, 1) << 8 |
                      picture(1, u, v, 2);
    int alpha = overlay->conf & GWAM      ? (int)(overlay->window >> 24)
                : overlay->separate_alpha ? (int)v
                : overlay->conf & GWSEL   ? picture(1, u, v, 3)
                                          : picture(0, x, y, 3);

    if (u >= OVERLAY_WIDTH || v >= OVERLAY_HEIGHT ||
        (overlay->conf & GWCKE && colour == (overlay->window & 0xffffff))) {
        return back;
    }
    alpha = overlay->conf & GWSEL ? alpha : 255 - alpha;
    return (alpha * front + (255 - alpha) * back) / 255;
}

static void assert_overlay(Overlay overlay, int tolerance)
{
    set_dp(FG_EN | overlay.conf, overlay.window, OVERLAY_X, OVERLAY_Y);
    assert_screen(expect_overlay, &overlay, tolerance);
}

static void test_overlay(void)
{
    uint32_t key = picture(1, 0, 0, 0) << 16 | picture(1, 0, 0, 1) << 8 |
                   picture(1, 0, 0, 2);

    begin();
    show_rgb(FOREGROUND, ARGB, 1, OVERLAY_WIDTH, OVERLAY_HEIGHT);
    assert_picture(0, 1);
    assert_overlay((Overlay){ GWSEL | GWAM, 0xff000000 }, 1);
    assert_overlay((Overlay){ GWSEL | GWAM, 0x40000000 }, 2);
    assert_overlay((Overlay){ GWSEL | GWAM | GWCKE, 0xff000000 | key }, 1);
    assert_overlay((Overlay){ GWSEL }, 2);
    /* The background is on top, and its own alpha lets the other through. */
    assert_overlay((Overlay){ 0 }, 2);

    for (unsigned y = 0; y < OVERLAY_HEIGHT; y++) {
        qtest_memset(qts, BUFFER(2) + y * OVERLAY_WIDTH, y, OVERLAY_WIDTH);
    }
    ipu_channel_init(qts, FOREGROUND_ALPHA, OVERLAY_WIDTH, OVERLAY_HEIGHT);
    ipu_param(qts, FOREGROUND_ALPHA, IPU_SL, OVERLAY_WIDTH - 1);
    enable(FOREGROUND_ALPHA, BUFFER(2));
    ipu_param(qts, FOREGROUND, IPU_ALU, 1);
    assert_overlay((Overlay){ GWSEL, .separate_alpha = true }, 2);

    show_yuv(FOREGROUND, "nv12", 1, OVERLAY_WIDTH, OVERLAY_HEIGHT);
    assert_overlay((Overlay){ GWSEL | GWAM | CSC_FOREGROUND, 0xff000000 },
                   YUV_TOLERANCE);
    qtest_quit(qts);
}

static void test_page_flip(void)
{
    begin();
    load(BUFFER(1), "bgra", 1, WIDTH, HEIGHT);
    for (unsigned n = 1; n < 4; n++) {
        bool next = !ipu_get_bit(qts, IPU_CUR_BUF, BACKGROUND);

        ipu_param(qts, BACKGROUND, IPU_EBA(next), BUFFER(n % 2) / 8);
        assert_picture(!(n % 2), 1);
        ipu_strike_bit(qts, next ? IPU_BUF1_RDY : IPU_BUF0_RDY, BACKGROUND);
        g_assert_cmpint(ipu_get_bit(qts, IPU_CUR_BUF, BACKGROUND), !=, next);
        assert_picture(n % 2, 1);
        g_assert_cmpint(ipu_get_bit(qts, IPU_CUR_BUF, BACKGROUND), ==, next);
    }
    qtest_quit(qts);
}

static void test_shadow_registers(void)
{
    begin();
    show_rgb(FOREGROUND, ARGB, 1, WIDTH, HEIGHT);
    ipu_set(qts, IPU_DP, FG_EN | GWSEL | GWAM);
    ipu_set(qts, IPU_DP + 4, 0xff000000);
    assert_picture(0, 1);
    ipu_set(qts, IPU_SRM_PRI2, 1 << 3);
    g_assert_cmphex(ipu_get(qts, IPU_SRM_PRI2), ==, 1 << 3);
    assert_picture(1, 1);
    g_assert_cmphex(ipu_get(qts, IPU_SRM_PRI2), ==, 0);
    ipu_set(qts, IPU_DP, 0);
    ipu_set(qts, IPU_SRM_PRI2, 3 << 3);
    g_assert_cmphex(ipu_get(qts, IPU_SRM_PRI2), ==, 0);
    assert_picture(0, 1);
    qtest_quit(qts);
}

/* 1001 ms hold 50.05 fields of 625 lines, or 60 of 525. */
static int count_vblanks(unsigned channel)
{
    int count = 0;

    ipu_take_interrupt(qts, IPU_EOF + channel);
    ipu_change_bit(qts, IPU_INT_CTRL, IPU_EOF + channel, true);
    for (int step = 0; step < 77; step++) {
        qtest_clock_step(qts, 13 * BOX_MS);
        count += box_spi(qts, IPU_SYNC_SPI);
        ipu_take_interrupt(qts, IPU_EOF + channel);
    }
    ipu_change_bit(qts, IPU_INT_CTRL, IPU_EOF + channel, false);
    return count;
}

static void test_vblank(void)
{
    begin();
    g_assert_cmpint(count_vblanks(BACKGROUND), ==, 50);
    ipu_display_start(qts, 0, 5, WIDTH, 480);
    g_assert_cmpint(count_vblanks(BACKGROUND), ==, 60);

    /* The second interface runs by itself, and does not reach the encoder. */
    show_rgb(DIRECT, ARGB, 1, WIDTH, HEIGHT);
    ipu_display_start(qts, 1, 1, WIDTH, HEIGHT);
    g_assert_cmpint(count_vblanks(DIRECT), ==, 50);
    assert_picture(0, 1);
    g_assert_cmpint(screen_height, ==, 480);

    ipu_change_bit(qts, IPU_CONF, 6, false);
    g_assert_cmpint(count_vblanks(BACKGROUND), ==, 0);
    assert_screen(expect_black, NULL, 0);
    qtest_quit(qts);
}

static int expect_doubled(const void *data, unsigned x, unsigned y, unsigned c)
{
    return picture(0, x / 2, y / 2, c);
}

static void test_scaling(void)
{
    start_box();
    show_rgb(DIRECT, ARGB, 0, WIDTH / 2, HEIGHT / 2);
    ipu_display_start(qts, 0, 1, WIDTH / 2, HEIGHT / 2);
    assert_screen(expect_doubled, NULL, 1);
    g_assert_cmpint(screen_height, ==, HEIGHT);
    qtest_quit(qts);
}

static void test_interlaced(void)
{
    begin();
    ipu_param(qts, BACKGROUND, IPU_SO, 1);
    ipu_param(qts, BACKGROUND, IPU_ILO, 4 * WIDTH / 8);
    ipu_param(qts, BACKGROUND, IPU_SL, 8 * WIDTH - 1);
    /* Counter 5 now gives a field's lines, and 6 the pixels. */
    ipu_set(qts, IPU_DI0 + 0x150, WIDTH << 16 | HEIGHT / 2);
    ipu_change_bit(qts, IPU_DC + 0x5c, 9, true);
    assert_picture(0, 1);
    g_assert_cmpint(screen_height, ==, HEIGHT);
    qtest_quit(qts);
}

static void test_plug_overrides(void)
{
    begin();
    box_hmp(qts, "device_add av-source,id=in,bus=enc,pattern=black");
    assert_screen(expect_black, NULL, 0);
    qtest_qmp_device_del(qts, "in");
    assert_picture(0, 1);
    qtest_quit(qts);
}

static void test_dma_at_a_device(void)
{
    begin();
    g_assert_false(ipu_take_interrupt(qts, IPU_AXIR_ERR));
    enable(BACKGROUND, IPU_BASE + IPU_CPMEM);
    assert_screen(expect_black, NULL, 0);
    g_assert_true(ipu_take_interrupt(qts, IPU_AXIR_ERR));
    enable(BACKGROUND, BUFFER(0));
    assert_picture(0, 1);
    qtest_quit(qts);
}

/* A flip and an overlay are both pending when the state is saved. */
static void test_snapshot(void)
{
    Overlay overlay = { FG_EN | GWSEL | GWAM, 0x80000000 };
    const char *path = scratch_path("state");
    int64_t ns;

    begin();
    show_rgb(FOREGROUND, ARGB, 1, OVERLAY_WIDTH, OVERLAY_HEIGHT);
    ipu_param(qts, BACKGROUND, IPU_EBA(1), BUFFER(2) / 8);
    ipu_strike_bit(qts, IPU_BUF0_RDY, BACKGROUND);
    set_dp(overlay.conf, overlay.window, OVERLAY_X, OVERLAY_Y);
    ns = qtest_clock_step(qts, 7 * BOX_MS);
    g_assert_true(migrate_save(qts, path));
    qtest_quit(qts);

    qts = box_start("max9598", MIGRATE_INCOMING MONITOR);
    migrate_load(qts, path, ns);
    assert_screen(expect_overlay, &overlay, 2);
    g_assert_cmpint(count_vblanks(BACKGROUND), ==, 50);
    qtest_quit(qts);
}

/*
 * A state of version 1 may have NXP's counters for an interlaced mode, and no
 * frame timer. To make one, the width is put into the file afterwards.
 */
static void test_snapshot_with_no_timer(void)
{
    /* Counters 6, 5, 8 and 7. The last only marks the place. */
    const uint16_t counters[] = { 0, cpu_to_be16(HEIGHT / 2), 0,
                                  cpu_to_be16(0xabc) };
    const char *path = scratch_path("state");
    g_autofree void *state = NULL;
    uint8_t *found;
    gsize size;

    start_box();
    show_rgb(BACKGROUND, ARGB, 0, WIDTH, HEIGHT);
    ipu_display_start(qts, 0, 5, HEIGHT / 2, 0);
    ipu_set(qts, IPU_DI0 + 0x154, 0xabc);
    ipu_change_bit(qts, IPU_DC + 0x5c, 9, true);
    g_assert_true(migrate_save(qts, path));
    qtest_quit(qts);

    state = scratch_read(path, &size);
    found = memmem(state, size, counters, sizeof(counters));
    g_assert_nonnull(found);
    stw_be_p(found + 4, WIDTH);
    scratch_write("state", state, (gssize)size);

    qts = box_start("max9598", MIGRATE_INCOMING MONITOR);
    migrate_load(qts, path, BOX_MS);
    g_assert_cmpint(count_vblanks(BACKGROUND), >=, 50);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/display/rgb-formats", test_rgb_formats);
    g_test_add_func("/display/yuv-formats", test_yuv_formats);
    g_test_add_func("/display/overlay", test_overlay);
    g_test_add_func("/display/page-flip", test_page_flip);
    g_test_add_func("/display/shadow-registers", test_shadow_registers);
    g_test_add_func("/display/vblank", test_vblank);
    g_test_add_func("/display/scaling", test_scaling);
    g_test_add_func("/display/interlaced", test_interlaced);
    g_test_add_func("/display/plug-overrides", test_plug_overrides);
    g_test_add_func("/display/dma-at-a-device", test_dma_at_a_device);
    g_test_add_func("/display/snapshot", test_snapshot);
    g_test_add_func("/display/snapshot-with-no-timer",
                    test_snapshot_with_no_timer);
    return g_test_run();
}
