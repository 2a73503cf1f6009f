/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decodes the waveforms of hacktv, an encoder that shares nothing with ours. */
#include <math.h>
#include "captures.h"
#include "rig.h"

typedef struct Signal {
    const char *name, *mode;
    StbStandardId standard;
    int rate_hz;
} Signal;

/*
 * hacktv shifts PAL's burst by whole pixels, so with 4 to a cycle the burst is
 * at the wrong angle to its colours. Drawn at 13.5 MHz and resampled, it is
 * not.
 */
static const Signal bars[] = {
    { "/bars/pal/13.5", "pal", STB_PAL, 13500000 },
    { "/bars/pal/4fsc", "pal --pixelrate 13500000", STB_PAL, PAL_4FSC },
    { "/bars/pal/27", "pal", STB_PAL, 27000000 },
    { "/bars/pal/data", "pal --vits --wss 4:3", STB_PAL, 27000000 },
    { "/bars/ntsc/13.5", "ntsc", STB_NTSC, 13500000 },
    { "/bars/ntsc/4fsc", "ntsc", STB_NTSC, NTSC_4FSC },
    { "/bars/ntsc/27", "ntsc", STB_NTSC, 27000000 },
};

static Rig *play(StbStandardId standard, const char *mode, int rate_hz)
{
    Rig *rig =
        rig_new_file(standard, hacktv_bars(mode, rate_hz), NULL, rate_hz);

    g_assert_true(rig_locks_in_time(rig));
    rig_run(rig, 2);
    g_assert_true(rig->field.raster == rig->source.standard->raster);
    return rig;
}

static void test_bars(const void *data)
{
    const Signal *signal = data;
    g_autoptr(Rig) rig = play(signal->standard, signal->mode, signal->rate_hz);
    double error = 0, noise = 0;

    /* Past the point at which the file loops. */
    for (int frame = 0; frame < 5; frame++) {
        rig_run(rig, 2);
        g_assert_true(rig->m.line_locked && rig->m.colour_locked);
        g_assert_false(rig->m.weak_burst || rig->m.overrange ||
                       rig->m.nonstandard || rig->m.copy_protection);
        error = fmax(error, rig_bars_error(rig));
        for (int bar = 0; bar < BARS; bar++) {
            noise = fmax(noise, rig_bar_noise(rig, bar));
        }
    }
    g_test_message("%s: off by %.2f codes, luma ripple %.2f", signal->name,
                   error, noise);
    g_assert_cmpfloat(error, <=, 1);
    g_assert_cmpfloat(noise, <=, 1);
}

/* Its PAL-M has PAL's levels, so only the hues are right. */
static void test_pal_m_hues(void)
{
    g_autoptr(Rig) rig = play(STB_PAL_M, "525pal", 27000000);

    for (int i = 1; i < BARS - 1; i++) {
        Colour bar = rig_bar(rig, i);

        g_assert_cmpfloat_with_epsilon(
            atan2(bar.cr - 128, bar.cb - 128),
            atan2(bars75[i].cr - 128, bars75[i].cb - 128), G_PI / 180);
        g_assert_cmpfloat(hypot(bar.cr - 128, bar.cb - 128), >, 75);
    }
}

static void test_copy_protection(const void *standard)
{
    g_autofree char *mode = g_strconcat(
        stb_standards[GPOINTER_TO_INT(standard)].name, " --acp", NULL);
    g_autoptr(Rig) rig = play(GPOINTER_TO_INT(standard), mode, 13500000);

    for (int i = 0; i < 4; i++) {
        rig_run(rig, 1);
        g_assert_true(rig->m.copy_protection && !rig->m.overrange);
    }
    g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
}

static void test_no_colour(void)
{
    g_autoptr(Rig) rig = play(STB_PAL, "pal --nocolour", 13500000);

    g_assert_true(rig->m.weak_burst && !rig->m.colour_locked);
    for (int i = 0; i < BARS; i++) {
        g_assert_cmpfloat_with_epsilon(rig_bar(rig, i).y, bars75[i].y, 1);
    }
}

/* Played fast or slow, subcarrier and line rate keep their ratio. */
static void test_scaled_time(void)
{
    for (int percent = 95; percent <= 105; percent += 2) {
        g_autoptr(Rig) rig = rig_new_file(STB_PAL, hacktv_bars("pal", 27000000),
                                          NULL, 270000 * percent);

        rig_settle(rig);
        g_assert_true(rig->m.line_locked && !rig->m.nonstandard);
        g_assert_cmpfloat(rig_bars_error(rig), <=, 1);
    }
}

/* At each tick of a frame, both encoders are in sync or both are not,
 * but for the 0.2 us that BT.470 allows a pulse. */
static void test_same_sync(const void *standard)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));
    const StbStandard *s = rig->source.standard;
    size_t count;
    g_autofree int16_t *theirs = hacktv_samples(s->name, 27000000, &count);
    int field = s->raster->field_ticks, differing = 0;

    rig->source.chroma_gain = 0;
    for (int tick = 0; tick < 2 * field; tick++) {
        bool ours;

        if (tick % field == 0) {
            stb_encoder_render(rig->encoder, &rig->source, tick, field,
                               rig->samples);
        }
        ours = rig->samples[tick % field] < -STB_VOLT * 0.2;
        differing = ours != (theirs[tick] < -32767 * 0.2) ? differing + 1 : 0;
        g_assert_cmpint(differing, <=, 5);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (int i = 0; i < G_N_ELEMENTS(bars); i++) {
        g_test_add_data_func(bars[i].name, &bars[i], test_bars);
    }
    g_test_add_func("/pal-m-hues", test_pal_m_hues);
    add_for_rasters("/copy-protection", test_copy_protection);
    g_test_add_func("/no-colour", test_no_colour);
    g_test_add_func("/scaled-time", test_scaled_time);
    add_for_rasters("/same-sync", test_same_sync);
    return g_test_run();
}
