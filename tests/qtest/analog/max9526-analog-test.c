/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MAX9526 on a waveform, through its registers and its BT.656 tap. */
#include <math.h>
#include "scratch.h"
#include "tap.h"

#define SOURCE "-device av-source,id=in,bus=cvbs1,fidelity=analog,"

/* Registers 00h and 01h. */
#define VID1 0x80
#define CTHR 0x10
#define ADCOVR 0x08
#define HLOCK 0x04
#define NONSTD 0x02
#define LSTLCK 0x01
#define L525 0x40
#define ACP 0x01
#define GOOD (VID1 | HLOCK)
#define LOST (CTHR | LSTLCK)

#define THREE_FRAMES (120 * BOX_MS)
#define TWO_FIELDS (42 * BOX_MS)

/* The middles of two of the 75% bars, and a row in them. */
#define WHITE_X 46
#define RED_X 495
#define ROW 100

static void put(QTestState *qts, uint8_t reg, uint8_t value)
{
    i2c_master_set(qts, 0x20, reg, value);
}

static uint8_t get(QTestState *qts, uint8_t reg)
{
    return i2c_master_get(qts, 0x20, reg);
}

/* What register 00h latches over two fields, after a time to settle. */
static uint8_t status_after(QTestState *qts, int64_t ns)
{
    if (ns) {
        qtest_clock_step(qts, ns);
    }
    get(qts, 0x00);
    qtest_clock_step(qts, TWO_FIELDS);
    return get(qts, 0x00);
}

static uint8_t status_with(QTestState *qts, const char *property, int value)
{
    box_hmp(qts, "qom-set in %s %d", property, value);
    return status_after(qts, THREE_FRAMES);
}

static uint8_t status_on(QTestState *qts, uint8_t reg, uint8_t value)
{
    put(qts, reg, value);
    return status_after(qts, THREE_FRAMES);
}

#define assert_status(actual, expected) g_assert_cmphex(actual, ==, expected)

static void test_lock_time(void)
{
    QTestState *qts = box_start("max9526", SOURCE "pattern=bars75");

    assert_status(status_after(qts, 0) & HLOCK, 0);
    assert_status(status_after(qts, THREE_FRAMES - TWO_FIELDS), GOOD);
    assert_status(get(qts, 0x01), 0);
    box_hmp(qts, "qom-set in signal false");
    assert_status(status_after(qts, TWO_FIELDS), LOST);
    box_hmp(qts, "qom-set in signal true");
    assert_status(status_after(qts, THREE_FRAMES), GOOD);
    qtest_quit(qts);
}

static void test_limits(const void *standard)
{
    QTestState *qts = box_start("max9526", SOURCE "pattern=bars75,standard=%s",
                                (const char *)standard);

    assert_status(status_with(qts, "level", 54), GOOD);
    assert_status(get(qts, 0x01), g_str_equal(standard, "ntsc") ? L525 : 0);
    assert_status(status_with(qts, "level", 25), LOST);
    assert_status(status_with(qts, "level", 130), GOOD);
    assert_status(status_with(qts, "level", 146), GOOD | ADCOVR);
    assert_status(status_with(qts, "level", 100), GOOD);

    assert_status(status_with(qts, "line-rate-error", 50000), GOOD | NONSTD);
    assert_status(status_with(qts, "line-rate-error", 100000), VID1 | LOST);
    assert_status(status_with(qts, "line-rate-error", -50000), GOOD | NONSTD);
    assert_status(status_with(qts, "line-rate-error", 0), GOOD);

    /* The peaks of the noise pass below code 0. */
    assert_status(status_with(qts, "snr", 23), GOOD | ADCOVR);
    assert_status(status_with(qts, "snr", 8) & HLOCK, 0);
    qtest_quit(qts);
}

static void test_jitter(void)
{
    QTestState *qts = box_start("max9526", SOURCE "pattern=bars75");

    assert_status(status_with(qts, "jitter", 160), GOOD);
    assert_status(status_with(qts, "jitter", 5000), VID1);
    assert_status(status_on(qts, 0x0e, 0x33), GOOD);
    assert_status(status_with(qts, "jitter", 12000) & HLOCK, 0);
    qtest_quit(qts);
}

