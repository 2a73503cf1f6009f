/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each of the MAX9526's settings does to a waveform. */
#include <complex.h>
#include <math.h>
#include "decoder-private.h"
#include "rig.h"

#define WHITE 0
#define RED 5
#define BLACK 7

static Rig *raw_rig(StbStandardId standard)
{
    Rig *rig = rig_new(standard);

    rig->raw = g_new(uint16_t, 2 * STB_DECODER_MAX_SAMPLES);
    return rig;
}

/* The mean code over 1 us, from a time on line n of a 625-line run. */
static double raw_level(const Rig *rig, int n, double us)
{
    int64_t start = rig->tick - rig->count;
    int64_t at = (start / 1728 + n) * 1728 - start + lround(27 * us);
    double sum = 0;

    for (int i = 0; i < 54; i++) {
        sum += rig->raw[2 * at + i];
    }
    return sum / 54;
}

static double raw_tip(const Rig *rig, int n)
{
    return raw_level(rig, n, 2);
}

static double raw_sync(const Rig *rig)
{
    return raw_level(rig, 100, 8.4) - raw_tip(rig, 100);
}

/* "Sets the sync level to code 32" and "until the sync amplitude is 208". */
static void test_analog_agc(void)
{
    g_autoptr(Rig) rig = raw_rig(STB_PAL);

    for (int level = 100; level >= 42; level -= 14) {
        rig_set_level(rig, level);
        rig_settle(rig);
        g_assert_cmpfloat_with_epsilon(raw_tip(rig, 100), 32, 1);
        g_assert_cmpfloat_with_epsilon(raw_sync(rig), 208, 11);
    }
}

static void test_table_7(void)
{
    static const int full_scale_mv[] = {
        752, 683, 626, 578, 535, 500, 469, 441,
        417, 394, 375, 357, 341, 326, 313, 300
    };
    g_autoptr(Rig) rig = raw_rig(STB_PAL);

    rig_set_pattern(rig, STB_PATTERN_WHITE);
    rig_settle(rig);
    for (int code = 0; code < 16; code++) {
        rig->config.manual_gain = code;
        rig_run(rig, 2);
        g_assert_cmpfloat_with_epsilon(raw_sync(rig),
                                       150.0 * 1024 / full_scale_mv[code], 1);
        /* 500 mV must fit above code 32. */
        g_assert_cmpint(rig->m.overrange, ==, code >= 5);
    }
}

static void test_composite_agc(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig_set_level(rig, 70);
    rig->config.manual_gain = 0;
    rig_settle(rig);
    g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
    /* Frozen, it takes sync to be 208 codes. */
    rig->config.composite_frozen = true;
    rig_run(rig, 2);
    g_assert_cmpfloat_with_epsilon(rig_bar(rig, WHITE).y,
                                   16 + 219 * (105.0 * 1024 / 752) / 208, 1);
}

static void test_chroma_agc(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));

    rig->source.chroma_gain = STB_UNITY / 2;
    rig_settle(rig);
    g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
    rig->config.chroma_frozen = true;
    rig->source.chroma_gain = STB_UNITY / 4;
    rig_run(rig, 2);
    g_assert_cmpfloat_with_epsilon(rig_bar(rig, RED).cr, 128 + 84 / 2.0, 1);
    /* A reset leaves it frozen at its default. */
    stb_decoder_reset(rig->decoder);
    rig_settle(rig);
    g_assert_cmpfloat_with_epsilon(rig_bar(rig, RED).cr, 128 + 84 / 4.0, 1);
}

static void test_colour_kill_threshold(void)
{
    static const int thresholds_mv[] = { 19, 25, 27, 29, 30, 31, 35,
                                         39, 40, 41, 43, 45, 48, 51 };
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig_settle(rig);
    for (int i = 0; i < G_N_ELEMENTS(thresholds_mv); i++) {
        rig->config.kill_mv = thresholds_mv[i];
        for (int mv = thresholds_mv[i] - 1; mv <= thresholds_mv[i] + 1;
             mv += 2) {
            rig->source.chroma_gain = STB_UNITY / 150 * mv;
            rig_run(rig, 1);
            g_assert_cmpint(rig->m.weak_burst, ==, mv < thresholds_mv[i]);
            g_assert_true(rig->m.colour_locked);
        }
    }
    rig->source.chroma_gain = 0;
    rig->config.kill_mv = 0;
    rig_run(rig, 1);
    g_assert_true(rig->m.valid && !rig->m.weak_burst && !rig->m.colour_locked);
}

