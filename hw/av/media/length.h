/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How long a video track is, and whether all of it is there. */
#ifndef STB_LENGTH_H
#define STB_LENGTH_H

#include "track.h"

typedef struct StbTrackLength {
    int64_t end_pts; /* where the last frame ends, if the frames have times */
    int64_t packets; /* all of them, if they have none */
} StbTrackLength;

/*
 * Reads the end of a track that is no pipe, and leaves it there. Frame_pts is
 * the usual length of a frame. Fails if the file is truncated.
 */
bool stb_track_measure(StbTrack *track, bool timed, int64_t frame_pts,
                       StbTrackLength *length, GError **error);

#endif
