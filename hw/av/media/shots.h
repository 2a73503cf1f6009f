/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The decoded frames of a video track, found by their time. */
#ifndef STB_SHOTS_H
#define STB_SHOTS_H

#include "look.h"
#include "track.h"

/* Decoded frames that are kept, for observers that lag behind one another. */
#define STB_SHOTS_KEPT 8

typedef struct StbShot {
    AVFrame *frame;
    int64_t tick; /* from the first frame */
    int64_t span; /* how long it lasts by its own account, in ticks */
    StbLook look;
} StbShot;

typedef struct StbShots {
    StbTrack track;
    bool is_pipe;
    bool timed;   /* its frames have times; otherwise they are counted */
    bool keyless; /* a seek has failed, so it is quicker to decode on */
    enum AVFieldOrder field_order; /* the container's, if that is to rule */
    AVRational rate;
    int64_t usual_span;
    int64_t origin_pts;
    int64_t pipe_lag; /* a pipe waits while nobody watches */

    StbShot kept[STB_SHOTS_KEPT]; /* in order of time, the latest last */
    int count;
    bool ended;
} StbShots;

/*
 * Decodes the first frame, and unless it is a pipe the second too, so that
 * "ended" then means a still. Close it even if this fails.
 */
bool stb_shots_open(StbShots *shots, StbMediaFile *file, uint32_t programme,
                    GError **error);
void stb_shots_close(StbShots *shots);

/* Call after moving the track. */
void stb_shots_forget(StbShots *shots);

int64_t stb_shots_pts_to_tick(const StbShots *shots, int64_t pts);
int64_t stb_shots_tick_to_pts(const StbShots *shots, int64_t tick);

/* The last frame that starts at or before the tick, until the next call. */
const StbShot *stb_shots_find(StbShots *shots, int64_t tick, GError **error);

#endif
