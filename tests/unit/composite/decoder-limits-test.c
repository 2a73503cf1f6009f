/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The limits in the MAX9526's datasheet, and what its status says past them. */
#include "rig.h"

typedef struct Impairment {
    int level, ppm, snr_db, jitter_ns;
    StbClockMode clock;
} Impairment;

static Rig *impaired(const void *standard, Impairment impairment)
{
    Rig *rig = rig_new(GPOINTER_TO_INT(standard));

    rig_set_level(rig, impairment.level ?: 100);
    rig->source.timebase.ppm = impairment.ppm;
    rig->source.jitter_ns = impairment.jitter_ns;
    rig->snr_db = impairment.snr_db;
    rig->config.clock = impairment.clock;
    return rig;
}

/* It locks in time, stays locked with whole fields, and shows the bars. */
static StbMeasurement expect_good(const void *standard, Impairment impairment)
{
    g_autoptr(Rig) rig = impaired(standard, impairment);
    const StbRaster *raster = rig->source.standard->raster;

    g_assert_true(rig_locks_in_time(rig));
    for (int i = 0; i < 8; i++) {
        int parity = !rig->field.parity;

        rig_run(rig, 1);
        g_assert_true(rig->m.active && rig->m.valid && rig->m.line_locked);
        g_assert_true(rig->m.colour_locked && !rig->m.weak_burst);
        g_assert_false(rig->m.copy_protection);
        g_assert_cmpint(rig->m.nonstandard, ==, impairment.ppm != 0);
        g_assert_cmpint(rig->m.is_525, ==, raster->lines == 525);
        g_assert_true(rig->field.raster == raster);
        g_assert_cmpint(rig->field.parity, ==, parity);
        g_assert_cmpint(rig->field.lines, ==, raster->field_lines[parity]);
        g_assert_cmpint(rig->field.rows, ==, raster->active_lines[parity]);
    }
    /* Heavy noise is clipped at the sync tip and at the ends of the codes. */
    g_assert_cmpfloat(rig_bars_error(rig), <=, impairment.snr_db ? 6 : 1);
    return rig->m;
}

static StbMeasurement settled(const void *standard, Impairment impairment)
{
    g_autoptr(Rig) rig = impaired(standard, impairment);

    rig->want_pixels = false;
    rig_settle(rig);
    return rig->m;
}

static void test_nominal(const void *standard)
{
    g_assert_false(expect_good(standard, (Impairment){ 0 }).overrange);
}

static void test_line_rate(const void *standard)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        StbMeasurement m =
            settled(standard, (Impairment){ .ppm = sign * 100000 });

        g_assert_true(m.active && !m.line_locked && !m.valid);
        expect_good(standard, (Impairment){ .ppm = sign * 50000 });
        expect_good(standard, (Impairment){ .ppm = sign * 50000,
                                            .clock = STB_CLOCK_LINE_LOCKED });
    }
}

/* At some rates the subcarrier turns by a whole cycle more in each line. */
static void test_any_line_rate(const void *standard)
{
    static const int rates[] = { 100, -700, 1762, 3524, -4396, 21111, -33333 };

    for (int i = 0; i < G_N_ELEMENTS(rates); i++) {
        expect_good(standard, (Impairment){ .ppm = rates[i] });
    }
}

static void test_noise(const void *standard)
{
    StbMeasurement m = settled(standard, (Impairment){ .snr_db = 8 });

    g_assert_true(!m.line_locked && m.overrange);
    expect_good(standard, (Impairment){ .snr_db = 23 });
    expect_good(standard, (Impairment){ .snr_db = 23, .level = 54 });
    expect_good(standard, (Impairment){ .snr_db = 23, .ppm = -50000 });
}

/* The sync tip is 46 mV above the ADC's floor: 2 sigma at 30 dB, 9 at 43 dB. */
static void test_noise_below_range(const void *standard)
{
    StbMeasurement m = settled(standard, (Impairment){ .snr_db = 30 });

    g_assert_true(m.line_locked && m.overrange);
    g_assert_false(settled(standard, (Impairment){ .snr_db = 43 }).overrange);
}

static void test_jitter(const void *standard)
{
    Impairment async = { .jitter_ns = 5000, .clock = STB_CLOCK_ASYNC };
    Impairment locked = { .jitter_ns = 160, .clock = STB_CLOCK_LINE_LOCKED };

    expect_good(standard, async);
    async.ppm = 50000;
    expect_good(standard, async);
    async.jitter_ns = 12000;
    g_assert_false(settled(standard, async).line_locked);

    expect_good(standard, locked);
    locked.jitter_ns = 500;
    g_assert_false(settled(standard, locked).line_locked);
}

