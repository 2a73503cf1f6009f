/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Measures the encoder's waveform against ITU-R BT.470 and SMPTE 170M. */
#include <complex.h>
#include <math.h>
#include "rig.h"

#define TICKS_PER_US 27.0
#define LINE_HZ_525 (4.5e6 / 286)
#define MV (STB_VOLT / 1000.0)

static const struct Published {
    double carrier_hz, sync_mv, black_mv, white_mv, burst_mv;
    int lines, burst_cycles;
    bool pal;
} published[STB_STANDARD_COUNT] = {
    [STB_PAL] = { 4433618.75, 300, 0, 700, 300, 625, 10, true },
    [STB_PAL_M] = { 909 / 4.0 * LINE_HZ_525, 286, 54, 714, 286, 525, 9, true },
    [STB_PAL_N] = { 3582056.25, 300, 0, 700, 300, 625, 9, true },
    [STB_PAL_60] = { 4433618.75, 300, 0, 700, 300, 525, 10, true },
    [STB_NTSC] = { 455 / 2.0 * LINE_HZ_525, 286, 54, 714, 286, 525, 9, false },
    [STB_NTSC_J] = { 455 / 2.0 * LINE_HZ_525, 286, 0, 714, 286, 525, 9, false },
    [STB_NTSC_443] = { 4433618.75, 286, 54, 714, 286, 525, 10, false },
};

/* The tick at a time on a line. Line 1 is the first of the first frame. */
static int64_t tick_at(const Rig *rig, int line, double us)
{
    int ticks = rig->source.standard->raster->lines == 625 ? 1728 : 1716;

    return (int64_t)(line - 1) * ticks + lround(us * TICKS_PER_US);
}

static const int16_t *render(Rig *rig, int64_t tick, size_t count)
{
    stb_encoder_render(rig->encoder, &rig->source, tick, count, rig->samples);
    return rig->samples;
}

static double level_mv(Rig *rig, int line, double us)
{
    return render(rig, tick_at(rig, line, us), 1)[0] / MV;
}

/* U + jV of the chroma at a time, in mV, against a sine of that frequency. */
static double complex phasor(Rig *rig, int line, double us, double hz)
{
    enum {
        SPAN = 40
    };
    int64_t first = tick_at(rig, line, us) - SPAN / 2;
    const int16_t *samples = render(rig, first, SPAN);
    double complex sum = 0;

    for (int i = 0; i < SPAN; i++) {
        double angle = 2 * G_PI * hz * (first + i) / STB_TICK_HZ;

        sum += samples[i] * pow(sin(G_PI * (i + 0.5) / SPAN), 2) *
               (sin(angle) + I * cos(angle));
    }
    return sum * 4 / SPAN / MV;
}

static double degrees_from(double complex z, double degrees)
{
    return carg(z * cexp(-I * degrees * G_PI / 180)) * 180 / G_PI;
}

/* The first time from a tick on, in ticks, that the signal passes a level. */
static double crossing(Rig *rig, int64_t from, double mv)
{
    const int16_t *s = render(rig, from, 2000);
    double level = mv * MV;

    for (int i = 1; i < 2000; i++) {
        if ((s[i] < level) != (s[0] < level)) {
            return from + i - (s[i] - level) / (s[i] - s[i - 1]);
        }
    }
    g_assert_not_reached();
}

static void test_levels(const void *data)
{
    const struct Published *p = &published[GPOINTER_TO_INT(data)];
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(data));

    g_assert_cmpint(rig->source.standard->raster->lines, ==, p->lines);
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 100, 2), -p->sync_mv, 1);
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 100, -0.8), 0, 2);
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 100, 13), p->white_mv, 1);
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 100, 59), p->black_mv, 1);
    /* No set-up in vertical blanking. */
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 18, 30), 0, 0.1);
    rig->source.picture = NULL;
    g_assert_cmpfloat_with_epsilon(level_mv(rig, 100, 13), p->black_mv, 1);
}

