/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes sample files for tests, from the waveforms of hacktv. */
#ifndef STB_CAPTURES_H
#define STB_CAPTURES_H

#include <stdbool.h>
#include <stdint.h>
#include <glib.h>

#define PAL_4FSC 17734475
#define NTSC_4FSC 14318182

/*
 * The path of a scratch file with 4 frames of hacktv's bars as s16le. The mode
 * is hacktv's, and may be followed by more of its options.
 */
const char *hacktv_bars(const char *mode, int rate_hz);

/* The same in memory. Caller frees. */
int16_t *hacktv_samples(const char *mode, int rate_hz, size_t *count);

typedef struct TbcShape {
    int width, lines; /* of a frame */
    int extra;        /* samples of each frame beyond its rows */
    int first_field, fields;
} TbcShape;

/* Writes fields of a waveform as a scratch ".tbc", and returns its path. */
const char *write_tbc(const char *name, const int16_t *samples, TbcShape shape,
                      int zero);

/* Runs SQL on a new scratch database. */
void write_database(const char *name, const char *sql);

#endif
