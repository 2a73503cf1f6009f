/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every frame plays, in step with its sound, whatever the time stamps do. */
#include "play.h"
#include <math.h>

#define FRAME_TICKS (STB_TICK_HZ / 25)
#define FRAME_SAMPLES (STB_AUDIO_HZ / 25)
#define PART_FRAMES 24
/* Each part has a beep that starts with this frame, and lasts for two. */
#define BEEP_FRAME 10

/* What a file should show, frame by frame. */
typedef struct Film {
    int frames[2048];
    int count;
} Film;

static void film_add(Film *film, int first, int step, int count)
{
    for (int i = 0; i < count; i++) {
        film->frames[film->count++] = first + i * step;
    }
}

static void assert_length(const char *name, int frames)
{
    StbProgrammeOptions options = play_options(name);
    g_autoptr(StbProgramme) p = NULL;

    options.loop = false;
    p = play(&options);
    g_assert_cmpint(stb_programme_length(p, (int64_t)frames * FRAME_TICKS), ==,
                    (int64_t)frames * FRAME_TICKS);
}

static bool is_loud(StbProgramme *p, int64_t position)
{
    return fabs(sample_at(p, position, 0)) +
               fabs(sample_at(p, position + 12, 0)) >
           0.2;
}

/* The beep must start within 5 ms of its frame. */
static void assert_frame(StbProgramme *p, const Film *film, int64_t frame,
                         bool with_sound)
{
    int want = film->frames[frame % film->count];

    g_assert_cmpint(frame_number(p, 2 * frame), ==, want);
    if (with_sound) {
        g_assert_cmpint(is_loud(p, frame * FRAME_SAMPLES - 240), ==,
                        want == BEEP_FRAME + 1 || want == BEEP_FRAME + 2);
        g_assert_cmpint(is_loud(p, frame * FRAME_SAMPLES + 240), ==,
                        want == BEEP_FRAME || want == BEEP_FRAME + 1);
    }
}

/* In order, and then in any order, as after loading a snapshot. */
static void assert_plays(const char *name, const Film *film, bool with_sound)
{
    StbProgrammeOptions options = play_options(name);
    g_autoptr(GRand) dice = g_rand_new_with_seed(13818);
    g_autoptr(StbProgramme) in_order = play(&options), jumping = play(&options);

    assert_length(name, film->count);
    for (int frame = 0; frame < film->count + 2; frame++) {
        assert_frame(in_order, film, frame, with_sound);
    }
    for (int i = 0; i < 12; i++) {
        int frame = g_rand_int_range(dice, 0, 3 * film->count);

        assert_frame(jumping, film, frame, with_sound);
        frame += (BEEP_FRAME - film->frames[frame % film->count]) *
                 (frame > PART_FRAMES);
        assert_frame(jumping, film, frame, with_sound);
    }
}

/* Writes part0, part1 and so on: the same frames, stamped from these times. */
static void make_parts(const char *coding, double sound_seconds,
                       const double *starts, size_t count)
{
    g_autoptr(GString) outputs = g_string_new("");

    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(outputs,
                               " -c:a mp2 -threads 1 %s "
                               "-output_ts_offset %f part%zu",
                               coding, starts[i], i);
    }
    scratch_run(
        FFMPEG "nullsrc=64x48:d=%f,format=yuv420p,'geq=16+2*N:128:128' "
               "-f lavfi -i 'aevalsrc=between(t\\,0.4\\,0.48)*sin(2000*PI*t)/2:"
               "s=48000:d=%f'%s",
        PART_FRAMES / 25.0, sound_seconds, outputs->str);
}

/* The last start is just before the stamps' 33 bits run out. */
static void test_joins(const void *coding)
{
    static const double starts[] = { 1, 1.5, 3600, 30, 95442 };
    static const int order[] = { 1, 1, 0, 2, 0, 3, 3, 4, 2, 1, 0, 0 };
    g_autoptr(GString) names = g_string_new("");
    Film film = { 0 };

    make_parts(coding, 0.9, starts, G_N_ELEMENTS(starts));
    for (size_t i = 0; i < G_N_ELEMENTS(order); i++) {
        g_string_append_printf(names, " part%d", order[i]);
        film_add(&film, 0, 1, PART_FRAMES);
    }
    scratch_run("cat%s >joined", names->str);
    assert_plays("joined", &film, true);
}

/* FFmpeg's player holds the picture through a gap of up to 10 s. */
static void test_short_gap_is_kept(void)
{
    static const double starts[] = { 1, 4 };
    Film film = { 0 };

    make_parts("-q:v 1 -f mpegts", 0.9, starts, 2);
    scratch_run("cat part0 part1 >gap.ts");
    film_add(&film, 0, 1, PART_FRAMES);
    film_add(&film, PART_FRAMES - 1, 0, 75 - PART_FRAMES);
    film_add(&film, 0, 1, PART_FRAMES);
    assert_plays("gap.ts", &film, true);
}

