/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The decoder on awkward pictures and signals, and across snapshots. */
#include <math.h>
#include "rig.h"

#define GREY 500
#define STATE_WORD 4

typedef uint16_t Painter(int x, int y, int word);

/* The painter gets word 0 for Cb, 1 for Y and 2 for Cr. */
static void paint(Rig *rig, Painter *painter)
{
    for (int y = 0; y < STB_MAX_ROWS; y++) {
        for (int i = 0; i < STB_ROW_WORDS; i++) {
            rig->picture.words[y][i] = painter(i / 2, y, i % 2 ? 1 : i % 4);
        }
    }
}

/* In 8-bit codes, over the picture but for its borders. */
static double worst_error(const Rig *rig, int border_rows)
{
    int worst = 0;

    for (int y = border_rows; y < rig->picture.rows - border_rows; y++) {
        for (int i = 2 * 30; i < 2 * (STB_WIDTH - 30); i++) {
            worst = MAX(worst, ABS(rig->decoded.words[y][i] -
                                   rig->picture.words[y][i]));
        }
    }
    return worst / 4.0;
}

/* Each row has its own level, and a slope that shows a shift of 0.25 pixel. */
static uint16_t paint_places(int x, int y, int word)
{
    return word == 1 ? 300 + y * 37 % 400 + 200 * sin(x / 10.0) : STB_NO_COLOUR;
}

static void test_alignment(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));

    paint(rig, paint_places);
    rig->source.timebase.position = 123457;
    rig_settle(rig);
    /* In 625 lines, the top and bottom rows are half blanked. */
    g_assert_cmpfloat(worst_error(rig, rig->picture.rows == 576 ? 6 : 0), <=,
                      1.25);
}

static double stripe_hz;

static uint16_t paint_stripes(int x, int y, int word)
{
    return word == 1   ? GREY + 150 * sin(2 * G_PI * x * stripe_hz / 13.5e6)
           : word == 0 ? 600
                       : 400;
}

/* A notch would turn luma at the subcarrier into colour, all 37 codes of it. */
static void test_comb_keeps_fine_luma(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));

    stripe_hz = (double)rig->source.standard->carrier_num /
                rig->source.standard->carrier_den;
    paint(rig, paint_stripes);
    rig_settle(rig);
    g_assert_cmpfloat(worst_error(rig, 8), <=, 2);
}

static int band_rows;

static uint16_t paint_bands(int x, int y, int word)
{
    const Colour *colour = &bars75[1 + y / band_rows % 6];

    return 4 * (word == 1 ? colour->y : word == 0 ? colour->cb : colour->cr);
}

/* A fixed comb would smear colour and hang dots at a horizontal edge. */
static void test_comb_adapts(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));

    /* It leans to one side; then, with no side alike, falls back to a notch. */
    for (band_rows = 16; band_rows >= 2; band_rows /= 8) {
        paint(rig, paint_bands);
        rig_settle(rig);
        g_test_message("%d rows: %.1f", band_rows, worst_error(rig, 8));
        g_assert_cmpfloat(worst_error(rig, 8), <=, 3);
    }
}

static void test_copy_protection(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));

    rig->source.copy_protection = true;
    /* So the pulses, at 120% of white, pass the top of the ADC. */
    rig->config.manual_gain = 3;
    rig_set_pattern(rig, STB_PATTERN_WHITE);
    rig_settle(rig);
    g_assert_true(rig->m.copy_protection && rig->m.line_locked);
    g_assert_false(rig->m.overrange);
    rig->source.copy_protection = false;
    rig_run(rig, 1);
    g_assert_false(rig->m.copy_protection);
}

/* From line 19 of each field on, sync is three quarters of its size. */
static void shrink_sync(Rig *rig)
{
    for (size_t i = 0; i < rig->count; i++) {
        int64_t tick = rig->tick + i;
        int line = tick % 540000 / 1728;

        if (line >= 18 && line < 309 && (tick + 20) % 1728 < 160) {
            rig->samples[i] -= MIN(rig->samples[i], 0) / 4;
        }
    }
}

/* "The AGC automatically compensates for the reduced sync amplitude". */
static void test_protected_sync(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig->spoil = shrink_sync;
    rig_set_pattern(rig, STB_PATTERN_RED);
    rig->source.copy_protection = true;
    rig_settle(rig);
    g_assert_true(rig->m.copy_protection);
    g_assert_cmpfloat_with_epsilon(rig_bar(rig, 3).y,
                                   rig->picture.words[0][1] / 4.0, 2);
}

static void drop_vertical_sync(Rig *rig)
{
    memset(rig->samples, 0, sizeof(*rig->samples) * 8 * 1728);
}

static void drop_lines(Rig *rig)
{
    memset(rig->samples + 20 * 1728, 0, sizeof(*rig->samples) * 6 * 1728);
}

static void test_dropouts(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig_settle(rig);
    for (int i = 0; i < 6; i++) {
        rig->spoil = i % 2 ? drop_lines : drop_vertical_sync;
        rig_run(rig, 1);
        g_assert_true(rig->m.line_locked && rig->m.colour_locked);
        g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
    }
    rig->spoil = drop_vertical_sync;
    rig_run(rig, 5);
    g_assert_true(rig->m.active && !rig->m.valid);
}

/* A tape's fields come a line or two early or late. */
static void test_wandering_fields(void)
{
    static const int lines[] = { 1, -1, 2, -2, 1, 1, -2 };
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig_settle(rig);
    for (int i = 0; i < G_N_ELEMENTS(lines); i++) {
        rig->source.timebase.position += lines[i] * 1728 + 100;
        for (int k = 0; k < 3; k++) {
            rig_run(rig, 1);
            g_assert_true(rig->m.line_locked);
            g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
        }
    }
}

