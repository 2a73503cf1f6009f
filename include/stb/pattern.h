/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Built-in test patterns. */
#ifndef STB_PATTERN_H
#define STB_PATTERN_H

#include "stb/picture.h"

typedef enum StbPattern {
    STB_PATTERN_BLACK,
    STB_PATTERN_BLUE,
    STB_PATTERN_BARS75, /* 100% white, then colours at 75% */
    STB_PATTERN_BARS100,
    STB_PATTERN_WHITE,
    STB_PATTERN_RED,
    STB_PATTERN_GREEN,
    STB_PATTERN_RAMP,
    STB_PATTERN_FIELDS, /* the field's number, as 16 bars with the MSB first */
    STB_PATTERN_COUNT,
} StbPattern;

/* Ends with NULL. */
extern const char *const stb_pattern_names[STB_PATTERN_COUNT + 1];

/* All rows of a pattern's field are alike. */
void stb_pattern_row(StbPattern pattern, int64_t field, uint16_t *row);

#endif
