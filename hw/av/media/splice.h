/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Joined or edited broadcast streams have time stamps that jump. A splicer sees
 * the packets of the video and its sound in the file's order, and restamps them
 * on one clock that runs on.
 */
#ifndef STB_SPLICE_H
#define STB_SPLICE_H

#include <stdbool.h>
#include <libavcodec/packet.h>

/* Times are in ticks, and restamped. */
typedef struct StbStreamClock {
    bool started;
    int64_t offset; /* added to the file's stamps */
    int64_t last;   /* when the last packet is decoded */
    int64_t next;   /* when the one after it should be */
} StbStreamClock;

/* Zeroed, it is ready for the start of a file. */
typedef struct StbSplicer {
    /*
     * MPEG-1 and MPEG-2 frames are shown as the next is decoded. Where few have
     * stamps, that tells more than the PTS that FFmpeg finds or guesses.
     */
    bool by_dts;
    StbStreamClock video, sound;
    int64_t stated;       /* the last DTS of the video, before any repair */
    int64_t shown;        /* when the pictures so far end */
    int64_t heard;        /* when the sound ends, but for any that is adrift */
    int64_t doubt_ends;   /* a join before this takes the sound with it */
    bool joined;          /* the video has jumped, and the sound not yet */
    bool adrift;          /* the sound has jumped, and the video not yet */
    unsigned sound_joins; /* how often the sound's offset has changed */
} StbSplicer;

void stb_splice_video(StbSplicer *splicer, AVPacket *packet, AVRational base);
void stb_splice_sound(StbSplicer *splicer, AVPacket *packet, AVRational base);

#endif
