/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The picture on HDMI and LVDS: modes, routes, colours and recordings. */
#include "hdmi-driver.h"
#include <math.h>
#include "migrate.h"
#include "scratch.h"

static QTestState *qts;

/* Small, so that a look is quick: 60 Hz, and 50 Hz. */
static const HdmiMode small = { 256, 144, 500, 900, 27000 };
static const HdmiMode tiny = { 128, 96, 600, 900, 27000 };

/* Every pixel differs from its neighbours, and each component has all levels.
 */
static uint32_t pixel(unsigned seed, size_t at)
{
    return (uint32_t)((at + seed) * 0x9e3779b1) >> 8;
}

static void paint(const HdmiMode *mode, unsigned seed)
{
    size_t count = (size_t)mode->width * mode->height;
    g_autofree uint32_t *pixels = g_new(uint32_t, count);

    for (size_t i = 0; i < count; i++) {
        pixels[i] = cpu_to_le32(pixel(seed, i));
    }
    qtest_bufwrite(qts, HDMI_PICTURE, pixels, 4 * count);
}

static void begin(const HdmiMode *mode, const char *options)
{
    qts = box_start("max9526", MIGRATE_RAM "%s", options);
    paint(mode, 0);
    hdmi_start(qts, mode);
}

/* Red, green and blue bytes. Caller frees. */
static uint8_t *look(unsigned width, unsigned height)
{
    const char *path = scratch_path("screen.ppm");
    g_autofree char *header =
        g_strdup_printf("P6\n%u %u\n255\n", width, height);
    g_autofree char *ppm = NULL;

    box_hmp(qts, "screendump %s telly", path);
    ppm = scratch_read(path, NULL);
    g_assert_cmpmem(ppm, strlen(header), header, strlen(header));
    return g_memdup2(ppm + strlen(header), (gsize)3 * width * height);
}

static void assert_rgb(const uint8_t *rgb, const HdmiMode *mode, unsigned seed,
                       int tolerance)
{
    for (size_t i = 0; i < (size_t)3 * mode->width * mode->height; i++) {
        int want = (int)(pixel(seed, i / 3) >> (16 - i % 3 * 8) & 0xff);

        if (ABS(rgb[i] - want) > tolerance) {
            g_error("byte %zu is %d, not %d", i, rgb[i], want);
        }
    }
}

static void assert_picture(const HdmiMode *mode, unsigned seed, int tolerance)
{
    g_autofree uint8_t *rgb = look(mode->width, mode->height);

    assert_rgb(rgb, mode, seed, tolerance);
}

static void assert_black(unsigned width, unsigned height)
{
    g_autofree uint8_t *rgb = look(width, height);

    g_assert_true(rgb[0] == 0 &&
                  memcmp(rgb, rgb + 1, (size_t)3 * width * height - 1) == 0);
}

#define assert_reading(name, want)                                             \
    g_assert_cmpstr(hdmi_reading(qts, name), ==, want)

static double refresh(void)
{
    return g_ascii_strtod(hdmi_reading(qts, "refresh"), NULL);
}

static int count_frames(int ms)
{
    int count = 0;

    ipu_take_interrupt(qts, IPU_EOF + 23);
    for (; ms > 0; ms -= 10) {
        qtest_clock_step(qts, 10 * BOX_MS);
        count += ipu_take_interrupt(qts, IPU_EOF + 23);
    }
    return count;
}