/* Sync runs from code 32 to 236, or from 0 to 204 with the digital clamp. */
static void test_slice_level(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    for (int clamp = 0; clamp < 2; clamp++) {
        int tip = clamp ? 0 : 32;

        rig->config.digital_clamp = clamp;
        for (int slice = 0; slice <= 240; slice += 16) {
            bool inside = slice > tip && slice < tip + 204;

            rig->config.slice = slice;
            rig_settle(rig);
            g_test_message("clamp %d, slice %d", clamp, slice);
            g_assert_true(!inside || rig_bars_error(rig) <= 1);
            for (int i = 0; i < 2; i++) {
                int parity = rig->field.parity;

                rig_run(rig, 1);
                g_assert_true(rig->m.active);
                g_assert_cmpint(rig->m.line_locked, ==, inside);
                g_assert_cmpint(rig->field.parity, !=, parity);
            }
        }
    }
}

#define STEP_LINE 100
#define STEP_MV 800

static void add_step(Rig *rig)
{
    for (size_t i = STEP_LINE * 1728; i < rig->count; i++) {
        rig->samples[i] += STEP_MV * STB_VOLT / 1000;
    }
}

/*
 * Into 0.1 uF, each microamp moves the pin by 0.64 mV in a line. It is
 * measured to one line.
 */
static void test_restore_current(void)
{
    for (int ua = 3; ua <= 24; ua *= 2) {
        g_autoptr(Rig) rig = raw_rig(STB_PAL);
        int lines = 240 / ua;
        double codes;

        rig->config.restore_ua = ua;
        rig_settle(rig);
        rig->spoil = add_step;
        rig_run(rig, 1);
        codes =
            raw_tip(rig, STEP_LINE + 4) - raw_tip(rig, STEP_LINE + 4 + lines);
        g_assert_cmpfloat_with_epsilon(codes * 752 / 1024 / lines / ua, 0.64,
                                       0.64 / lines);
    }
}

static void add_hum(Rig *rig)
{
    for (size_t i = 0; i < rig->count; i++) {
        rig->samples[i] += STB_VOLT / 25.0 *
                           sin(2 * G_PI * 600 * (rig->tick + i) / STB_TICK_HZ);
    }
}

/* "Gives higher frequency tracking of input signals." */
static void test_digital_clamp(void)
{
    double ripple[2];

    for (int clamp = 0; clamp < 2; clamp++) {
        g_autoptr(Rig) rig = rig_new(STB_PAL);

        rig->config.digital_clamp = clamp;
        rig->spoil = add_hum;
        rig_settle(rig);
        g_assert_true(rig->m.line_locked);
        ripple[clamp] = rig_bar_noise(rig, 1);
    }
    g_assert_cmpfloat(ripple[1], <, ripple[0] / 2);
}

/* The RMS wander, in ns, of the edge from white to black in mid line. */
static double edge_wander(Rig *rig)
{
    double sum = 0, squares = 0;
    int rows = 400;

    for (int y = 0; y < STB_MAX_ROWS; y++) {
        for (int x = 0; x < STB_ROW_WORDS; x++) {
            rig->picture.words[y][x] = x % 2 == 0      ? STB_NO_COLOUR
                                       : x < STB_WIDTH ? STB_WHITE
                                                       : STB_BLACK;
        }
    }
    rig_settle(rig);
    for (int y = 40; y < 40 + rows; y++) {
        double pixels = 0;

        for (int x = 330; x < 390; x++) {
            pixels += (rig->decoded.words[y][2 * x + 1] - STB_BLACK) / 876.0;
        }
        sum += pixels;
        squares += pixels * pixels;
    }
    return sqrt(squares / rows - pow(sum / rows, 2)) * 1000 / 13.5;
}

static void test_pll_bandwidth(void)
{
    static const int bandwidths[] = { 180, 500, 1000, 2000 };
    double last = INFINITY;

    for (int i = 0; i < G_N_ELEMENTS(bandwidths); i++) {
        g_autoptr(Rig) rig = rig_new(STB_PAL);
        double wander;

        rig->source.jitter_ns = 100;
        rig->config.pll_hz = bandwidths[i];
        wander = edge_wander(rig);
        g_assert_cmpfloat(wander, <, last * 0.95);
        last = wander;
    }
}

/* How much of a wander of the sync edges the PLL passes on, in dB. */
static double pll_gain_db(int bandwidth_hz, double hz)
{
    g_autofree Raster *raster = g_new0(Raster, 1);
    double complex in = 0, out = 0;

    raster->count = raster->found = STB_MAX_FIELD_LINES;
    raster->period = 1728 << PERIOD_SHIFT;
    for (int n = 0; n <= raster->count; n++) {
        raster->lines[n].plain = true;
        raster->lines[n].edge =
            n * 1728 * TICK + lround(NS(80) * sin(2 * G_PI * hz * n / 15625));
    }
    g_assert_true(stb_clock_line_locked(raster, bandwidth_hz));
    for (int n = 100; n < raster->count; n++) {
        double complex weight = pow(sin(G_PI * (n - 100) / 300), 2) *
                                cexp(2 * G_PI * I * hz * n / 15625);

        in += (raster->lines[n].edge - n * 1728 * TICK) * weight;
        out += (raster->lines[n].start - n * 1728 * TICK) * weight;
    }
    return 20 * log10(cabs(out / in));
}

