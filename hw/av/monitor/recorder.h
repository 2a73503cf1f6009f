/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes pictures and sound to a file, losslessly and as they come. */
#ifndef STB_MONITOR_RECORDER_H
#define STB_MONITOR_RECORDER_H

#include "stb/emitter.h"
#include "stb/media-error.h"

typedef struct StbRecorder StbRecorder;

/* Rows of 0x00RRGGBB, with no padding. */
typedef struct StbRgbPicture {
    int width, height;
    uint32_t *pixels;
} StbRgbPicture;

static inline size_t stb_rgb_bytes(const StbRgbPicture *picture)
{
    return sizeof(uint32_t) * picture->width * picture->height;
}

/*
 * The name's ending chooses the format. An existing file stays as it is until
 * there is something to write. With no raster, the first picture's is taken.
 */
StbRecorder *stb_recorder_new(const char *path, const StbRaster *raster,
                              GError **error);

/* Completes the file and frees the recorder. Fails if any write has. */
bool stb_recorder_close(StbRecorder *recorder, GError **error);

bool stb_recorder_takes_pictures(const StbRecorder *recorder);
int64_t stb_recorder_frame_ticks(const StbRecorder *recorder);

/* Before anything is added: the recording takes RGB pictures, and no others. */
void stb_recorder_use_rgb(StbRecorder *recorder, int width, int height,
                          int64_t frame_ticks);

/*
 * Frame 0 starts with the first sample, and a picture of another size is
 * scaled. After one of these has returned false, close the recorder.
 */
bool stb_recorder_add_picture(StbRecorder *recorder, const StbPicture *picture,
                              int64_t frame);
bool stb_recorder_add_rgb(StbRecorder *recorder, const StbRgbPicture *picture,
                          int64_t frame);
/* The samples use all 32 bits. */
bool stb_recorder_add_sound(StbRecorder *recorder, const int32_t (*pairs)[2],
                            size_t count);

#endif
