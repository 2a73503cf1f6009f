/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A file's sound: its level, its timing against the pictures, and its loop. */
#include "play.h"
#include <math.h>

static void assert_tone(StbProgramme *p, int64_t from, int channel, double hz,
                        double tolerance)
{
    for (int64_t n = from; n < from + 500; n++) {
        g_assert_cmpfloat_with_epsilon(sample_at(p, n, channel),
                                       sin(2 * M_PI * hz * n / 48000) / 2,
                                       tolerance);
    }
}

static void test_tones(void)
{
    StbProgrammeOptions options = { .tone = 997, .tone_right = 0 };
    g_autoptr(StbProgramme) p = play(&options);

    assert_tone(p, 48000LL * 3600, 0, 997, 1e-6);
    assert_tone(p, 0, 1, 0, 1e-9);
}

static void test_mono_is_resampled_at_its_level(void)
{
    StbProgrammeOptions options = { .audio = (char *)scratch_path("mono.wav"),
                                    .tone_right = -1,
                                    .loop = true };
    g_autoptr(StbProgramme) p = NULL;

    scratch_run(FFMPEG "'aevalsrc=sin(2*PI*440*t)/2:s=44100' -t 1 mono.wav");
    p = play(&options);
    assert_tone(p, 1000, 0, 440, 1e-3);
    assert_tone(p, 5 * 48000 + 1000, 1, 440, 1e-3);
}

/* The pictures last 1 s. The sound is a step of 0.5 from 0.25 s to 0.75 s. */
static void test_follows_pictures(void)
{
    StbProgrammeOptions options = play_options("late.mkv");
    g_autoptr(StbProgramme) p = NULL;

    scratch_run(FFMPEG "testsrc=64x48:d=1 -itsoffset 0.25 -f lavfi -i "
                       "'aevalsrc=0.5|-0.25:s=48000:d=0.5' -c:v ffv1 "
                       "-c:a pcm_s16le late.mkv");
    p = play(&options);
    for (int64_t pass = 0; pass < 3000; pass += 1001) {
        g_assert_cmpfloat(sample_at(p, 48000 * pass + 11999, 0), ==, 0);
        g_assert_cmpfloat(sample_at(p, 48000 * pass + 12000, 0), ==, 0.5);
        g_assert_cmpfloat(sample_at(p, 48000 * pass + 35999, 1), ==, -0.25);
        g_assert_cmpfloat(sample_at(p, 48000 * pass + 36000, 1), ==, 0);
    }
}

/* AAC's noise substitution has a state, which a seek would lose. */
static void test_any_order(void)
{
    enum {
        LENGTH = 7 * 48000,
        COUNT = 300
    };
    StbProgrammeOptions options = play_options("noise.mp4");
    g_autoptr(GRand) dice = g_rand_new_with_seed(9598);
    g_autofree int32_t *all = g_new(int32_t, 2 * LENGTH);
    g_autoptr(StbProgramme) in_order = NULL, jumping = NULL;

    scratch_run(FFMPEG "testsrc=64x48:rate=30000/1001 -f lavfi -i "
                       "anoisesrc=r=44100 -t 2.5 -b:a 32k noise.mp4");
    in_order = play(&options);
    jumping = play(&options);
    stb_programme_sound(in_order, 0, LENGTH, all);
    g_assert_cmpint(all[2 * 6 * 48000], !=, 0);
    for (int i = 0; i < 20; i++) {
        int at = g_rand_int_range(dice, 0, LENGTH - COUNT);
        int32_t part[2 * COUNT];

        stb_programme_sound(jumping, at, COUNT, part);
        g_assert_cmpmem(part, sizeof(part), all + 2 * at, sizeof(part));
    }
}

/* Only one channel has sound. It must be heard, on its own side if it has one.
 */
static void test_every_channel_is_mixed(void)
{
    static const struct {
        const char *channels;
        bool left, right;
    } cases[] = {
        { "0|0|0|0|0|0|0|0|0.5", true, false },
        { "0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|0|0.5", false, true },
        { "0|0|0|0.5:c=FL+FR+TFL+TFR", false, true },
        { "0|0|0.5:c=FL+FR+TC", true, true },
        { "0.5|0:c=FL+FC", true, false },
        { "0|0|0|0|0|0|0.5:c=6.1", false, true },
        { "0|0|0|0|0.5|0:c=5.1", true, false },
    };
    StbProgrammeOptions options = { .audio = (char *)scratch_path("many.wav"),
                                    .tone_right = -1 };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(StbProgramme) p = NULL;

        scratch_run(FFMPEG "'aevalsrc=%s:s=48000:d=0.05' many.wav",
                    cases[i].channels);
        p = play(&options);
        for (int n = 0; n < 2400; n++) {
            g_assert_cmpint(sample_at(p, n, 0) > 0.04, ==, cases[i].left);
            g_assert_cmpint(sample_at(p, n, 1) > 0.04, ==, cases[i].right);
        }
        g_assert_null(stb_programme_warning(p));
    }
}

static void assert_warns_once(const char *name, const char *cause)
{
    StbProgrammeOptions options = play_options(name);
    g_autoptr(StbProgramme) p = play(&options);
    const char *warning = stb_programme_warning(p);

    g_assert_nonnull(warning);
    g_test_message("%s", warning);
    g_assert_nonnull(strstr(warning, cause));
    g_assert_null(stb_programme_warning(p));
    g_assert_nonnull(stb_programme_picture(p, 0));

    options.audio = g_steal_pointer(&options.file);
    assert_options_refused(&options, cause);
}

static void test_unplayable(void)
{
    StbProgrammeOptions options = play_options("second.mkv");
    g_autoptr(StbProgramme) p = NULL;

    scratch_run(
        FFMPEG
        "testsrc=32x24:d=0.2 -f lavfi -i aevalsrc=0.5:d=0.2 "
        "-c:a ac3 known.mp4 -c:a ac3 -bsf:a noise=1 ruined.mkv "
        "-map 0 -map 1 -map 1 -c:a:0 ac3 -c:a:1 flac two.mkv && "
        "LC_ALL=C sed 's/ac-3/qq-3/; s/dac3/dqq3/' known.mp4 >unknown.mp4 && "
        "LC_ALL=C sed s/A_AC3/A_QQ3/ two.mkv >second.mkv");
    assert_warns_once("unknown.mp4", "cannot decode its sound (qq-3)");
    assert_warns_once("ruined.mkv", "none of its sound can be decoded");

    p = play(&options);
    g_assert_null(stb_programme_warning(p));
    g_assert_cmpfloat_with_epsilon(sample_at(p, 4800, 0), 0.5, 1e-3);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sound/tones", test_tones);
    g_test_add_func("/sound/mono", test_mono_is_resampled_at_its_level);
    g_test_add_func("/sound/follows-pictures", test_follows_pictures);
    g_test_add_func("/sound/any-order", test_any_order);
    g_test_add_func("/sound/every-channel", test_every_channel_is_mixed);
    g_test_add_func("/sound/unplayable", test_unplayable);
    return g_test_run();
}
