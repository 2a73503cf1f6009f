/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/pattern.h"

#define BARS 8
#define NUMBER_BITS 16

enum {
    WHITE,
    YELLOW,
    CYAN,
    GREEN,
    MAGENTA,
    RED,
    BLUE,
    BLACK
};

typedef struct Colour {
    uint8_t y, cb, cr;
} Colour;

/* The 8-bit codes of ITU-R BT.801. */
static const Colour bars75[BARS] = {
    { 235, 128, 128 }, { 162, 44, 142 }, { 131, 156, 44 }, { 112, 72, 58 },
    { 84, 184, 198 },  { 65, 100, 212 }, { 35, 212, 114 }, { 16, 128, 128 },
};
static const Colour bars100[BARS] = {
    { 235, 128, 128 }, { 210, 16, 146 }, { 170, 166, 16 }, { 145, 54, 34 },
    { 106, 202, 222 }, { 81, 90, 240 },  { 41, 240, 110 }, { 16, 128, 128 },
};

const char *const stb_pattern_names[STB_PATTERN_COUNT + 1] = {
    [STB_PATTERN_BLACK] = "black",   [STB_PATTERN_BLUE] = "blue",
    [STB_PATTERN_BARS75] = "bars75", [STB_PATTERN_BARS100] = "bars100",
    [STB_PATTERN_WHITE] = "white",   [STB_PATTERN_RED] = "red",
    [STB_PATTERN_GREEN] = "green",   [STB_PATTERN_RAMP] = "ramp",
    [STB_PATTERN_FIELDS] = "fields",
};

static Colour colour_at(StbPattern pattern, int64_t field, int x)
{
    int bit = NUMBER_BITS - 1 - x * NUMBER_BITS / STB_WIDTH;

    switch (pattern) {
    case STB_PATTERN_BARS75:
        return bars75[x * BARS / STB_WIDTH];
    case STB_PATTERN_BARS100:
        return bars100[x * BARS / STB_WIDTH];
    case STB_PATTERN_WHITE:
        return bars100[WHITE];
    case STB_PATTERN_RED:
        return bars100[RED];
    case STB_PATTERN_GREEN:
        return bars100[GREEN];
    case STB_PATTERN_BLUE:
        return bars100[BLUE];
    case STB_PATTERN_RAMP:
        return (Colour){ 16 + x * 220 / STB_WIDTH, 128, 128 };
    case STB_PATTERN_FIELDS:
        return bars100[field >> bit & 1 ? WHITE : BLACK];
    default:
        return bars100[BLACK];
    }
}

void stb_pattern_row(StbPattern pattern, int64_t field, uint16_t *row)
{
    for (int x = 0; x < STB_WIDTH; x++) {
        Colour colour = colour_at(pattern, field, x);

        row[2 * x] = (x % 2 ? colour.cr : colour.cb) << 2;
        row[2 * x + 1] = colour.y << 2;
    }
}