/* BT.470 allows 1 degree, which a frequency 0.003 Hz out loses in 1 s. */
static void test_burst(const void *data)
{
    const struct Published *p = &published[GPOINTER_TO_INT(data)];
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(data));
    const int16_t *samples;
    int above_half = 0;

    rig->source.luma_gain = 0;
    for (int frame = 0; frame <= 30; frame++) {
        for (int line = 100; line < 102; line++) {
            int number = frame * p->lines + line;
            double complex burst = phasor(rig, number, 6.8, p->carrier_hz);
            double degrees = !p->pal ? 180 : number % 2 ? 135 : 225;

            g_assert_cmpfloat_with_epsilon(2 * cabs(burst), p->burst_mv, 3);
            g_assert_cmpfloat_with_epsilon(degrees_from(burst, degrees), 0, 1);
        }
    }
    samples = render(rig, tick_at(rig, 100, 0), 9 * TICKS_PER_US);
    for (int i = 1; i < 9 * TICKS_PER_US; i++) {
        above_half += samples[i - 1] < p->burst_mv * MV / 4 &&
                      samples[i] >= p->burst_mv * MV / 4;
    }
    g_assert_cmpint(ABS(above_half - p->burst_cycles), <=, 1);
}

/* The vectors of 75% bars, with amplitudes from peak to peak for 700 mV. */
static void test_chroma(const void *data)
{
    static const double vectors[][2] = { { 470, 167 },   { 664, 283.5 },
                                         { 620, 241 },   { 620, 61 },
                                         { 664, 103.5 }, { 470, 347 } };
    const struct Published *p = &published[GPOINTER_TO_INT(data)];
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(data));

    rig->source.luma_gain = 0;
    for (int line = 101; line <= 102; line++) {
        for (int i = 0; i < G_N_ELEMENTS(vectors); i++) {
            double complex z =
                phasor(rig, line, 19.4 + 6.67 * i, p->carrier_hz);

            z = p->pal && line % 2 == 0 ? conj(z) : z;
            g_assert_cmpfloat_with_epsilon(
                2 * cabs(z), vectors[i][0] * (p->white_mv - p->black_mv) / 700,
                7);
            g_assert_cmpfloat_with_epsilon(degrees_from(z, vectors[i][1]), 0,
                                           1);
        }
    }
}

/* Each half line as Broad, Equalising, Line sync or none. */
static void expect_pulses(Rig *rig, int line, const char *pulses)
{
    bool is_625 = rig->source.standard->raster->lines == 625;
    double half_us = is_625 ? 32 : 31.778;

    for (int i = 0; pulses[i]; i++) {
        double start =
            tick_at(rig, line + i / 2, 0) + i % 2 * (is_625 ? 864 : 858);
        double us = pulses[i] == 'B'   ? half_us - 4.7
                    : pulses[i] == 'E' ? 2.33
                                       : 4.7;

        if (pulses[i] == '-') {
            g_assert_cmpfloat(render(rig, start + 30, 1)[0], >, -10 * MV);
            continue;
        }
        g_assert_cmpfloat_with_epsilon(crossing(rig, start - 20, -146), start,
                                       0.3);
        g_assert_cmpfloat_with_epsilon(crossing(rig, start + 20, -146),
                                       start + us * TICKS_PER_US, 1.5);
    }
}

static void test_vertical_sync(const void *data)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(data));

    rig->source.chroma_gain = 0;
    if (published[GPOINTER_TO_INT(data)].lines == 625) {
        expect_pulses(rig, 622 - 625, "L-LEEEEEBBBBBEEEEEL-L-");
        expect_pulses(rig, 310, "L-EEEEEBBBBBEEEEE-L-");
    } else {
        expect_pulses(rig, 525, "L-EEEEEEBBBBBBEEEEEEL-");
        expect_pulses(rig, 262, "L-LEEEEEEBBBBBBEEEEEE-L-");
    }
}

