/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes media with the ffmpeg program, and opens it as a source does. */
#ifndef STB_PLAY_H
#define STB_PLAY_H

#include <string.h>
#include "scratch.h"
#include "stb/emitter.h"
#include "stb/programme.h"

#define FFMPEG "ffmpeg -v error -y -f lavfi -i "

/* The luma of frame n is 16 + 2n. */
#define COUNTING(size, rate)                                                   \
    "nullsrc=" size ":rate=" rate ",format=yuv420p,'geq=16+2*N:128:128' "

G_DEFINE_AUTOPTR_CLEANUP_FUNC(StbProgramme, stb_programme_close)

static inline StbProgrammeOptions play_options(const char *name)
{
    return (StbProgrammeOptions){ .file = (char *)scratch_path(name),
                                  .tone_right = -1,
                                  .loop = true };
}

static inline StbProgramme *play(const StbProgrammeOptions *options)
{
    g_autoptr(GError) error = NULL;
    StbProgramme *programme = stb_programme_open(options, &error);

    g_assert_no_error(error);
    return programme;
}

static inline void assert_options_refused(const StbProgrammeOptions *options,
                                          const char *cause)
{
    const char *path = options->file ?: options->audio;
    g_autoptr(GError) error = NULL;

    g_assert_null(stb_programme_open(options, &error));
    g_test_message("%s", error->message);
    g_assert_true(path && strstr(error->message, path));
    g_assert_nonnull(strstr(error->message, cause));
}

static inline void assert_refused(const char *name, const char *cause)
{
    StbProgrammeOptions options = play_options(name);

    assert_options_refused(&options, cause);
}

/* The words Cb Y Cr Y that hold a pixel. */
static inline const uint16_t *pixel(StbProgramme *p, int64_t field, int x,
                                    int y)
{
    const StbPicture *picture = stb_programme_picture(p, field);

    g_assert_nonnull(picture);
    return &picture->words[y][x / 2 * 4];
}

/* Of COUNTING frames. */
static inline int frame_number(StbProgramme *p, int64_t field)
{
    return (pixel(p, field, 360, 240 + (field & 1))[1] - 64 + 4) / 8;
}

static inline double sample_at(StbProgramme *p, int64_t position, int channel)
{
    int32_t pair[2];

    stb_programme_sound(p, position, 1, pair);
    return (double)pair[channel] / STB_AUDIO_FULL_SCALE;
}

#endif
