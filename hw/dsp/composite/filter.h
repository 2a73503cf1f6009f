/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Low-pass filters, designed in integers. */
#ifndef STB_FILTER_H
#define STB_FILTER_H

#include "stb/resampler.h"

#define STB_FIR_MAX_RADIUS 16

/* A symmetric filter. taps[0] is its centre; they have 15 fraction bits. */
typedef struct StbFir {
    int radius;
    int16_t taps[STB_FIR_MAX_RADIUS + 1];
} StbFir;

#define STB_LOW_PASS_TERMS 9

/* A sinc in a Kaiser window, unless it has a series. */
typedef struct StbLowPass {
    int64_t rate_hz;
    int64_t cutoff_hz; /* where the gain is a half */
    int beta_tenths;   /* of the window: more is a slower and deeper fall */
    /* The impulse response, as cosines of 0, 1, 2... cycles in its window. */
    const int16_t *series;
} StbLowPass;

/* The gain at DC is a whole number, and times 2 * cutoff is below the rate. */
void stb_fir_design(StbFir *fir, StbLowPass shape, int radius, int gain);
void stb_resampler_design(StbResampler *resampler, StbLowPass shape);

#endif