/* 20% of the burst is 30 mV at the pin. */
static void test_burst_and_protection(void)
{
    QTestState *qts = box_start("max9526", SOURCE "pattern=bars75");

    assert_status(status_with(qts, "burst", 20), GOOD);
    assert_status(status_on(qts, 0x0b, 0x28), GOOD | CTHR);
    assert_status(status_with(qts, "burst", 0), GOOD | LOST);
    assert_status(status_on(qts, 0x0b, 0x20), GOOD | LSTLCK);
    box_hmp(qts, "qom-set in copy-protection true");
    qtest_clock_step(qts, TWO_FIELDS);
    assert_status(get(qts, 0x01), ACP);
    qtest_quit(qts);
}

/* Blanking is at code 236, or 204 with the digital clamp. */
static void test_slicer(void)
{
    QTestState *qts = box_start("max9526", SOURCE "pattern=bars75");

    assert_status(status_on(qts, 0x0f, 0x11), VID1 | LOST);
    assert_status(status_on(qts, 0x09, 0x00), GOOD);
    assert_status(status_on(qts, 0x0f, 0x1e), VID1 | LOST);
    assert_status(status_on(qts, 0x09, 0x02), GOOD);
    qtest_quit(qts);
}

/* It has unity saturation, and has had time to lock. */
static Tap *start_locked(const char *options, uint8_t control)
{
    Tap *tap = tap_start(SOURCE "%s", options);

    put(tap->qts, 0x04, control);
    put(tap->qts, 0x08, 0x80);
    tap_step(tap, THREE_FRAMES);
    return tap;
}

static void test_standards(void)
{
    static const struct {
        const char *options;
        uint8_t control;
    } standards[] = {
        { "pattern=bars75,standard=pal", 0x00 },
        { "pattern=bars75,standard=pal-n", 0x20 },
        { "pattern=bars75,standard=ntsc", 0x40 },
        { "pattern=bars75,standard=pal-m", 0x60 },
        { "pattern=bars75,standard=ntsc-443", 0xa0 },
        { "pattern=bars75,standard=ntsc-j", 0xc0 },
        { "pattern=bars75,standard=pal-60", 0xe0 },
    };

    for (int i = 0; i < ARRAY_SIZE(standards); i++) {
        g_autoptr(Tap) tap =
            start_locked(standards[i].options, standards[i].control);
        const TapField *field = tap_field(tap, 0);

        tap_assert_pixel(tap_pixel(field, WHITE_X, ROW), 940, 512, 512, 4);
        tap_assert_pixel(tap_pixel(field, RED_X, ROW), 260, 399, 848, 4);
    }
}

static TapPixel pixel(Tap *tap, int x)
{
    return tap_pixel(tap_field(tap, 0), x, ROW);
}

static void test_gain_bits(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=bars75", 0x10);

    /* Chroma gain frozen, then half the chroma. */
    put(tap->qts, 0x0a, 0x80);
    box_hmp(tap->qts, "qom-set in burst 50");
    tap_assert_near(pixel(tap, RED_X).cr, 512 + 336 / 2.0, 4);
    put(tap->qts, 0x0a, 0x00);
    tap_assert_near(pixel(tap, RED_X).cr, 848, 4);

    /* At 683 mV, sync is 225 codes; frozen, the gain is for 208. */
    put(tap->qts, 0x0a, 0x51);
    tap_assert_near(pixel(tap, WHITE_X).y, 64 + 876 * 224.9 / 208, 4);
    put(tap->qts, 0x0a, 0x11);
    tap_assert_near(pixel(tap, WHITE_X).y, 940, 4);
    get(tap->qts, 0x00);
    put(tap->qts, 0x0a, 0x1f);
    tap_assert_near(pixel(tap, WHITE_X).y, 64 + 876 * (290.3 - 150) / 350, 8);
    assert_status(get(tap->qts, 0x00), GOOD | ADCOVR);
}

