/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tells a JPEG photo from Motion JPEG. FFmpeg goes by the file's name, and
 * without it takes a photo's previews and gain maps for more frames.
 */
#ifndef STB_JPEG_H
#define STB_JPEG_H

#include "stb/media-file.h"

typedef struct StbJpeg {
    int64_t photo_size; /* the bytes of a photo's main picture, or 0 */
    int width, height;
    bool truncated;
    bool exotic; /* arithmetic or hierarchical coding */
} StbJpeg;

/* All zeroes for a pipe, or for a file that does not start with a JPEG. */
StbJpeg stb_jpeg_inspect(StbMediaFile *file);

#endif
