/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writes pictures and sound to a file, losslessly and as they come. */
#ifndef STB_MONITOR_RECORDER_H
#define STB_MONITOR_RECORDER_H

#include "stb/emitter.h"
#include "stb/media-error.h"

typedef struct StbRecorder StbRecorder;

/*
 * The name's ending chooses the format. An existing file stays as it is until
 * there is something to write. With no raster, the first picture's is taken.
 */
StbRecorder *stb_recorder_new(const char *path, const StbRaster *raster,
                              GError **error);

/* Completes the file and frees the recorder. Fails if any write has. */
bool stb_recorder_close(StbRecorder *recorder, GError **error);

bool stb_recorder_takes_pictures(const StbRecorder *recorder);
const StbRaster *stb_recorder_raster(const StbRecorder *recorder);

/*
 * Frame 0 starts with the first sample, and a picture on another raster is
 * scaled. After one of these has returned false, close the recorder.
 */
bool stb_recorder_add_picture(StbRecorder *recorder, const StbPicture *picture,
                              int64_t frame);
/* The samples use all 32 bits. */
bool stb_recorder_add_sound(StbRecorder *recorder, const int32_t (*pairs)[2],
                            size_t count);

#endif
