/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Damaged video, picture and sound files, opened and played in any order. */
#include "fuzz.h"
#include "../unit/media/play.h"

const int fuzz_short_runs = 200;

static const char *const seeds[][2] = {
    { "a.y4m", "-an -pix_fmt yuv420p" },
    { "b.y4m", "-an -vf setfield=bff -pix_fmt yuv422p" },
    { "a.mp4", "-movflags faststart" },
    { "a.mkv", "-c:v ffv1 -c:a flac" },
    { "a.ts", "" },
    { "a.avi", "-c:a pcm_u8" },
    { "a.png", "-frames:v 1 -pix_fmt pal8" },
    { "a.jpg", "-frames:v 1" },
    { "a.wav", "-ac 6" },
    { "a.flac", "-vn" },
};

static GByteArray *read_seed(int index)
{
    const char *path = scratch_path(seeds[index][0]);
    gsize size;
    void *data;

    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        scratch_run(FFMPEG "testsrc=32x24:d=0.4 -f lavfi -i sine=d=0.4:r=16000 "
                           "-fflags +bitexact -threads 1 %s %s",
                    seeds[index][1], seeds[index][0]);
    }
    data = scratch_read(path, &size);
    return g_byte_array_new_take(data, size);
}

void fuzz_case(GRand *rand)
{
    g_autoptr(GByteArray) bytes =
        read_seed(g_rand_int_range(rand, 0, G_N_ELEMENTS(seeds)));
    StbProgrammeOptions options = play_options("damaged");
    g_autoptr(GError) error = NULL;
    g_autoptr(StbProgramme) p = NULL;

    if (!g_rand_int_range(rand, 0, 4)) {
        options.audio = g_steal_pointer(&options.file);
        options.pattern = "black";
    }
    options.standard = g_rand_boolean(rand) ? NULL : "ntsc";
    options.loop = g_rand_int_range(rand, 0, 4);
    fuzz_mutate(rand, bytes);
    scratch_write("damaged", bytes->data, bytes->len);
    p = stb_programme_open(&options, &error);
    if (!p) {
        g_assert_nonnull(strstr(error->message, scratch_path("damaged")));
        return;
    }
    for (int i = 0; i < 4; i++) {
        int64_t field = (int32_t)fuzz_value(rand) % 1000;
        int32_t pairs[2 * 100];

        g_assert_true(stb_programme_picture(p, field) ||
                      stb_programme_failure(p));
        stb_programme_sound(p, field * 960, 100, pairs);
    }
}