/* 100 ppm is 23 pixels on the first line, unless the clock is line-locked. */
static void test_async_line(void)
{
    g_autoptr(Tap) tap =
        start_locked("pattern=black,standard=ntsc,line-rate-error=-100", 0x10);
    const TapField *field = tap_field(tap, 0);

    tap_assert_near(field->lines[0].length, 1716 + 2 * 23, 4);
    g_assert_cmpint(field->line_count, ==, 262);
    for (int i = 1; i < field->line_count; i++) {
        g_assert_cmpint(field->lines[i].length, ==, 1716);
    }
    put(tap->qts, 0x0e, 0x23);
    g_assert_cmpint(tap_field(tap, 0)->lines[0].length, ==, 1716);
}

/* The clock stays the crystal's, and the picture whole, at any rate that locks.
 */
static void test_async_clock(const void *standard)
{
    static const int rates[] = { 3000, 50000, 69000, -69000 };
    bool pal = g_str_equal(standard, "pal");

    for (int i = 0; i < ARRAY_SIZE(rates); i++) {
        g_autofree char *options =
            g_strdup_printf("pattern=white,standard=%s,line-rate-error=%d",
                            (const char *)standard, rates[i]);
        g_autoptr(Tap) tap = start_locked(options, 0x10);
        double frame_s = (pal ? 0.04 : 1.001 / 30) / (1 + rates[i] / 1e6);
        const TapField *field;

        tap_step(tap, 45 * BOX_MS);
        tap_step(tap, frame_s * 1e9);
        tap_assert_near(tap->words->len, 27e6 * frame_s, 4);
        field = tap_field(tap, 0);
        g_assert_cmpint(field->line_count, ==, pal ? 312 : 262);
        for (int row = 0; row < (pal ? 288 : 244); row++) {
            g_assert_cmpint(tap_row(field, row)->length, ==, pal ? 1728 : 1716);
        }
    }
}

/* How much the edge of the white bar moves from row to row. */
static double edge_unrest(Tap *tap)
{
    const TapField *field = tap_field(tap, 0);
    double sum = 0, squares = 0;

    for (int row = 40; row < 240; row++) {
        double area = 0;

        for (int x = 80; x < 100; x++) {
            area += tap_pixel(field, x, row).y;
        }
        sum += area;
        squares += area * area;
    }
    return sqrt(squares / 200 - sum * sum / (200 * 200));
}

static void test_pll_bandwidth(void)
{
    g_autoptr(Tap) tap =
        start_locked("pattern=bars75,burst=0,jitter=100", 0x10);
    double slow;

    put(tap->qts, 0x0e, 0x00);
    slow = edge_unrest(tap);
    put(tap->qts, 0x0e, 0x07);
    g_assert_cmpfloat(edge_unrest(tap), <, 0.7 * slow);
}

/* How many words of the last step are in a range. */
static size_t count_codes(const Tap *tap, int low, int high)
{
    size_t count = 0;

    for (guint i = 0; i < tap->words->len; i++) {
        uint16_t code = g_array_index(tap->words, uint16_t, i);

        count += code >= low && code <= high;
    }
    return count;
}

static double raw_roughness(Tap *tap)
{
    const uint16_t *codes;
    double sum = 0;

    tap_step(tap, 40 * BOX_MS);
    tap_step(tap, 40 * BOX_MS);
    codes = (const uint16_t *)tap->words->data;
    for (guint i = 2; i < tap->words->len; i++) {
        sum += abs(codes[i] - 2 * codes[i - 1] + codes[i - 2]);
    }
    return sum / tap->words->len;
}

