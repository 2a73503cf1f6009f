/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sound of a file, as stereo at STB_AUDIO_HZ. */
#ifndef STB_SOUND_H
#define STB_SOUND_H

#include "stb/clip.h"

typedef struct StbSound StbSound;

/*
 * The file is borrowed. With a clip of the same file, the sound keeps in step
 * with its pictures and loops with them. Fails if it cannot be decoded or
 * mixed.
 */
StbSound *stb_sound_open(StbMediaFile *file, uint32_t programme, StbClip *clip,
                         bool loop, GError **error);
void stb_sound_close(StbSound *sound);

/* Whether its programme has no video. */
bool stb_sound_is_radio(const StbSound *sound);

/* Why some of it has been silent since it opened, or NULL. */
const GError *stb_sound_trouble(const StbSound *sound);

/* Pairs of samples. Each depends only on the file and its own position. */
void stb_sound_read(StbSound *sound, int64_t position, size_t count,
                    int32_t *out);

#endif
