/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One stream of a local file, demuxed and decoded by FFmpeg. */
#ifndef STB_TRACK_H
#define STB_TRACK_H

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include "stb/media-file.h"

typedef struct StbTrack {
    StbMediaFile *file;
    enum AVMediaType type;
    int64_t offset;
    int read_error; /* the last -errno from the file */
    AVIOContext *io;
    AVFormatContext *format;
    AVStream *stream;
    AVCodecContext *codec;
    AVPacket *packet;
    bool needs_key;  /* after a seek */
    int64_t key_pts; /* frames before it lack their references */
} StbTrack;

/* Opens the best stream of the type. Close the track even if this fails. */
bool stb_track_open(StbTrack *track, StbMediaFile *file, enum AVMediaType type,
                    GError **error);
void stb_track_close(StbTrack *track);

/* Starts again, exactly as after opening. */
bool stb_track_restart(StbTrack *track, GError **error);

/* Goes to about the last key frame at or before pts, if the format can. */
bool stb_track_seek(StbTrack *track, int64_t pts);

/* The stream's next packet, in track->packet. False at the end. */
bool stb_track_read(StbTrack *track);

/* The next frame. False at the end. Damaged packets are passed over. */
bool stb_track_decode(StbTrack *track, AVFrame *frame);

#endif
