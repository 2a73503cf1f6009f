/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Why FFmpeg got nothing from a file. Its error codes say only "invalid". */
#ifndef STB_CAUSE_H
#define STB_CAUSE_H

#include <libavformat/avformat.h>
#include "stb/media-file.h"

#define STB_MEDIA_MAX_SIDE 8192

/* Call before opening a file. From then on FFmpeg's log comes to us alone. */
void stb_cause_listen(void);

/* Call with each packet that is read. */
void stb_cause_note_packet(const AVPacket *packet);

/*
 * The cause, or NULL if none is known but damage. The stream is NULL if the
 * file did not open. Caller frees.
 */
char *stb_cause_find(StbMediaFile *file, const AVFormatContext *format,
                     const AVStream *stream);

#endif