/* The timings and the rates are CTA-861's. */
static void test_modes(void)
{
    const struct {
        HdmiMode mode;
        int frames;
        const char *shape;
    } cases[] = {
        { hdmi_576p, 50, "\"4:3\"" },
        { hdmi_720p, 60, "\"16:9\"" },
        { hdmi_1080p, 60, "\"16:9\"" },
        { { 1920, 1080, 2750, 1125, 74250 }, 24 },
        { { 1920, 1080, 2640, 1125, 74250, HDMI_INTERLACED_MAINLINE }, 25 },
        { { 1920, 1080, 2200, 1125, 74250, HDMI_INTERLACED_NXP }, 30 },
    };

    begin(&hdmi_1080p, HDMI_MONITOR);
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        const HdmiMode *mode = &cases[i].mode;
        bool interlaced = mode->scan != HDMI_PROGRESSIVE;

        hdmi_start(qts, mode);
        g_assert_cmpint(count_frames(1000), ==, cases[i].frames);
        g_assert_cmpfloat(refresh(), ==, cases[i].frames << interlaced);
        assert_reading("interlaced", interlaced ? "true" : "false");
        assert_reading("mode", cases[i].shape ?: "\"16:9\"");
        g_assert_cmpint(g_ascii_strtoll(hdmi_reading(qts, "lines"), NULL, 10),
                        ==, mode->total_height);
        assert_picture(mode, 0, 0);
    }
    assert_reading("input", "\"hdmi\"");
    qtest_quit(qts);
}

/* The rates are those of the reference manual's clock tree after a reset. */
static void test_clock_sources(void)
{
    const double pixels = small.total_width * small.total_height;

    begin(&small, HDMI_MONITOR);
    /* The IPU's own 264 MHz, over 10.5. */
    ipu_set(qts, IPU_DI0, 0);
    ipu_set(qts, IPU_DI0 + 4, 0xa8);
    g_assert_cmpfloat_with_epsilon(refresh(), 264e6 / 10.5 / pixels, 0.001);
    /* The 540 MHz PFD with a FRAC of 16, over 4 in the CCM and 5 in the DI. */
    ipu_set(qts, IPU_DI0, 1 << 20);
    ipu_set(qts, IPU_DI0 + 4, 0x50);
    qtest_writel(qts, 0x020c4034, 5 << 6 | 3 << 3);
    g_assert_cmpfloat_with_epsilon(refresh(), 27e6 / pixels, 0.001);
    /* The LVDS bridge's clock: 528 MHz over 7. */
    qtest_writel(qts, 0x020c4034, 3);
    g_assert_cmpfloat_with_epsilon(refresh(), 528e6 / 7 / 5 / pixels, 0.001);
    qtest_quit(qts);
}

static void test_multiplexers(void)
{
    begin(&small, HDMI_MONITOR);
    for (unsigned shown = 0; shown < 4; shown++) {
        ipu_set(qts, IPU_CONF, 0);
        hdmi_start_display(qts, shown, &small);
        for (unsigned selected = 0; selected < 4; selected++) {
            qtest_writel(qts, HDMI_GPR3, selected << 2);
            assert_reading("locked", selected == shown ? "true" : "false");
        }
        qtest_writel(qts, HDMI_GPR3, shown << 2);
        assert_picture(&small, 0, 0);
    }
    for (int channel = 0; channel < 2; channel++) {
        qtest_qmp_device_del(qts, "telly");
        box_hmp(qts, "device_add av-monitor,id=telly,bus=lvds%d", channel);
        qtest_writel(qts, HDMI_GPR3, 3 << (6 + 2 * channel));
        assert_reading("locked", "false");
        qtest_writel(qts, HDMI_GPR2, 3 << 2 * channel);
        assert_reading("input", "\"lvds\"");
        assert_picture(&small, 0, 0);
    }
    qtest_quit(qts);
}

static void test_no_picture(void)
{
    static const unsigned faults[][2] = {
        { HDMI_PHY_CONF0, 0x06 }, { HDMI_PHY_CONF0, 0x1e }, { HDMI_PHYRSTZ, 1 },
        { HDMI_CLKDIS, 1 },       { HDMI_CLKDIS, 2 },
    };

    begin(&small, HDMI_MONITOR);
    for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
        uint8_t good = hdmi_get(qts, faults[i][0]);

        hdmi_set(qts, faults[i][0], faults[i][1]);
        assert_reading("locked", "false");
        if (i == 0) {
            assert_black(1920, 1080);
        }
        hdmi_set(qts, faults[i][0], good);
        assert_reading("locked", "true");
    }
    hdmi_set(qts, HDMI_GCP, 2);
    assert_black(small.width, small.height);
    hdmi_set(qts, HDMI_GCP, 1);
    assert_picture(&small, 0, 0);
    qtest_quit(qts);
}

