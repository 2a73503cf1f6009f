/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of a file's streams to play. */
#ifndef STB_STREAMS_H
#define STB_STREAMS_H

#include <libavformat/avformat.h>
#include "stb/media-file.h"

/* Either can be NULL. FFmpeg may have no decoder for them. */
typedef struct StbStreams {
    AVStream *video;
    AVStream *sound;
} StbStreams;

/*
 * The best video and sound of one programme. For number 0, that is the one with
 * the best video; or with sound_only, the best sound. Fails for a wrong number.
 */
bool stb_streams_choose(StbStreams *streams, AVFormatContext *format,
                        uint32_t number, bool sound_only, const char *path,
                        GError **error);

#endif
