/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A polyphase filter that reads a waveform between its samples. */
#ifndef STB_RESAMPLER_H
#define STB_RESAMPLER_H

#include <stddef.h>
#include <stdint.h>

#define STB_RESAMPLER_TAPS 16
#define STB_RESAMPLER_PHASE_BITS 8
/* How many samples it may read on either side of a position. */
#define STB_RESAMPLER_REACH 9
/* Outputs are made in groups of this many. */
#define STB_RESAMPLER_GROUP 16

typedef struct StbResampler {
    int16_t taps[1 << STB_RESAMPLER_PHASE_BITS][STB_RESAMPLER_TAPS];
} StbResampler;

/* A filter for a change of rate. It keeps the band that both rates can hold. */
void stb_resampler_init(StbResampler *resampler, int64_t from_hz,
                        int64_t to_hz);

/*
 * Sets out[i] to the waveform at position + i * step, which have 32 fraction
 * bits and are not negative. The count is a multiple of STB_RESAMPLER_GROUP.
 */
void stb_resample(const StbResampler *resampler, const int16_t *in,
                  int64_t position, int64_t step, size_t count, int16_t *out);

#endif
