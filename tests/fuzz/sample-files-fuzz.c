/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Damaged sample files and metadata: each is refused in one line, or plays. */
#include <glib/gstdio.h>
#include "captures.h"
#include "fuzz.h"
#include "rig.h"
#include "scratch.h"

#define READ 9000

const int fuzz_short_runs = 150;

/* The file that is damaged, and the one that is opened. */
static const char *const targets[][2] = {
    { "json.tbc.json", "json.tbc" },
    { "sql.tbc.db", "sql.tbc" },
    { "bare.tbc", "bare.tbc" },
    { "bare_chroma.tbc", "bare.tbc" },
    { "a.flac", "a.flac" },
    { "a.composite", "a.composite" },
    { "a.u8", "a.u8" },
};

static void make_originals(void)
{
    size_t count;
    g_autofree int16_t *samples = hacktv_samples("ntsc", NTSC_4FSC, &count);

    write_tbc("bare.tbc", samples, (TbcShape){ 910, 525, .fields = 2 }, 15360);
    scratch_write("a.composite", samples, count / 2);
    scratch_run("for n in json sql bare_chroma; do cp bare.tbc $n.tbc; done && "
                "ffmpeg -nostdin -v error -f s16le -ar 14318 -i '%s' -t 70 "
                "a.flac -t 70 -f u8 a.u8",
                hacktv_bars("ntsc", NTSC_4FSC));
    scratch_write(
        "json.tbc.json",
        "{\"videoParameters\":{\"system\":\"NTSC\",\"fieldWidth\":910,"
        "\"fieldHeight\":263,\"isSubcarrierLocked\":false,\"x\":[{}],"
        "\"sampleRate\":14318181.8},\"fields\":[{\"seqNo\":1}]}",
        -1);
    write_database("sql.tbc.db",
                   "PRAGMA page_size = 512; CREATE TABLE capture (field_width, "
                   "field_height, is_subcarrier_locked); INSERT INTO capture "
                   "VALUES (910, 263, 0)");
}

/* It gives the same samples again, after being read elsewhere. */
static void play(GRand *rand, StbSamples *samples)
{
    int64_t length = stb_samples_length(samples);
    int64_t at = fuzz_value(rand) % length - READ / 2;
    int32_t luma = fuzz_value(rand), chroma = fuzz_value(rand);
    bool loop = g_rand_boolean(rand);
    int16_t first[READ], again[READ];

    g_assert_true(
        stb_samples_render(samples, loop, luma, chroma, at, READ, first, NULL));
    for (int i = 0; i < 4; i++) {
        g_assert_true(stb_samples_render(samples, loop, luma, chroma,
                                         (int32_t)fuzz_value(rand), READ, again,
                                         NULL));
    }
    g_assert_true(
        stb_samples_render(samples, loop, luma, chroma, at, READ, again, NULL));
    g_assert_cmpmem(first, sizeof(first), again, sizeof(again));
}

static void put(const char *path, const void *data, gsize size)
{
    g_assert_true(g_file_set_contents_full(
        path, data, size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

void fuzz_case(GRand *rand)
{
    static const char *const formats[] = { "u8", "s16le", "u16le", "" };
    static const char *paths[G_N_ELEMENTS(targets)][2];
    int which = g_rand_int_range(rand, 0, G_N_ELEMENTS(targets));
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_autoptr(GError) error = NULL;
    g_autofree void *original = NULL;
    StbSamples *samples;
    uint32_t rate = 0;
    gsize size;

    if (!paths[0][0]) {
        make_originals();
        for (int i = 0; i < 2 * G_N_ELEMENTS(targets); i++) {
            paths[i / 2][i % 2] = scratch_path(targets[i / 2][i % 2]);
        }
    }
    original = scratch_read(paths[which][0], &size);
    fuzz_mutate(rand, g_byte_array_append(bytes, original, size));
    put(paths[which][0], bytes->data, bytes->len);
    if (g_rand_boolean(rand)) {
        rate = g_rand_int_range(rand, 13000000, 55000000);
    }
    stb_samples_claims(paths[which][1]);
    samples = stb_samples_open(paths[which][1],
                               g_rand_int_range(rand, 0, 8)
                                   ? NULL
                                   : formats[g_rand_int_range(rand, 0, 4)],
                               rate, &error);
    if (samples) {
        g_assert_no_error(error);
        play(rand, samples);
    } else {
        g_assert_null(strchr(error->message, '\n'));
    }
    stb_samples_close(samples);
    put(paths[which][0], original, size);
}
