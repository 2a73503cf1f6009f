/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A PAL LaserDisc has a pilot burst of 3.75 MHz on its sync tips, as large as
 * sync itself. A player takes it out, but a capture of the disc still has it.
 */
#ifndef STB_PILOT_H
#define STB_PILOT_H

#include <stdbool.h>
#include <stdint.h>

/* How many samples show whether there is a pilot: 20 lines or more. */
#define STB_PILOT_WINDOW 69120
/* How many more it reads on either side of those that it cleans. */
#define STB_PILOT_REACH 64

/* It works at the capture's own rate and levels. */
typedef struct StbPilot {
    int64_t rate_hz;
    int32_t tip, depth; /* of sync; the depth is 0 if there is no pilot */
} StbPilot;

StbPilot stb_pilot_find(const int16_t samples[STB_PILOT_WINDOW],
                        int64_t rate_hz);

/* Copies samples, and makes their sync tips flat. */
void stb_pilot_remove(const StbPilot *pilot, const int16_t *in, int count,
                      int16_t *out);

#endif