/* Each of PLLBW's bandwidths is the 3 dB point, to within 5%. */
static void test_pll_corner(void)
{
    static const int hz[] = { 180, 250, 375, 500, 750, 1000, 1500, 2000 };

    for (int i = 0; i < G_N_ELEMENTS(hz); i++) {
        g_test_message("%d Hz: %.2f dB", hz[i], pll_gain_db(hz[i], hz[i]));
        g_assert_cmpfloat(pll_gain_db(hz[i], 0.95 * hz[i]), >, -3.01);
        g_assert_cmpfloat(pll_gain_db(hz[i], 1.05 * hz[i]), <, -3.01);
    }
}

static void test_time_base_correction(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig->source.jitter_ns = 5000;
    rig->config.clock = STB_CLOCK_ASYNC;
    g_assert_cmpfloat(edge_wander(rig), <, 15);
}

/* "100ppm ... approximately 23 extra or fewer pixels on the first line". */
static void test_async_slip(void)
{
    for (StbClockMode clock = STB_CLOCK_AUTO; clock <= STB_CLOCK_ASYNC;
         clock++) {
        for (int ppm = -100; ppm <= 100; ppm += 100) {
            g_autoptr(Rig) rig = rig_new(STB_NTSC);
            int slip = 0;

            rig->config.clock = clock;
            rig->source.timebase.ppm = ppm;
            rig_settle(rig);
            for (int i = 0; i < 4; i++) {
                rig_run(rig, 1);
                slip += rig->field.slip;
            }
            g_assert_cmpint(rig->m.nonstandard, ==, ppm != 0);
            g_assert_cmpfloat_with_epsilon(
                slip / 4.0, clock == STB_CLOCK_LINE_LOCKED ? 0 : -0.225 * ppm,
                1);
        }
    }
}

#define TONE_MV 300
/* At the lowest gain, in ADC codes and in luma codes. */
#define TONE_RAW (TONE_MV / 2.0 * 1024 / 752)
#define TONE_LUMA (TONE_MV * 876 / 700.0)

static double tone_hz;

/* In the middle of each line, at the connector. */
static void add_tone(Rig *rig)
{
    for (size_t i = 10 * 1728; i < rig->count; i++) {
        int64_t tick = rig->tick + i;
        int place = stb_timebase_position(&rig->source.timebase, tick) % 1728;

        if (place >= 400 && place < 1600) {
            rig->samples[i] += lround(STB_VOLT * TONE_MV / 1000.0 *
                                      sin(2 * G_PI * tone_hz * tick / 27e6));
        }
    }
}

/* The power of the tone alone in some codes, so that rounding hides nothing. */
static double tone_power(const uint16_t *codes, int count, int stride,
                         double rate_hz)
{
    double complex sum = 0;
    double mean = 0;

    for (int i = 0; i < count; i++) {
        mean += (double)codes[i * stride] / count;
    }
    for (int i = 0; i < count; i++) {
        sum += (codes[i * stride] - mean) * pow(sin(G_PI * i / count), 2) *
               cexp(2 * G_PI * I * tone_hz * i / rate_hz);
    }
    return pow(4 * cabs(sum) / count, 2);
}

/* The gain of a tone, in dB, to the raw codes and to luma. */
static void tone_gains(Rig *rig, double hz, double *raw_db, double *luma_db)
{
    enum {
        LINES = 16
    };
    double raw = 0, luma = 0;
    const StbTimebase *timebase = &rig->source.timebase;
    int64_t line = stb_timebase_position(timebase, rig->tick) / 1728 + 100;
    int64_t start = stb_timebase_tick(timebase, line * 1728 + 500) - rig->tick;

    tone_hz = hz;
    rig_run(rig, 1);
    for (int n = 0; n < LINES; n++) {
        raw += tone_power(rig->raw + 2 * (start + n * 1728), 2000, 1, 54e6);
        luma += tone_power(rig->field.words + (100 + n) * rig->field.stride +
                               2 * 100 + 1,
                           500, 2, 13.5e6);
    }
    *raw_db = 10 * log10(raw / LINES / pow(TONE_RAW, 2));
    *luma_db = 10 * log10(luma / LINES / pow(TONE_LUMA, 2));
    g_test_message("%.2f MHz: %.2f dB raw, %.2f dB luma", hz / 1e6, *raw_db,
                   *luma_db);
}

