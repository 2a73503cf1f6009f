/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Picture controls: contrast, brightness, hue, saturation and clipping. */
#ifndef STB_CONTROLS_H
#define STB_CONTROLS_H

#include "stb/picture.h"

#define STB_CONTROL_SHIFT 12
#define STB_CONTROL_ONE (1 << STB_CONTROL_SHIFT)

/* Gains have STB_CONTROL_SHIFT fraction bits, and are within plus or minus 64.
 */
typedef struct StbControls {
    int32_t luma_gain;    /* about black */
    int32_t luma_offset;  /* in codes */
    int32_t chroma[2][2]; /* Cb and Cr out, from Cb and Cr in */
    uint16_t min;
    uint16_t max_luma;
    uint16_t max_chroma;
} StbControls;

/* Controls that change nothing. */
StbControls stb_controls_unity(void);

/* Sets the chroma gain, and turns the subcarrier's phase (2^32 is a turn). */
void stb_controls_set_chroma(StbControls *controls, int32_t gain,
                             int32_t phase);

void stb_controls_apply(const StbControls *controls, uint16_t *out,
                        const uint16_t *row);

#endif