static StbMeasurement white_at(const void *standard, int level)
{
    g_autoptr(Rig) rig = impaired(standard, (Impairment){ .level = level });

    rig_set_pattern(rig, STB_PATTERN_WHITE);
    rig_settle(rig);
    g_assert_true(rig->m.line_locked && rig->m.colour_locked);
    return rig->m;
}

/*
 * A percent is 5 mV at the pin, where the least input is 270 mV. The lowest
 * gain has 752 mV, less 32 codes below sync, so white clips above 728 mV.
 */
static void test_level(const void *standard)
{
    StbMeasurement m;

    for (int level = 54; level <= 130; level += 19) {
        g_assert_false(
            expect_good(standard, (Impairment){ .level = level }).overrange);
    }
    g_assert_false(white_at(standard, 143).overrange);
    g_assert_true(white_at(standard, 146).overrange);
    g_assert_true(white_at(standard, 166).overrange);
    /* Sync of 50 mV at the pin is 33.3% of PAL's, and 35% of NTSC's. */
    g_assert_true(settled(standard, (Impairment){ .level = 36 }).active);
    m = settled(standard, (Impairment){ .level = 33 });
    g_assert_false(m.active || m.line_locked);
}

static int64_t plugged_at;

static void silence_until_plugged(Rig *rig)
{
    memset(rig->samples, 0,
           CLAMP(plugged_at - rig->tick, 0, (int64_t)rig->count) * 2);
}

static void choose_source(Rig *rig, GRand *rand)
{
    rig->source.standard =
        &stb_standards[g_rand_boolean(rand) ? STB_PAL : STB_NTSC];
    rig->source.timebase.position += g_rand_int_range(rand, 20000, 430000);
    rig->source.timebase.ppm =
        g_rand_boolean(rand) ? 0 : g_rand_int_range(rand, -50000, 50001);
    rig_set_level(rig, g_rand_int_range(rand, 54, 167));
    rig->snr_db = g_rand_boolean(rand) ? 0 : g_rand_int_range(rand, 23, 40);
}

/* From any moment of a run and of the signal, within the limits. */
static void test_lock_time(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig->want_pixels = false;
    rig->spoil = silence_until_plugged;
    for (int round = 0; round < (g_test_slow() ? 3000 : 60); round++) {
        int64_t frame;

        choose_source(rig, rand);
        frame = INT64_C(2000000) * rig->source.standard->raster->field_ticks /
                (1000000 + rig->source.timebase.ppm);
        plugged_at = rig->tick + g_rand_int_range(rand, 700000, 1300000);
        while (rig->tick + stb_decoder_wanted(rig->decoder) <=
               plugged_at + 3 * frame) {
            rig_run(rig, 1);
            g_assert_true(rig->tick > plugged_at || !rig->m.active);
            g_assert_true(rig->tick > plugged_at + frame || !rig->m.valid);
        }
        g_assert_true(rig->m.line_locked && rig->m.colour_locked);
    }
}

/* With no gap between them: a change of input, or of standard. */
static void test_change_of_source(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig->want_pixels = false;
    for (int round = 0; round < (g_test_slow() ? 3000 : 40); round++) {
        choose_source(rig, rand);
        g_assert_true(rig_locks_in_time(rig) && rig->m.colour_locked);
        g_assert_true(rig->field.raster == rig->source.standard->raster);
    }
}

/* With no signal it keeps the last timing, which after a reset is 525 lines. */
static void test_no_signal(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    int64_t start;

    rig_set_level(rig, 0);
    rig_run(rig, 4);
    g_assert_cmpint(rig->tick, ==, 2 * 525 * 1716);
    rig_set_level(rig, 100);
    rig_settle(rig);
    rig_set_level(rig, 0);
    rig_run(rig, 1);
    g_assert_false(rig->m.active || rig->m.valid || rig->m.line_locked ||
                   rig->m.colour_locked || rig->m.overrange);
    g_assert_cmpint(rig->field.rows, ==, 0);
    start = rig->tick;
    rig_run(rig, 4);
    g_assert_cmpint(rig->tick - start, ==, 2 * 625 * 1728);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add_for_standards("/nominal", test_nominal);
    add_for_rasters("/line-rate", test_line_rate);
    add_for_rasters("/any-line-rate", test_any_line_rate);
    add_for_standards("/noise", test_noise);
    add_for_rasters("/noise-below-range", test_noise_below_range);
    add_for_rasters("/jitter", test_jitter);
    add_for_rasters("/level", test_level);
    g_test_add_func("/lock-time", test_lock_time);
    g_test_add_func("/change-of-source", test_change_of_source);
    g_test_add_func("/no-signal", test_no_signal);
    return g_test_run();
}