/* "1dB of passband flatness to 5.5MHz", "45dB ... greater than 9MHz". */
static void test_alias_filter(void)
{
    g_autoptr(Rig) rig = raw_rig(STB_PAL);
    double raw, luma, least = 0, most = 0;

    rig_set_pattern(rig, STB_PATTERN_GREEN);
    rig->source.chroma_gain = 0;
    /* So that lines start between samples, at every phase of the filter. */
    rig->source.timebase.ppm = 36;
    rig->spoil = add_tone;
    rig_settle(rig);
    for (int khz = 1000; khz <= 5500; khz += 500) {
        tone_gains(rig, khz * 1000, &raw, &luma);
        least = fmin(least, fmin(raw, luma));
        most = fmax(most, fmax(raw, luma));
    }
    g_assert_cmpfloat(most - least, <=, 1);
    for (int khz = 9000; khz < 13500; khz += 200) {
        tone_gains(rig, khz * 1000, &raw, &luma);
        g_assert_cmpfloat(fmax(raw, luma), <=, -45);
    }
    rig->config.no_alias_filter = true;
    tone_gains(rig, 9000000, &raw, &luma);
    g_assert_cmpfloat(fmin(raw, luma), >, -1);
}

static void test_wrong_colour_standard(void)
{
    for (StbStandardId sent = 0; sent < STB_STANDARD_COUNT; sent++) {
        const StbStandard *a = &stb_standards[sent];
        g_autoptr(Rig) rig = rig_new(sent);

        rig->want_pixels = false;
        rig_settle(rig);
        for (StbStandardId set = 0; set < STB_STANDARD_COUNT; set++) {
            const StbStandard *b = &stb_standards[set];

            if (a->raster != b->raster) {
                continue;
            }
            rig->config.standard[a->raster->lines == 525] = set;
            rig_run(rig, 1);
            g_assert_true(rig->m.valid && rig->m.line_locked);
            g_assert_cmpint(rig->m.colour_locked, ==,
                            a->carrier_num == b->carrier_num &&
                                a->alternating == b->alternating);
        }
    }
}

/* NTSC-J has no set-up, so to NTSC-M its black is 7.5 IRE too low. */
static void test_set_up(void)
{
    g_autoptr(Rig) rig = rig_new(STB_NTSC);

    rig->config.standard[1] = STB_NTSC_J;
    rig_settle(rig);
    g_assert_cmpfloat_with_epsilon(rig_bar(rig, BLACK).y, 16 + 219 * 0.075, 1);
}

/* Table 8: "Decoded input with 50Hz timing", whatever the input. */
static void test_forced_raster(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));
    bool is_525 = rig->source.standard->raster->lines == 525;

    rig->config.detect_lines = false;
    rig->config.is_525 = is_525;
    g_assert_true(rig_locks_in_time(rig));
    rig->config.is_525 = !is_525;
    rig_run(rig, 1);
    for (int i = 0; i < 16; i++) {
        rig_run(rig, 1);
        g_assert_true(rig->m.valid && rig->m.line_locked);
        g_assert_false(rig->m.colour_locked);
        g_assert_cmpint(rig->m.is_525, ==, is_525);
        g_assert_true(rig->field.raster == stb_raster(!is_525));
        g_assert_cmpint(rig->field.lines, ==,
                        rig->field.raster->field_lines[rig->field.parity]);
    }
    rig->config.detect_lines = true;
    rig_settle(rig);
    g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/analog-agc", test_analog_agc);
    g_test_add_func("/table-7", test_table_7);
    g_test_add_func("/composite-agc", test_composite_agc);
    add_for_rasters("/chroma-agc", test_chroma_agc);
    g_test_add_func("/colour-kill-threshold", test_colour_kill_threshold);
    g_test_add_func("/slice-level", test_slice_level);
    g_test_add_func("/restore-current", test_restore_current);
    g_test_add_func("/digital-clamp", test_digital_clamp);
    g_test_add_func("/pll-bandwidth", test_pll_bandwidth);
    g_test_add_func("/pll-corner", test_pll_corner);
    g_test_add_func("/time-base-correction", test_time_base_correction);
    g_test_add_func("/async-slip", test_async_slip);
    g_test_add_func("/alias-filter", test_alias_filter);
    g_test_add_func("/wrong-colour-standard", test_wrong_colour_standard);
    g_test_add_func("/set-up", test_set_up);
    add_for_rasters("/forced-raster", test_forced_raster);
    return g_test_run();
}