/* The first and last lines with no burst, in four fields. */
static void expect_burst_gaps(StbStandardId id, const int gaps[4][2])
{
    g_autoptr(Rig) rig = rig_new(id);

    rig->source.luma_gain = 0;
    for (int i = 0; i < 4; i++) {
        for (int line = gaps[i][0] - 2; line <= gaps[i][1] + 2; line++) {
            double mv = cabs(phasor(rig, line, 6.8, published[id].carrier_hz));

            g_assert_cmpint(mv < 50, ==,
                            line >= gaps[i][0] && line <= gaps[i][1]);
        }
    }
}

static void test_burst_blanking(void)
{
    static const int pal[4][2] = { { 623 - 625, 6 },
                                   { 310, 318 },
                                   { 622, 625 + 5 },
                                   { 625 + 311, 625 + 319 } };
    /* BT.470 numbers PAL-M's lines from the broad pulses: these less 3. */
    static const int pal_m[4][2] = {
        { 0, 10 }, { 262, 272 }, { 525 + 1, 525 + 11 }, { 525 + 263, 525 + 273 }
    };
    static const int ntsc[4][2] = {
        { 1, 9 }, { 264, 272 }, { 525 + 1, 525 + 9 }, { 525 + 264, 525 + 272 }
    };

    expect_burst_gaps(STB_PAL, pal);
    expect_burst_gaps(STB_PAL_M, pal_m);
    expect_burst_gaps(STB_NTSC, ntsc);
}

static void test_luma_and_chroma_add_up(void)
{
    enum {
        COUNT = 4000,
        TICK = 200000
    };
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    g_autofree int16_t *both = g_memdup2(render(rig, TICK, COUNT), 2 * COUNT);
    g_autofree int16_t *luma = NULL;

    rig->source.chroma_gain = 0;
    luma = g_memdup2(render(rig, TICK, COUNT), 2 * COUNT);
    rig->source.luma_gain = 0;
    rig->source.chroma_gain = STB_UNITY;
    render(rig, TICK, COUNT);
    for (int i = 0; i < COUNT; i++) {
        g_assert_cmpint(ABS(luma[i] + rig->samples[i] - both[i]), <=, 2);
    }
}

static void test_any_division_of_time(void)
{
    enum {
        COUNT = 12000
    };
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    StbEncoderParams *p = &rig->source;

    for (int round = 0; round < 100; round++) {
        int64_t tick = (int32_t)g_rand_int(rand) * INT64_C(3001);
        int16_t parts[COUNT];

        p->standard = &stb_standards[round % STB_STANDARD_COUNT];
        p->timebase = (StbTimebase){ g_rand_int(rand), g_rand_int(rand),
                                     g_rand_int_range(rand, -300000, 300000) };
        p->jitter_ns = g_rand_int_range(rand, 0, 20000);
        for (int at = 0, size; at < COUNT; at += size) {
            size = g_rand_int_range(rand, 1, 2500);
            size = MIN(size, COUNT - at);
            stb_encoder_render(rig->encoder, p, tick + at, size, parts + at);
            stb_noise_add(round, 30, STB_UNITY, tick + at, size, parts + at);
        }
        render(rig, tick, COUNT);
        stb_noise_add(round, 30, STB_UNITY, tick, COUNT, rig->samples);
        g_assert_cmpmem(parts, sizeof(parts), rig->samples, sizeof(parts));
    }
}

static void test_line_rate(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    double edge = 1000 * 1728 / 1.031;
    double complex burst;

    rig->source.timebase.ppm = 31000;
    g_assert_cmpfloat_with_epsilon(crossing(rig, edge - 15, -150), edge, 0.1);
    /* The subcarrier keeps its own time. */
    rig->source.luma_gain = 0;
    burst = phasor(rig, 1, edge / TICKS_PER_US + 6.5, 4433618.75);
    g_assert_cmpfloat_with_epsilon(degrees_from(burst, 135), 0, 1);
}

