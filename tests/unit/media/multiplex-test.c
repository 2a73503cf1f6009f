/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Picture and sound come from one programme of a multiplex. */
#include "play.h"

#define TS_PACKET 188

/* Each sound is a constant level. The radio's is the one that FFmpeg likes
 * best. */
static void make_multiplex(void)
{
    scratch_run(FFMPEG
                "color=white:64x48:d=1 -f lavfi -i color=black:64x48:d=1 "
                "-f lavfi -i aevalsrc=0.25:d=1 -f lavfi -i aevalsrc=0.5:d=1 "
                "-f lavfi -i aevalsrc=0.75:d=1 -map 0 -map 1 -map 2 -map 3 "
                "-map 4 -map 0 "
                "-b:a 64k -b:a:2 192k -g 1 "
                "-program title=One:program_num=11:st=0:st=2 "
                "-program title=Two:program_num=22:st=1:st=3 "
                "-program title=Radio:program_num=33:st=4 "
                "-program title=Mute:program_num=44:st=5 mux.ts");
}

static void test_choice(void)
{
    /* The luma is 0 for no picture. */
    static const struct {
        uint32_t number;
        int luma;
        double level;
    } cases[] = {
        { 0, 940, 0.25 }, { 11, 940, 0.25 }, { 22, 64, 0.5 },
        { 33, 0, 0.75 },  { 44, 940, 0 },
    };
    StbProgrammeOptions options = play_options("mux.ts");
    uint8_t digests[G_N_ELEMENTS(cases)][STB_MEDIA_DIGEST];

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(StbProgramme) p = NULL;

        options.programme = cases[i].number;
        p = play(&options);
        g_assert_cmpint(
            stb_programme_facts(p)->has_pictures ? pixel(p, 9, 360, 288)[1] : 0,
            ==, cases[i].luma);
        g_assert_cmpfloat_with_epsilon(sample_at(p, 24000, 0), cases[i].level,
                                       0.02);
        g_assert_null(stb_programme_warning(p));
        /* So a snapshot of one programme does not load into another. */
        g_assert_true(stb_programme_digest(p, digests[i], NULL));
        g_assert_true(
            !i || memcmp(digests[i], digests[i - 1], STB_MEDIA_DIGEST) != 0);
    }
}

static void test_audio_option(void)
{
    StbProgrammeOptions options = { .audio = (char *)scratch_path("mux.ts"),
                                    .programme = 22,
                                    .tone_right = -1 };
    g_autoptr(StbProgramme) p = play(&options);

    g_assert_cmpfloat_with_epsilon(sample_at(p, 24000, 0), 0.5, 0.02);
}

static void test_wrong_number(void)
{
    StbProgrammeOptions options = play_options("mux.ts");

    options.programme = 2;
    assert_options_refused(&options,
                           "no programme 2; its programmes are 11 (One), "
                           "22 (Two), 33 (Radio), 44 (Mute)");
    scratch_run(FFMPEG "color=s=16x16 -frames 2 plain.y4m");
    options.file = (char *)scratch_path("plain.y4m");
    assert_options_refused(&options, "it lists none");
}

/* The first programme's video and the second one's sound, PIDs 100h and 103h.
 */
static void test_scrambled(void)
{
    StbProgrammeOptions options = play_options("pay.ts");
    g_autoptr(StbProgramme) p = NULL;
    gsize size;
    g_autofree uint8_t *data = scratch_read(scratch_path("mux.ts"), &size);

    for (uint8_t *packet = data; packet < data + size; packet += TS_PACKET) {
        if ((packet[1] & 0x1f) == 1 && (packet[2] == 0 || packet[2] == 3)) {
            packet[3] = 0x90 | (packet[3] & 0x0f);
            memset(packet + 4, 0x5a, TS_PACKET - 4);
        }
    }
    scratch_write("pay.ts", data, size);
    options.programme = 11;
    assert_options_refused(&options, "its video is scrambled");
    options.programme = 22;
    p = play(&options);
    g_assert_nonnull(
        strstr(stb_programme_warning(p), "its sound is scrambled"));
}

static void test_changed_streams(void)
{
    static const char *const cases[][2] = {
        { "a.ts a.ts", NULL },
        { "mux.ts mux.ts", NULL },
        { "a.ts pids.ts", "is in another stream (0x" },
        { "a.ts other.ts a.ts", "is in another stream (0x30" },
        { "a.ts sound.ts", "some of its sound is in another stream (0x" },
        { "a.ts mpeg4.ts", "its video changes to another codec" },
        { "a.ts ac3.ts", "its sound changes to another codec" },
        { "a.vob ac3.vob", "some of its sound is in another stream (0x" },
    };

    scratch_run(FFMPEG "testsrc=64x48:d=1 -f lavfi -i sine=r=48000:d=1 a.ts "
                       "-mpegts_start_pid 512 pids.ts -mpegts_start_pid 768 "
                       "-mpegts_service_id 7 other.ts -streamid 1:300 sound.ts "
                       "-c:v mpeg4 mpeg4.ts -c:a ac3 ac3.ts -c:a mp2 a.vob "
                       "-c:a ac3 ac3.vob");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        StbProgrammeOptions options = play_options("joined");
        g_autoptr(StbProgramme) p = NULL;

        g_test_message("%s", cases[i][0]);
        scratch_run("cat %s >joined", cases[i][0]);
        p = play(&options);
        g_assert_nonnull(stb_programme_picture(p, 1000));
        if (cases[i][1]) {
            g_assert_nonnull(
                strstr(stb_programme_omission(p) ?: "", cases[i][1]));
        }
        g_assert_null(stb_programme_omission(p));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    make_multiplex();
    g_test_add_func("/multiplex/choice", test_choice);
    g_test_add_func("/multiplex/audio-option", test_audio_option);
    g_test_add_func("/multiplex/wrong-number", test_wrong_number);
    g_test_add_func("/multiplex/scrambled", test_scrambled);
    g_test_add_func("/multiplex/changed-streams", test_changed_streams);
    return g_test_run();
}
