/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Notices where a joined TS or VOB goes on in other streams or codecs. FFmpeg
 * does not follow that, so a part of the file does not play.
 */
#ifndef STB_CHANGES_H
#define STB_CHANGES_H

#include "streams.h"

/* Zeroed, it is ready for the start of a file. */
typedef struct StbChanges {
    GError *found; /* the first change */
    GArray *runs;  /* by stream index */
    int64_t scanned;
    uint8_t types[2]; /* of the video and the sound, in the first table */
} StbChanges;

/*
 * Must see every packet from the start, before it is restamped. It makes FFmpeg
 * give it the packets of streams that nobody plays.
 */
void stb_changes_watch(StbChanges *changes, StbMediaFile *file,
                       AVFormatContext *format, const StbStreams *played,
                       const AVPacket *packet);
void stb_changes_clear(StbChanges *changes);

#endif