static void test_jitter(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);
    double most = 0, most_change = 0, last = 0;

    rig_set_pattern(rig, STB_PATTERN_BLACK);
    rig->source.chroma_gain = 0;
    rig->source.jitter_ns = 2000;
    for (int line = 10; line < 310; line++) {
        int64_t nominal = tick_at(rig, line, 0);
        double us =
            (crossing(rig, nominal - 80, -150) - nominal) / TICKS_PER_US;

        most = fmax(most, fabs(us));
        most_change = fmax(most_change, fabs(us - last));
        last = us;
    }
    g_assert_cmpfloat_with_epsilon(most, 1.85, 0.16);
    g_assert_cmpfloat_with_epsilon(most_change, 1.85, 0.16);
}

static void test_noise(void)
{
    enum {
        COUNT = 100000
    };
    g_autofree int16_t *a = g_new(int16_t, COUNT), *b = g_new(int16_t, COUNT);

    for (int snr = 10; snr <= 60; snr += 10) {
        double power = 0, shared = 0, sum = 0;

        memset(a, 0, 2 * COUNT);
        memset(b, 0, 2 * COUNT);
        stb_noise_add(1, snr, STB_UNITY / 2, 0, COUNT, a);
        stb_noise_add(2, snr, STB_UNITY / 2, 0, COUNT, b);
        for (int i = 0; i < COUNT; i++) {
            sum += a[i];
            power += a[i] * a[i];
            shared += a[i] * b[i];
        }
        g_assert_cmpfloat_with_epsilon(
            20 * log10(350 * MV / sqrt(power / COUNT)), snr, 0.1);
        g_assert_cmpfloat(fabs(shared), <, power / 50);
        g_assert_cmpfloat(fabs(sum), <, sqrt(power) * 6);
    }
}

static StbSyncPulses measure(Rig *rig, int64_t tick, int snr_db)
{
    render(rig, tick, STB_SYNC_WINDOW);
    stb_noise_add(1, snr_db, STB_UNITY, tick, STB_SYNC_WINDOW, rig->samples);
    return stb_sync_measure(rig->samples);
}

/* Wherever the window is, vertical sync and copy protection included. */
static void test_sync_separator(const void *data)
{
    const struct Published *p = &published[GPOINTER_TO_INT(data)];
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(data));

    rig_set_pattern(rig, STB_PATTERN_BARS100);
    rig->source.copy_protection = true;
    for (int64_t tick = -70000; tick < 70000; tick += 4999) {
        StbSyncPulses clean = measure(rig, tick, 100);

        g_assert_cmpfloat_with_epsilon(clean.depth_mv, p->sync_mv, 12);
        g_assert_cmpfloat_with_epsilon(clean.tip_mv, -p->sync_mv, 3);
        g_assert_cmpfloat_with_epsilon(clean.width_ns, 4700, 250);
        g_assert_cmpfloat_with_epsilon(measure(rig, tick, 23).depth_mv,
                                       p->sync_mv, 30);
    }
    rig_set_level(rig, 20);
    g_assert_cmpfloat_with_epsilon(measure(rig, 100000, 100).depth_mv,
                                   p->sync_mv / 5, 3);
}

static void test_no_sync(void)
{
    g_autoptr(Rig) rig = rig_new(STB_PAL);

    rig->source.luma_gain = 0;
    g_assert_cmpint(measure(rig, 100000, 100).depth_mv, <, 10);
    rig->source.chroma_gain = 0;
    for (int i = 0; i < 20; i++) {
        g_assert_cmpint(measure(rig, i * 100000, 1 + 6 * i).depth_mv, ==, 0);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add_for_standards("/levels", test_levels);
    add_for_standards("/burst", test_burst);
    add_for_standards("/chroma", test_chroma);
    add_for_standards("/vertical-sync", test_vertical_sync);
    g_test_add_func("/burst-blanking", test_burst_blanking);
    g_test_add_func("/luma-and-chroma-add-up", test_luma_and_chroma_add_up);
    g_test_add_func("/any-division-of-time", test_any_division_of_time);
    g_test_add_func("/line-rate", test_line_rate);
    g_test_add_func("/jitter", test_jitter);
    g_test_add_func("/noise", test_noise);
    add_for_rasters("/separator", test_sync_separator);
    g_test_add_func("/no-sync", test_no_sync);
    return g_test_run();
}