static void test_join_waits_for_the_sound(void)
{
    static const double start = 1;
    StbProgrammeOptions options = play_options("long-sound.ts");
    g_autoptr(StbProgramme) p = NULL;
    int frame = PART_FRAMES;

    make_parts("-q:v 1 -f mpegts", 2, &start, 1);
    scratch_run("cat part0 part0 >long-sound.ts");
    p = play(&options);
    while (frame < 100 && frame_number(p, 2 * frame) != BEEP_FRAME) {
        frame++;
    }
    g_assert_cmpint(frame, ==, 50 + BEEP_FRAME);
    g_assert_true(is_loud(p, frame * FRAME_SAMPLES + FRAME_SAMPLES));
}

/* The sound of the last part is read before its first picture is whole. */
static void test_join_after_silence(void)
{
    static const double start = 1;
    static const char *const orders[] = { "mute part0", "part0 mute part0" };

    make_parts("-q:v 1 -b:a 384k -f mpegts", 0.9, &start, 1);
    scratch_run("ffmpeg -v error -y -i part0 -an -c copy -output_ts_offset 1 "
                "-f mpegts mute");
    for (int i = 0; i < 2; i++) {
        StbProgrammeOptions options = play_options("joined");
        g_autoptr(StbProgramme) p = NULL;
        int beep = i * PART_FRAMES + BEEP_FRAME + 1;

        scratch_run("cat %s >joined", orders[i]);
        p = play(&options);
        g_assert_false(is_loud(p, (int64_t)beep * FRAME_SAMPLES));
        g_assert_true(
            is_loud(p, (int64_t)(beep + PART_FRAMES) * FRAME_SAMPLES));
    }
}

/* Few of the VOB's frames have stamps, and the raw stream's DTS is a guess. */
static void test_joins_with_few_stamps(void)
{
    static const char *const codings[] = {
        "-c:v libx264 -crf 5 -bf 3 -f vob",
        "-c:v mpeg4 -q:v 1 -bf 2 -f m4v",
    };
    static const double start = 0;
    Film film = { 0 };

    film_add(&film, 0, 1, PART_FRAMES);
    film_add(&film, 0, 1, PART_FRAMES);
    for (size_t i = 0; i < G_N_ELEMENTS(codings); i++) {
        make_parts(codings[i], 0.9, &start, 1);
        scratch_run("cat part0 part0 >joined");
        assert_plays("joined", &film, false);
    }
}

/* These formats give some frames, or all, no time to be shown at. */
static void test_last_frames(void)
{
    static const char *const files[][2] = {
        { "mpeg4.avi", "-bf 2 -q 1" },
        { "ends-on-b.avi", "-bf 1 -q 1" },
        { "mpeg2.avi", "-c mpeg2video -bf 2 -q 1" },
        { "h264.avi", "-c libx264 -qp 1" },
        { "a.vob", "-bf 2 -q 1" },
        { "a.mpg", "-bf 2 -q 1" },
        { "a.m2v", "-bf 2 -q 1" },
        { "plain.m2v", "-q 1" },
        { "a.h264", "-qp 1" },
    };
    g_autoptr(GString) outputs = g_string_new("");
    Film film = { 0 };

    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_string_append_printf(outputs, " -frames 77 -threads 1 %s %s",
                               files[i][1], files[i][0]);
    }
    scratch_run(FFMPEG COUNTING("64x48", "25") "%s", outputs->str);
    film_add(&film, 0, 1, 77);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_test_message("%s", files[i][0]);
        assert_plays(files[i][0], &film, false);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/timeline/joins/mpeg2-ts", "-q:v 1 -bf 2 -f mpegts",
                         test_joins);
    g_test_add_data_func("/timeline/joins/h264-ts",
                         "-c:v libx264 -qp 1 -g 12 -f mpegts", test_joins);
    g_test_add_data_func("/timeline/joins/vob",
                         "-c:v mpeg2video -q:v 1 -bf 2 -f vob", test_joins);
    g_test_add_func("/timeline/joins/after-silence", test_join_after_silence);
    g_test_add_func("/timeline/joins/few-stamps", test_joins_with_few_stamps);
    g_test_add_func("/timeline/short-gap", test_short_gap_is_kept);
    g_test_add_func("/timeline/long-sound", test_join_waits_for_the_sound);
    g_test_add_func("/timeline/last-frames", test_last_frames);
    return g_test_run();
}
