/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MAX9526's output port: BT.656-4, the test generator, pins and clocks. */
#include "scratch.h"
#include "tap.h"

#define SOURCE "-device av-source,id=in,bus=cvbs1,"

typedef struct Span {
    int first, last;
    uint8_t eav, sav;
} Span;

/* BT.656-4's tables. The lines of a frame start where F becomes 0. */
typedef struct Raster {
    const char *standard;
    int lines, first_line, words;
    Span spans[6];
    int vs[4]; /* Table 9: start, finish, start, finish */
} Raster;

static const Raster raster_625 = {
    "pal",
    625,
    1,
    1728,
    { { 1, 22, 0xb6, 0xab },
      { 23, 310, 0x9d, 0x80 },
      { 311, 312, 0xb6, 0xab },
      { 313, 335, 0xf1, 0xec },
      { 336, 623, 0xda, 0xc7 },
      { 624, 625, 0xf1, 0xec } },
    { 623, 21, 309, 335 },
};

static const Raster raster_525 = {
    "ntsc",
    525,
    4,
    1716,
    { { 4, 19, 0xb6, 0xab },
      { 20, 263, 0x9d, 0x80 },
      { 264, 265, 0xb6, 0xab },
      { 266, 282, 0xf1, 0xec },
      { 283, 525, 0xda, 0xc7 },
      { 526, 528, 0xf1, 0xec } },
    { 2, 21, 265, 284 },
};

static void put(Tap *tap, uint8_t reg, uint8_t value)
{
    i2c_master_set(tap->qts, 0x20, reg, value);
}

/* The first field of a whole frame, after any lock. */
static const TapField *take_frame(Tap *tap)
{
    const TapField *first;

    tap_step(tap, 160 * BOX_MS);
    tap_step(tap, 80 * BOX_MS);
    first = &g_array_index(tap->fields, TapField, 0);
    return first + first->f;
}

static const TapLine *frame_line(const TapField *frame, int index)
{
    return index < frame->line_count
               ? &frame->lines[index]
               : &frame[1].lines[index - frame->line_count];
}

static void assert_blanking(const uint16_t *words, const uint16_t *end)
{
    for (; words < end; words += 2) {
        g_assert_true(words[0] == 0x200 && words[1] == 0x040);
    }
}

static void test_raster(const void *data)
{
    const Raster *raster = data;
    g_autoptr(Tap) tap =
        tap_start(SOURCE "pattern=bars100,standard=%s", raster->standard);
    const TapField *frame = take_frame(tap);

    g_assert_cmpint(frame[0].line_count + frame[1].line_count, ==,
                    raster->lines);
    for (const Span *span = raster->spans; span < raster->spans + 6; span++) {
        for (int n = span->first; n <= span->last; n++) {
            const TapLine *line = frame_line(frame, n - raster->first_line);

            g_assert_cmphex(line->words[0], ==, 0x3ff);
            g_assert_cmphex(line->eav, ==, span->eav);
            g_assert_cmphex(line->sav, ==, span->sav);
            g_assert_cmpuint(line->length, ==, raster->words);
            g_assert_cmpint(line->active - line->words, ==,
                            raster->words - 1440);
            assert_blanking(line->words + 4, line->active - 4);
            if (span->eav & 0x20) {
                assert_blanking(line->active, line->active + 1440);
            }
        }
    }
}

/* 1001 ms are 60 fields of 525 lines, and 1 s is 50 of 625: both 27 MHz. */
static void test_word_rate(const void *data)
{
    const Raster *raster = data;
    int ms = raster->lines == 525 ? 1001 : 1000;
    g_autoptr(Tap) tap =
        tap_start(SOURCE "pattern=black,standard=%s", raster->standard);

    tap_step(tap, 205 * BOX_MS);
    tap_step(tap, ms * BOX_MS);
    g_assert_cmpuint(tap->words->len, ==, 27000 * ms);
}

static void test_sync_pins(const void *data)
{
    const Raster *raster = data;
    const int *vs = raster->vs;
    g_autoptr(Tap) tap =
        tap_start(SOURCE "pattern=bars75,standard=%s", raster->standard);
    const TapField *frame;

    put(tap, 0x0d, 0x04);
    frame = take_frame(tap);
    for (int i = 0; i < raster->lines; i++) {
        const TapLine *line = frame_line(frame, i);
        int n = (raster->first_line + i - 1) % raster->lines + 1;
        bool high = (n - vs[0] + raster->lines) % raster->lines <
                        (vs[1] - vs[0] + raster->lines) % raster->lines ||
                    (n >= vs[2] && n < vs[3]);

        for (const uint16_t *w = line->words; w < line->active + 1440; w++) {
            bool hs = w >= line->words + 2 && w < line->active - 2;

            g_assert_cmpint(*w & 3, ==, hs << 1 | high);
        }
    }
    g_assert_cmpint(tap_pixel(frame, 135, 50).y >> 2, ==, 162);
}