/* Rows and columns are green, red, blue; the last column is in levels. */
static void set_converter(const double matrix[3][4])
{
    for (int i = 0; i < 12; i++) {
        uint16_t value =
            lround(matrix[i / 4][i % 4] * (i % 4 == 3 ? 2 : 8192)) & 0x7fff;

        hdmi_set_wide(qts, HDMI_CSC_SCALE + 1 + 2 * i, bswap16(value), 2);
    }
    hdmi_set(qts, HDMI_CSC_SCALE, 1);
    hdmi_set(qts, HDMI_FLOWCTRL, 1);
}

/* The matrices are those of ITU-R BT.601 and BT.709. */
static void test_colour(void)
{
    static const double limited[3][4] = { { 219 / 255., 0, 0, 16 },
                                          { 0, 219 / 255., 0, 16 },
                                          { 0, 0, 219 / 255., 16 } };
    static const double bt601[3][4] = { { .5041, .2568, .0979, 16 },
                                        { -.3678, .4392, -.0714, 128 },
                                        { -.2910, -.1482, .4392, 128 } };
    static const double bt709[3][4] = { { .6142, .1826, .0620, 16 },
                                        { -.3989, .4392, -.0403, 128 },
                                        { -.3386, -.1006, .4392, 128 } };

    begin(&small, HDMI_MONITOR);
    set_converter(limited);
    hdmi_set(qts, HDMI_AVICONF0 + 2, 1 << 2);
    assert_picture(&small, 0, 1);
    /* By default, a format of CTA-861's has the limited range. */
    hdmi_set(qts, HDMI_AVICONF0 + 2, 0);
    hdmi_set(qts, HDMI_AVIVID, 4);
    assert_picture(&small, 0, 1);

    hdmi_set(qts, HDMI_AVICONF0, 2);
    set_converter(bt601);
    assert_picture(&small, 0, 2);
    hdmi_set(qts, HDMI_AVICONF0 + 1, 2 << 6 | 1 << 4);
    set_converter(bt709);
    assert_picture(&small, 0, 2);
    assert_reading("mode", "\"4:3\"");

    /* DVI has no InfoFrame. */
    hdmi_set(qts, HDMI_INVIDCONF, 0x70);
    hdmi_set(qts, HDMI_FLOWCTRL, 0);
    assert_picture(&small, 0, 0);
    qtest_quit(qts);
}

/* The registers are worked out from the curve as NXP's gamma tool does. */
static void test_gamma(void)
{
    static const int knees[] = { 0,  2,   4,   8,   16,  32, 64,
                                 96, 128, 160, 192, 224, 256 };
    uint32_t starts[8] = { 0 }, slopes[4] = { 0 };
    g_autofree uint8_t *rgb = NULL;
    int curve[ARRAY_SIZE(knees)];

    for (size_t k = 0; k < ARRAY_SIZE(knees); k++) {
        curve[k] = (int)lround(255 * pow(knees[k] / 256., 1 / 1.3));
    }
    for (int k = 0; k + 1 < ARRAY_SIZE(knees); k++) {
        int rise = curve[k + 1] - curve[k];

        starts[k / 2] |= ((k < 5 ? curve[k] - rise : curve[k]) & 0x1ffU)
                         << k % 2 * 16;
        slopes[k / 4] |= ((k < 5 ? rise << (5 - k) : rise) & 0xffU)
                         << k % 4 * 8;
    }
    begin(&small, HDMI_MONITOR);
    for (int i = 0; i < 12; i++) {
        ipu_set(qts, IPU_DP + 0x14 + 4 * i, i < 8 ? starts[i] : slopes[i - 8]);
    }
    ipu_set(qts, IPU_DP, 1 << 12);
    ipu_set(qts, IPU_SRM_PRI2, 3 << 3);
    rgb = look(small.width, small.height);
    for (size_t i = 0; i < (size_t)3 * small.width * small.height; i++) {
        unsigned level = pixel(0, i / 3) >> (16 - i % 3 * 8) & 0xff;

        if (level >= 2) {
            g_assert_cmpfloat_with_epsilon(
                rgb[i], 255 * pow(level / 256., 1 / 1.3), 2.5);
        }
    }
    qtest_quit(qts);
}

