/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One stream of a local file, demuxed and decoded by FFmpeg. */
#ifndef STB_TRACK_H
#define STB_TRACK_H

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include "changes.h"
#include "reel.h"
#include "splice.h"
#include "streams.h"

typedef enum StbTrackRole {
    STB_TRACK_VIDEO,
    STB_TRACK_SOUND,       /* that goes with the video */
    STB_TRACK_SOUND_ALONE, /* whose time stamps do not matter */
} StbTrackRole;

typedef struct StbTrack {
    StbMediaFile *file;
    StbTrackRole role;
    uint32_t programme;

    int64_t offset;
    int64_t size; /* of the part of the file that FFmpeg sees; -1 for a pipe */
    int read_error; /* the last -errno from the file */
    AVIOContext *io;
    AVFormatContext *format;
    StbStreams streams;
    AVStream *stream; /* the one of those that it decodes */
    AVRational time_base;
    enum AVFieldOrder field_order; /* as the container states it */

    bool spliced; /* the format's stamps may jump, so they are replaced */
    StbSplicer splicer;
    StbReel reel;
    StbChanges *changes; /* if set after opening, it sees every packet */

    AVCodecContext *codec;
    AVPacket *packet;
    bool has_packets, has_frames;
    bool needs_key;  /* after a seek */
    int64_t key_pts; /* frames before it lack their references */
} StbTrack;

/* Programme 0 is FFmpeg's choice. Close the track even if this fails. */
bool stb_track_tune(StbTrack *track, StbMediaFile *file, StbTrackRole role,
                    uint32_t programme, GError **error);
/* The same for the best stream of a type, taken alone. */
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

/* Fails with the reason why a track that has just opened gave no frame. */
bool stb_track_explain(StbTrack *track, GError **error);

#endif