static void test_eight_bit_tap(void)
{
    QTestState *qts = box_start(
        "max9526", "-chardev file,id=t,path=%s -global max9526.bt656-tap=t",
        scratch_path("bytes"));
    g_autofree uint8_t *bytes = NULL;
    gsize size;

    qtest_clock_step(qts, 34 * BOX_MS);
    qtest_quit(qts);
    bytes = scratch_read(scratch_path("bytes"), &size);
    g_assert_cmpuint(size, ==, 525 * 1716);
    g_assert_cmpmem(bytes, 6, "\xff\x00\x00\xb6\x80\x10", 6);
}

/* Table 8. The input is white, and the pattern is blue. */
static void test_table_8(void)
{
    enum {
        BLUE = 41,
        INPUT = 235
    };
    static const struct {
        int control, test;
        const char *standard;
        int lines_with, luma_with, lines_without;
    } rows[] = {
        { 0x10, 0x01, "pal", 625, INPUT, 625 },
        { 0x10, 0x19, "ntsc", 525, INPUT, 525 },
        { 0x10, 0x39, "pal", 625, BLUE, 625 },
        { 0x10, 0x29, "ntsc", 525, BLUE, 525 },
        { 0x10, 0x21, "ntsc", 625, BLUE, 625 },
        { 0x00, 0x31, "pal", 525, BLUE, 525 },
        { 0x00, 0x11, "pal", 625, INPUT, 625 },
        { 0x40, 0x01, "ntsc", 525, INPUT, 525 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
        g_autoptr(Tap) tap =
            tap_start(SOURCE "pattern=white,standard=%s", rows[i].standard);
        const TapField *frame;

        g_test_message("row %zu", i);
        put(tap, 0x04, rows[i].control);
        put(tap, 0x0c, rows[i].test);
        frame = take_frame(tap);
        g_assert_cmpint(frame[0].line_count + frame[1].line_count, ==,
                        rows[i].lines_with);
        g_assert_cmpint(tap_pixel(frame, 360, 100).y, ==,
                        4 * rows[i].luma_with);
        box_hmp(tap->qts, "qom-set in signal false");
        frame = take_frame(tap);
        g_assert_cmpint(frame[0].line_count + frame[1].line_count, ==,
                        rows[i].lines_without);
        g_assert_cmpint(tap_pixel(frame, 360, 100).y, ==, 4 * BLUE);
    }
}

static void test_timing_with_no_input(void)
{
    g_autoptr(Tap) tap = tap_start("%s", "");

    g_assert_cmpint(take_frame(tap)->line_count, ==, 262);
    put(tap, 0x04, 0x00);
    g_assert_cmpint(take_frame(tap)->line_count, ==, 312);
    put(tap, 0x04, 0xa0); /* NTSC 4.43 */
    g_assert_cmpint(take_frame(tap)->line_count, ==, 262);
}

/* BT.601's equations, to 8 bits. */
static void assert_colour(TapPixel pixel, double r, double g, double b)
{
    double y = 0.299 * r + 0.587 * g + 0.114 * b;

    tap_assert_pixel(pixel, 4 * (16 + 219 * y),
                     4 * (128 + 224 * (b - y) / 1.772),
                     4 * (128 + 224 * (r - y) / 1.402), 2.1);
}

static void test_patterns(void)
{
    g_autoptr(Tap) tap = tap_start("%s", "");

    assert_colour(tap_pixel(tap_field(tap, 0), 360, 100), 0, 0, 0);
    put(tap, 0x0c, 0x01);
    assert_colour(tap_pixel(tap_field(tap, 1), 360, 100), 0, 0, 1);
    for (int code = 2; code <= 3; code++) {
        const TapField *field;

        put(tap, 0x0c, code);
        field = tap_field(tap, 0);
        for (int bar = 0; bar < 8; bar++) {
            double level = code == 2 && bar ? 0.75 : 1;

            assert_colour(tap_pixel(field, 90 * bar + 45, 243),
                          level * !(bar & 2), level * !(bar & 4),
                          level * !(bar & 1));
        }
    }
}

static bool is_clocked(Tap *tap)
{
    tap_step(tap, 40 * BOX_MS);
    return tap->words->len > 0;
}

static void test_clock_modes(void)
{
    /* Table 1's valid rows: SEL_54MHZ, XTAL_DIS, PLLBYP, LLC_MODE. */
    static const char valid[] = "00000 00001 00010 00011 01000 01001 01010 "
                                "01011 11000 11001 11010 11011 11111";
    g_autoptr(Tap) tap = tap_start("%s", "");

    for (int mode = 0; mode < 32; mode++) {
        g_autofree char *row =
            g_strdup_printf("%d%d%d%d%d", mode >> 4, mode >> 3 & 1,
                            mode >> 2 & 1, mode >> 1 & 1, mode & 1);

        put(tap, 0x0d, mode & 0x18);
        put(tap, 0x0e, (mode & 3) << 4 | (mode & 4) << 1);
        g_assert_cmpint(is_clocked(tap), ==, !!strstr(valid, row));
    }
}

static void test_outputs_off(void)
{
    static const uint8_t stops[][3] = {
        { 0x0d, 0x01, 0x20 }, /* LLCZ, then LLC_INV */
        { 0x04, 0x12, 0x10 }, /* SLEEP */
        { 0x04, 0x18, 0x10 }, /* SHDN */
    };
    g_autoptr(Tap) tap = tap_start(SOURCE "pattern=white");

    for (size_t i = 0; i < ARRAY_SIZE(stops); i++) {
        put(tap, stops[i][0], stops[i][1]);
        g_assert_false(is_clocked(tap));
        put(tap, stops[i][0], stops[i][2]);
        g_assert_cmpint(tap_pixel(take_frame(tap), 0, 9).y, ==, 940);
    }
    put(tap, 0x0d, 0x02); /* DATAZ: a clock, and no timing codes */
    g_assert_true(is_clocked(tap));
    g_assert_cmpuint(tap->fields->len, ==, 0);
}

/* The next field, with a fault. The source's fields end every 20 ms. */
static const TapField *faulty_field(Tap *tap, const char *fault)
{
    box_hmp(tap->qts, "qom-set /machine/max9526 fault %s", fault);
    tap_step(tap, 20 * BOX_MS);
    return tap->fields->len ? &g_array_index(tap->fields, TapField, 0) : NULL;
}

static void test_faults(void)
{
    g_autoptr(Tap) tap = tap_start(SOURCE "pattern=white");
    int intact = 0;

    tap_step(tap, 200 * BOX_MS);
    g_assert_cmpint(faulty_field(tap, "short-field")->line_count, ==, 312 - 32);
    g_assert_cmpint(faulty_field(tap, "long-field")->line_count, ==, 313 + 32);
    g_assert_cmpint(faulty_field(tap, "swap-fields")->f, ==, 1);
    g_assert_null(faulty_field(tap, "stop-clock"));
    faulty_field(tap, "bad-codes");
    for (guint i = 0; i < 312; i++) {
        uint8_t xy = g_array_index(tap->words, uint16_t, i * 1728 + 3) >> 2;

        intact += xy == 0xb6 || xy == 0x9d;
    }
    g_assert_cmpint(intact, ==, 312 - 32);

    faulty_field(tap, "stop-clock,count=3");
    tap_step(tap, 60 * BOX_MS);
    g_assert_cmpuint(tap->fields->len, ==, 1);
}

static void test_bt656_3(void)
{
    g_autoptr(Tap) tap = tap_start(SOURCE "pattern=white,standard=ntsc");
    const TapField *frame;

    box_hmp(tap->qts, "qom-set /machine/max9526 fault bt656-3,count=100");
    frame = take_frame(tap);
    g_assert_cmpint(tap_row(&frame[0], 0) - frame[0].lines, ==, 10 - 4);
    g_assert_cmpint(tap_row(&frame[1], 0) - frame[1].lines, ==, 273 - 266);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/bt656/raster/625", &raster_625, test_raster);
    g_test_add_data_func("/bt656/raster/525", &raster_525, test_raster);
    g_test_add_data_func("/bt656/word-rate/625", &raster_625, test_word_rate);
    g_test_add_data_func("/bt656/word-rate/525", &raster_525, test_word_rate);
    g_test_add_data_func("/bt656/hsvs/625", &raster_625, test_sync_pins);
    g_test_add_data_func("/bt656/hsvs/525", &raster_525, test_sync_pins);
    g_test_add_func("/bt656/eight-bit-tap", test_eight_bit_tap);
    g_test_add_func("/bt656/table-8", test_table_8);
    g_test_add_func("/bt656/timing-with-no-input", test_timing_with_no_input);
    g_test_add_func("/bt656/patterns", test_patterns);
    g_test_add_func("/bt656/clock-modes", test_clock_modes);
    g_test_add_func("/bt656/outputs-off", test_outputs_off);
    g_test_add_func("/bt656/faults", test_faults);
    g_test_add_func("/bt656/bt656-3", test_bt656_3);
    return g_test_run();
}