/* As games consoles do: every field is a first field of 262 lines. */
static void make_progressive(Rig *rig)
{
    const int64_t field = 262 * 1716;

    for (size_t done = 0, part; done < rig->count; done += part) {
        int64_t at = (rig->tick + done) % field;

        part = MIN(rig->count - done, field - at);
        stb_encoder_render(rig->encoder, &rig->source, at, part,
                           rig->samples + done);
    }
}

static void test_progressive(void)
{
    g_autoptr(Rig) rig = rig_new(STB_NTSC);

    rig->spoil = make_progressive;
    rig_settle(rig);
    for (int i = 0; i < 4; i++) {
        int parity = rig->field.parity;

        rig_run(rig, 1);
        g_assert_true(rig->m.line_locked && rig->m.is_525);
        g_assert_cmpint(rig->field.parity, !=, parity);
        g_assert_cmpint(rig->field.lines, ==, 262);
        g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
    }
}

static void expect_same_run(const Rig *a, const Rig *b)
{
    g_assert_cmpint(a->tick, ==, b->tick);
    g_assert_cmpmem(&a->m, sizeof(a->m), &b->m, sizeof(b->m));
    g_assert_true(a->field.raster == b->field.raster);
    g_assert_cmpint(a->field.parity, ==, b->field.parity);
    g_assert_cmpint(a->field.lines, ==, b->field.lines);
    g_assert_cmpint(a->field.slip, ==, b->field.slip);
}

/* One decoder runs on; the other is new for each field, and often blind. */
static void test_snapshots(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(Rig) a = rig_new(STB_PAL);
    g_autoptr(Rig) b = rig_new(STB_PAL);
    int pictures = 0;

    for (int i = 0; i < 80; i++) {
        uint8_t state[STB_DECODER_MAX_STATE];
        size_t size = stb_decoder_save(b->decoder, state);

        stb_decoder_free(b->decoder);
        b->decoder = stb_decoder_new();
        g_assert_null(stb_decoder_load(b->decoder, state, size));
        if (i % 10 == 0) {
            a->source.standard = &stb_standards[i % 20 ? STB_NTSC : STB_PAL];
            a->source.timebase.ppm = g_rand_int_range(rand, -50000, 50000);
            a->source.jitter_ns = g_rand_int_range(rand, 0, 1000);
            rig_set_level(a, g_rand_int_range(rand, 50, 150));
            b->source = a->source;
            b->snr_db = a->snr_db = g_rand_int_range(rand, 23, 50);
        }
        b->want_pixels = g_rand_boolean(rand);
        rig_run(a, 1);
        rig_run(b, 1);
        expect_same_run(a, b);
        if (b->want_pixels && a->field.rows) {
            size_t bytes = a->field.rows * a->field.stride * sizeof(uint16_t);

            g_assert_cmpmem(a->field.words, bytes, b->field.words, bytes);
            pictures++;
        }
        g_assert_true(b->want_pixels || !b->field.rows);
    }
    g_assert_cmpint(pictures, >, 10);
}

/* The state's second member is the analog gain, which could once be -1. */
static void test_stored_gain(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    uint8_t state[STB_DECODER_MAX_STATE];
    size_t size;

    rig_settle(rig);
    size = stb_decoder_save(rig->decoder, state);
    memset(state + 2 * STATE_WORD, 0xff, STATE_WORD);
    g_assert_null(stb_decoder_load(rig->decoder, state, size));
    rig_run(rig, 2);
    g_assert_true(rig->m.line_locked);
    g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
}

static void test_impossible_state(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    uint8_t fresh[STB_DECODER_MAX_STATE], good[STB_DECODER_MAX_STATE];
    uint8_t bad[STB_DECODER_MAX_STATE];
    size_t size = stb_decoder_save(rig->decoder, fresh);

    rig_settle(rig);
    g_assert_cmpuint(stb_decoder_save(rig->decoder, good), ==, size);
    g_assert_nonnull(stb_decoder_load(rig->decoder, good, 0));
    g_assert_nonnull(stb_decoder_load(rig->decoder, good, size - 1));
    g_assert_nonnull(stb_decoder_load(rig->decoder, good, size + 1));
    for (size_t top = STATE_WORD - 1; top < size; top += STATE_WORD) {
        g_assert_null(stb_decoder_load(rig->decoder, good, size));
        memcpy(bad, good, size);
        bad[top] ^= 0x40;
        g_assert_nonnull(stb_decoder_load(rig->decoder, bad, size));
        stb_decoder_save(rig->decoder, bad);
        g_assert_cmpmem(bad, size, fresh, size);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add_for_standards("/alignment", test_alignment);
    add_for_rasters("/comb/keeps-fine-luma", test_comb_keeps_fine_luma);
    add_for_rasters("/comb/adapts", test_comb_adapts);
    add_for_rasters("/copy-protection", test_copy_protection);
    g_test_add_func("/protected-sync", test_protected_sync);
    g_test_add_func("/dropouts", test_dropouts);
    g_test_add_func("/wandering-fields", test_wandering_fields);
    g_test_add_func("/progressive", test_progressive);
    g_test_add_func("/snapshots", test_snapshots);
    g_test_add_func("/stored-gain", test_stored_gain);
    g_test_add_func("/impossible-state", test_impossible_state);
    return g_test_run();
}
