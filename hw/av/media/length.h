/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How long a video track is, and whether all of it is there. */
#ifndef STB_LENGTH_H
#define STB_LENGTH_H

#include "track.h"

/*
 * A stream with no time stamps, or with stamps that may jump, has to be read
 * through. A scout does that, no further ahead than it is asked to.
 */
typedef struct StbGauge {
    StbTrack scout;
    StbChanges changes; /* that the scout has passed */
    bool timed;
    int64_t frame_pts; /* the usual length of a frame */
    int delay;         /* in frames, from decoding one to showing it */
    int64_t counted;   /* the frames' lengths so far, if they have no times */
    int64_t end_pts;   /* where the frames so far end */
    int64_t next_dts;  /* when the next packet is decoded, if that is known */
    bool lacks_pts;    /* some packets do not say when they are shown */
    bool complete;
} StbGauge;

/* For a track that is no pipe, and that is known to last until end_pts. */
void stb_gauge_init(StbGauge *gauge, const StbTrack *track, bool timed,
                    int64_t frame_pts, int64_t end_pts);
void stb_gauge_close(StbGauge *gauge);

/*
 * Completes the gauge from the end of a track that FFmpeg can seek in, and
 * leaves the track there. Fails if the file is truncated.
 */
bool stb_gauge_read_tail(StbGauge *gauge, StbTrack *track, GError **error);

/* Returns true if end_pts is the end, or false if the end is after pts. */
bool stb_gauge_reach(StbGauge *gauge, int64_t pts);

#endif
