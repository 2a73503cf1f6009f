/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The last few seconds of a stream's packets. FFmpeg cannot seek in a stream
 * whose stamps jump, so we read through it, and then step back to a key frame.
 */
#ifndef STB_REEL_H
#define STB_REEL_H

#include <stdbool.h>
#include <glib.h>
#include <libavcodec/packet.h>

/* Zeroed, it is empty. Times are the stream's stamps. */
typedef struct StbReel {
    GQueue packets;
    GList *cursor; /* the next to play again, or NULL */
    int64_t bytes;
    int64_t latest; /* the DTS that it has reached, if it has packets */
    bool trimmed;   /* it no longer starts where the stream does */
} StbReel;

void stb_reel_clear(StbReel *reel);

/* Adds a packet as played, and drops what this much time ago does not need. */
void stb_reel_add(StbReel *reel, const AVPacket *packet, int64_t keep);

/* Goes back to the last key frame at or before pts, if it has one. */
bool stb_reel_rewind(StbReel *reel, int64_t pts);

/* Replaces the packet with the next to play again, if there is one. */
bool stb_reel_replay(StbReel *reel, AVPacket *packet);

#endif
