/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes media with the ffmpeg program, and opens it as a source does. */
#ifndef STB_PLAY_H
#define STB_PLAY_H

#include <string.h>
#include "scratch.h"
#include "stb/programme.h"

#define FFMPEG "ffmpeg -v error -y -f lavfi -i "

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

#endif