/* FFmpeg's reading of a recording, at the rate given. Caller frees. */
static uint8_t *decode(const char *name, int hz, size_t frames,
                       size_t frame_bytes)
{
    uint8_t *rgb;
    gsize size;

    scratch_run("ffmpeg -v error -y -i %s -an -vf fps=%d -pix_fmt rgb24 "
                "-sws_flags accurate_rnd+full_chroma_int -f rawvideo out.rgb",
                name, hz);
    rgb = scratch_read(scratch_path("out.rgb"), &size);
    g_assert_cmpuint(size, ==, frames * frame_bytes);
    return rgb;
}

/* Three frames of one picture and three of another, then a smaller mode. */
static void test_recording(void)
{
    static const char *const names[] = { "out.mkv", "out.y4m" };
    const size_t bytes = (size_t)3 * small.width * small.height;

    begin(&small, "");
    for (int i = 0; i < ARRAY_SIZE(names); i++) {
        g_autofree uint8_t *rgb = NULL;

        hdmi_start(qts, &small);
        paint(&small, 0);
        box_hmp(qts, "device_add av-monitor,id=telly,bus=hdmi,record=%s",
                scratch_path(names[i]));
        qtest_clock_step(qts, 50 * BOX_MS);
        paint(&small, 7);
        qtest_clock_step(qts, 50 * BOX_MS);
        qtest_memset(qts, HDMI_PICTURE, 0x80, 4 * tiny.width * tiny.height);
        hdmi_start(qts, &tiny);
        qtest_clock_step(qts, 50 * BOX_MS);
        qtest_qmp_device_del(qts, "telly");

        rgb = decode(names[i], 60, 9, bytes);
        for (size_t frame = 0; frame < 6; frame++) {
            assert_rgb(rgb + frame * bytes, &small, frame / 3 * 7, 2 * i);
        }
        for (size_t at = 6 * bytes; at < 9 * bytes; at++) {
            g_assert_cmpint(ABS(rgb[at] - 0x80), <=, 1);
        }
    }
    qtest_quit(qts);
}

/* A flip is pending, in the middle of a frame on the second IPU. */
static void test_snapshot(void)
{
    const uint32_t ipu2 = 0x400000;
    const char *path = scratch_path("state");
    int64_t ns;

    begin(&small, HDMI_MONITOR);
    hdmi_start_display(qts, 3, &small);
    qtest_writel(qts, HDMI_GPR3, 3 << 2);
    ns = qtest_clock_step(qts, 8 * BOX_MS);
    ipu_set(qts, ipu2 + IPU_CPMEM + 23 * 64 + 32, (HDMI_PICTURE + 8) / 8);
    qtest_writel(qts, HDMI_PICTURE + 4 * small.width * small.height,
                 pixel(0, (size_t)small.width * small.height));
    qtest_writel(qts, HDMI_PICTURE + 4 * small.width * small.height + 4,
                 pixel(1, (size_t)small.width * small.height));
    g_assert_true(migrate_save(qts, path));
    qtest_quit(qts);

    qts = box_start("max9526", MIGRATE_INCOMING HDMI_MONITOR);
    migrate_load(qts, path, ns);
    qtest_clock_step(qts, 8 * BOX_MS);
    assert_picture(&small, 0, 0);
    qtest_clock_step(qts, BOX_MS);
    assert_picture(&small, 2, 0);
    g_assert_cmpfloat(refresh(), ==, 60);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/hdmi/modes", test_modes);
    g_test_add_func("/hdmi/clock-sources", test_clock_sources);
    g_test_add_func("/hdmi/multiplexers", test_multiplexers);
    g_test_add_func("/hdmi/no-picture", test_no_picture);
    g_test_add_func("/hdmi/colour", test_colour);
    g_test_add_func("/hdmi/gamma", test_gamma);
    g_test_add_func("/hdmi/recording", test_recording);
    g_test_add_func("/hdmi/snapshot", test_snapshot);
    return g_test_run();
}