static void test_raw_adc(void)
{
    g_autoptr(Tap) tap = start_locked("pattern=white,burst=0", 0x10);
    double words = 54e6 / 25, filtered;

    put(tap->qts, 0x0c, 0x80);
    tap_step(tap, 40 * BOX_MS);
    tap_step(tap, 40 * BOX_MS);
    g_assert_cmpint(tap->words->len, ==, words);
    /* Sync is at 32, and white 500 mV above it of 752. */
    tap_assert_near(count_codes(tap, 31, 33) / words, 4.7 / 64, 0.005);
    tap_assert_near(count_codes(tap, 712, 714) / words, 52.0 / 64 * 575 / 625,
                    0.02);

    box_hmp(tap->qts, "qom-set in snr 30");
    filtered = raw_roughness(tap);
    put(tap->qts, 0x0f, 0x38);
    g_assert_cmpfloat(raw_roughness(tap), >, 1.5 * filtered);
}

/* The lines for which the ADC is clipped after the signal grows fourfold. */
static double lines_to_restore(uint8_t input)
{
    g_autoptr(Tap) tap = start_locked("pattern=black,burst=0", 0x10);

    put(tap->qts, 0x09, input);
    put(tap->qts, 0x0a, 0x10);
    put(tap->qts, 0x0c, 0x80);
    box_hmp(tap->qts, "qom-set in level 400");
    tap_step(tap, 60 * BOX_MS);
    return count_codes(tap, 0, 1) / (4.7 * 54);
}

/* The tip falls 450 mV; 0.1 uF takes 0.64 mV a line for each microamp. */
static void test_restore_range(void)
{
    double lines = (450 - 32 * 0.752) / 0.64;

    /* Both also have the broad pulses of one vertical sync. */
    tap_assert_near(lines_to_restore(0x22) - lines_to_restore(0x02),
                    lines / 3 - lines / 12, 10);
}

static void test_hacktv(void)
{
    g_autofree char *options =
        g_strdup_printf("file=%s,rate=13500000", scratch_path("protected.s16"));
    g_autoptr(Tap) tap = NULL;

    scratch_run("hacktv -o file:- -m pal -s 13500000 -t int16 --acp --nocolour "
                "test:colourbars 2>/dev/null | head -c 4320000 >protected.s16");
    tap = start_locked(options, 0x10);
    assert_status(status_after(tap->qts, 0), GOOD | LOST);
    assert_status(get(tap->qts, 0x01), ACP);
    /* Copy protection takes 15 from the contrast. */
    tap_assert_pixel(pixel(tap, WHITE_X), 64 + 876 * 113 / 128.0, 512, 512, 3);
}

static void test_repeatable(void)
{
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (int run = 0; run < 3; run++) {
        g_autofree char *options = g_strdup_printf(
            "pattern=bars75,snr=30,jitter=100,seed=%d", 1 + run / 2);
        g_autoptr(Tap) tap = start_locked(options, 0x10);
        char *hash;

        tap_step(tap, 40 * BOX_MS);
        hash = g_compute_checksum_for_data(
            G_CHECKSUM_MD5, (guchar *)tap->words->data, 2 * tap->words->len);
        g_assert_cmpint(g_hash_table_add(seen, hash), ==, run != 1);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/analog/lock-time", test_lock_time);
    g_test_add_data_func("/analog/limits/pal", "pal", test_limits);
    g_test_add_data_func("/analog/limits/ntsc", "ntsc", test_limits);
    g_test_add_func("/analog/jitter", test_jitter);
    g_test_add_func("/analog/burst-and-protection", test_burst_and_protection);
    g_test_add_func("/analog/slicer", test_slicer);
    g_test_add_func("/analog/standards", test_standards);
    g_test_add_func("/analog/gain-bits", test_gain_bits);
    g_test_add_func("/analog/async-line", test_async_line);
    g_test_add_data_func("/analog/async-clock/pal", "pal", test_async_clock);
    g_test_add_data_func("/analog/async-clock/ntsc", "ntsc", test_async_clock);
    g_test_add_func("/analog/pll-bandwidth", test_pll_bandwidth);
    g_test_add_func("/analog/raw-adc", test_raw_adc);
    g_test_add_func("/analog/restore-range", test_restore_range);
    g_test_add_func("/analog/hacktv", test_hacktv);
    g_test_add_func("/analog/repeatable", test_repeatable);
    return g_test_run();
}
