/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the MAX9526's registers do to a picture, at exact fidelity. */
#include "scratch.h"
#include "tap.h"
#include <math.h>

/* 75% yellow, the second bar, by BT.801. */
#define Y (4 * 162)
#define CB (4 * 44)
#define CR (4 * 142)

static void put(Tap *tap, uint8_t reg, uint8_t value)
{
    i2c_master_set(tap->qts, 0x20, reg, value);
}

static Tap *start_locked(const char *source)
{
    Tap *tap = tap_start("-device av-source,id=in,bus=cvbs1,%s", source);

    put(tap, 0x08, 0x80);
    tap_step(tap, 160 * BOX_MS);
    return tap;
}

static TapPixel bar(Tap *tap, int index)
{
    return tap_pixel(tap_field(tap, 0), 90 * index + 45, 100);
}

static void assert_yellow(Tap *tap, double luma_gain, double chroma_gain)
{
    tap_assert_pixel(bar(tap, 1), 64 + (Y - 64) * luma_gain,
                     512 + (CB - 512) * chroma_gain,
                     512 + (CR - 512) * chroma_gain, 1);
}

static void test_contrast(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75");

    for (int code = 0; code <= 0xc0; code += 0x40) {
        put(tap, 0x05, code);
        assert_yellow(tap, code / 128.0, 1);
    }
    put(tap, 0x05, 0xff);
    tap_assert_near(bar(tap, 5).y, 64 + (4 * 65 - 64) * 255 / 128.0, 1);
}

static void test_brightness(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75");

    put(tap, 0x06, 0x7f);
    tap_assert_near(bar(tap, 7).y, 64 + 8.76 * 75.66, 1);
    put(tap, 0x06, 0x80);
    tap_assert_near(bar(tap, 0).y, 940 - 8.76 * 76.22, 1);
}

static void test_saturation(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75");

    for (int code = 0; code <= 0x88; code += 0x44) {
        put(tap, 0x08, code);
        assert_yellow(tap, 1, code / 128.0);
    }
    put(tap, 0x08, 0xff);
    tap_assert_near(bar(tap, 1).cr, 512 + (CR - 512) * 255 / 128.0, 1);
}

/* The subcarrier's phase, from U = 0.493 (B - Y) and V = 0.877 (R - Y). */
static double degrees(TapPixel pixel)
{
    return atan2(0.877 * 1.402 * (pixel.cr - 512),
                 0.493 * 1.772 * (pixel.cb - 512)) *
           180 / M_PI;
}

static void test_hue(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75,standard=ntsc");
    const double magenta = 60.7;

    tap_assert_near(degrees(bar(tap, 4)), magenta, 0.6);
    put(tap, 0x07, 0x00);
    tap_assert_near(degrees(bar(tap, 4)), magenta - 45, 0.6);
    put(tap, 0x07, 0xff);
    tap_assert_near(degrees(bar(tap, 4)), magenta + 45, 1);
}

static void test_clipping(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars100");

    put(tap, 0x05, 0xff);
    put(tap, 0x06, 0xe0);
    put(tap, 0x08, 0xff);
    tap_assert_pixel(bar(tap, 6), 96, 1019, 369, 1);
    g_assert_cmpint(bar(tap, 0).y, ==, 1019);
    g_assert_cmpint(bar(tap, 1).cb, ==, 5);
    g_assert_cmpint(bar(tap, 7).y, ==, 5);
    put(tap, 0x0d, 0x40);
    g_assert_cmpint(bar(tap, 6).cb, ==, 960);
    g_assert_cmpint(bar(tap, 0).y, ==, 940);
    g_assert_cmpint(bar(tap, 1).cb, ==, 64);
    g_assert_cmpint(bar(tap, 7).y, ==, 64);
}

static void test_colour_kill(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75");

    put(tap, 0x0b, 0xe3); /* BW wins over CRKDIS */
    assert_yellow(tap, 1, 0);
    put(tap, 0x0b, 0x23);
    box_hmp(tap->qts, "qom-set in burst 15"); /* 22.5 mV at the pin */
    assert_yellow(tap, 1, 0);
    put(tap, 0x0b, 0x63);
    assert_yellow(tap, 1, 1);
}

static void test_copy_protection(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75,copy-protection=on");

    assert_yellow(tap, (128 - 15) / 128.0, (128 + 8) / 128.0);
}

static void test_gain_control(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75,level=80,burst=50");

    assert_yellow(tap, 1, 1);
    put(tap, 0x0a, 0x80); /* CRAGC holds the gain of 2 */
    box_hmp(tap->qts, "qom-set in burst 25");
    assert_yellow(tap, 1, 0.5);
    put(tap, 0x04, 0x11); /* and a soft reset returns it to 1 */
    tap_step(tap, 160 * BOX_MS);
    assert_yellow(tap, 1, 0.25);

    /* With sync's AGCs off, 120 mV of it are 163 codes where 208 are due. */
    box_hmp(tap->qts, "qom-set in burst 100");
    put(tap, 0x0a, 0x10);
    assert_yellow(tap, 1, 1);
    put(tap, 0x0a, 0xd0);
    assert_yellow(tap, 163.4 / 208, 163.4 / 208);
    put(tap, 0x0a, 0x50); /* the burst still sets the chroma gain */
    assert_yellow(tap, 163.4 / 208, 1);
}

