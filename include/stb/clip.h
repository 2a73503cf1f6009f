/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The pictures of a video or image file, fitted to a television raster. */
#ifndef STB_CLIP_H
#define STB_CLIP_H

#include "stb/media-file.h"
#include "stb/picture.h"
#include "stb/wss.h"

typedef struct StbClip StbClip;

/*
 * The file is borrowed. Programme 0 is the one with the best video, and a NULL
 * standard picks one that suits the file.
 */
StbClip *stb_clip_open(StbMediaFile *file, uint32_t programme,
                       const StbStandard *standard, GError **error);
void stb_clip_close(StbClip *clip);

const StbStandard *stb_clip_standard(const StbClip *clip);

/* Whether it is a still or a pipe, which have no length. */
bool stb_clip_is_endless(const StbClip *clip);

/* Whether the file has sound for these pictures, playable or not. */
bool stb_clip_has_sound(const StbClip *clip);

/*
 * A whole number of frames, in ticks. It may be 0 if the clip lasts beyond the
 * tick, as a broadcast stream is read only as far as need be.
 */
int64_t stb_clip_length(StbClip *clip, int64_t tick);

/* Why a part of the file does not play, once it has been read; or NULL. */
const GError *stb_clip_omission(const StbClip *clip);

/* When the first picture is due, in microseconds on the file's own clock. */
int64_t stb_clip_origin_us(const StbClip *clip);

/*
 * The frame that holds a field of the looping clip, valid until the next call.
 * It depends only on the file and the field, whatever was asked before. Fails
 * if the file can no longer be read, or a pipe has ended or stalled.
 */
const StbPicture *stb_clip_picture(StbClip *clip, int64_t field,
                                   GError **error);

/* The wide-screen signal for that frame. It fails in the same way. */
StbWss stb_clip_shape(StbClip *clip, int64_t field, GError **error);

#endif
