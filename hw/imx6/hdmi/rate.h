/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Brings stereo sound from another rate to STB_AUDIO_HZ, as it comes. */
#ifndef STB_HDMI_RATE_H
#define STB_HDMI_RATE_H

#include "stb/emitter.h"

#define STB_RATE_MIN_HZ 8000
#define STB_RATE_MAX_HZ 192000
#define STB_RATE_MAX_OUTPUTS (STB_AUDIO_HZ / STB_RATE_MIN_HZ)
#define STB_RATE_TAPS 64
/* Every rate of HDMI falls on one of these exactly. */
#define STB_RATE_PHASES 480

/* Zeroed, it is ready. */
typedef struct StbRateConverter {
    int32_t history[STB_RATE_TAPS][2]; /* the newest pair is the last */
    uint32_t phase; /* of the next output; an input lasts STB_AUDIO_HZ */
    /* The rest can be worked out again. */
    uint32_t filter_hz;
    int32_t filter[STB_RATE_PHASES][STB_RATE_TAPS];
} StbRateConverter;

/*
 * Takes one pair at a rate between the limits. Returns how many it gives, at
 * most STB_RATE_MAX_OUTPUTS. At STB_AUDIO_HZ that is the same pair; at other
 * rates they are half the filter's length late.
 */
size_t stb_rate_convert(StbRateConverter *converter, uint32_t hz,
                        const int32_t in[2], int32_t (*out)[2]);

#endif