static void test_wrong_standard(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75,standard=ntsc");

    put(tap, 0x04, 0x60); /* PAL M */
    assert_yellow(tap, 1, 0);
    put(tap, 0x04, 0xc0); /* NTSC J takes the set-up of 7.5 IRE for picture */
    tap_assert_near(bar(tap, 7).y, 64 + 8.76 * 7.5, 1);
    tap_assert_near(bar(tap, 0).y, 940, 1);
}

static int first_black_row(const TapField *field)
{
    int row = 0;

    while (row < 288 && tap_pixel(field, 360, row).y > 500) {
        row++;
    }
    return row;
}

/* On the wrong raster the input's vertical blanking rolls through the picture.
 */
static void test_wrong_raster(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=white,standard=ntsc");
    const TapField *field;
    int row;

    put(tap, 0x04, 0x00);
    field = tap_field(tap, 0);
    g_assert_cmpint(field->line_count, ==, 312);
    row = first_black_row(field);
    g_assert_cmpint(row, <, 288);
    g_assert_cmpint(first_black_row(tap_field(tap, 0)), !=, row);
}

/* FFmpeg packs the same file for comparison. */
static void test_bit_exact(const void *data)
{
    int rows = GPOINTER_TO_INT(data);
    int above = rows == 480 ? 2 : 0; /* lines 22 and 285 */
    g_autofree char *source = g_strdup_printf("file=%s", scratch_path("a.y4m"));
    g_autofree uint16_t *planes = NULL;
    g_autoptr(Tap) tap = NULL;

    scratch_run(
        "ffmpeg -v error -y -f lavfi -i nullsrc=720x%d,format=yuv422p10,"
        "'geq=5+random(0)*1014:5+random(1)*1014:mod(X*Y\\,1000)+5' "
        "-frames 1 -strict -1 a.y4m && "
        "ffmpeg -v error -y -i a.y4m -f rawvideo a.yuv",
        rows);
    planes = scratch_read(scratch_path("a.yuv"), NULL);
    tap = start_locked(source);
    for (int f = 0; f < 2; f++) {
        const TapField *field = tap_field(tap, f);

        for (int y = f; y < rows; y += 2) {
            for (int x = 0; x < 720; x++) {
                const uint16_t *cb = planes + 720 * rows + 360 * y + x / 2;

                tap_assert_pixel(tap_pixel(field, x, y / 2 + above),
                                 planes[720 * y + x], cb[0], cb[360 * rows], 0);
            }
        }
    }
}

/*
 * The MAX4399's Y/C mixer, given composite and red. Red's 700 mV span is
 * luma's, so 75% of it adds 0.75 * 219 codes to the bars that have any.
 */
static void test_red_in_the_mixer(void)
{
    g_autoptr(Tap) tap = tap_attach(
        box_start("all", "%s -device av-source,bus=max4399-enc,pattern=bars75",
                  tap_options()));
    const double red = 4 * 0.75 * 219;

    i2c_master_set(tap->qts, 0x4a, 0x06, 0x00);
    i2c_master_set(tap->qts, 0x4a, 0x07, 0x00);
    i2c_master_set(tap->qts, 0x4a, 0x0d, 0x04);
    i2c_master_set(tap->qts, 0x48, 0x10, 0x00);
    put(tap, 0x09, 0x42);
    tap_step(tap, 160 * BOX_MS);
    tap_assert_pixel(bar(tap, 3), 4 * 112, 512, 512, 4);
    tap_assert_pixel(bar(tap, 5), 4 * 65 + red, 512, 512, 4);
    tap_assert_pixel(bar(tap, 6), 4 * 35, 512, 512, 4);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/picture/contrast", test_contrast);
    g_test_add_func("/picture/brightness", test_brightness);
    g_test_add_func("/picture/saturation", test_saturation);
    g_test_add_func("/picture/hue", test_hue);
    g_test_add_func("/picture/clipping", test_clipping);
    g_test_add_func("/picture/colour-kill", test_colour_kill);
    g_test_add_func("/picture/copy-protection", test_copy_protection);
    g_test_add_func("/picture/gain-control", test_gain_control);
    g_test_add_func("/picture/wrong-standard", test_wrong_standard);
    g_test_add_func("/picture/wrong-raster", test_wrong_raster);
    g_test_add_func("/picture/red-in-the-mixer", test_red_in_the_mixer);
    g_test_add_data_func("/picture/bit-exact/576", GINT_TO_POINTER(576),
                         test_bit_exact);
    g_test_add_data_func("/picture/bit-exact/480", GINT_TO_POINTER(480),
                         test_bit_exact);
    return g_test_run();
}
