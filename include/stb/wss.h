/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Wide-screen signalling: the picture's shape, sent on line 23 of 625. */
#ifndef STB_WSS_H
#define STB_WSS_H

#include <stddef.h>
#include "stb/standard.h"

/* Snapshots hold these numbers. */
typedef enum StbWss {
    STB_WSS_OFF,
    STB_WSS_4_3,
    STB_WSS_14_9,
    STB_WSS_16_9, /* anamorphic: the only one whose raster is wide */
    STB_WSS_14_9_LETTERBOX,
    STB_WSS_14_9_TOP,
    STB_WSS_16_9_LETTERBOX,
    STB_WSS_16_9_TOP,
    STB_WSS_WIDER_LETTERBOX,
    STB_WSS_COUNT,
} StbWss;

extern const char *const stb_wss_names[STB_WSS_COUNT];

/* The signal is a row of elements, each at blanking or at this level. */
#define STB_WSS_LINE 23
#define STB_WSS_START_NS 11000
#define STB_WSS_ELEMENT_NS 200
#define STB_WSS_ELEMENTS 137
#define STB_WSS_LEVEL_UV 500000

/* Whether an element is high. Those past the end are low. */
bool stb_wss_element(StbWss wss, int index);

/* Enough samples to hold lines 1 to 23 wherever they start, even if slow. */
#define STB_WSS_WINDOW (820 * 1728)

/* What the last whole line 23 says, in STB_WSS_WINDOW samples of a waveform. */
StbWss stb_wss_decode(const int16_t *samples);

#endif
