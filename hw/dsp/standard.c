/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Line numbers are from ITU-R BT.656-4, and levels from BT.470. */
#include "stb/standard.h"
#include <strings.h>

#define MILLION 1000000

const StbRaster stb_raster_625 = {
    .lines = 625,
    .line_ticks = 1728,
    .field_ticks = 625 * 1728 / 2,
    .active_tick = 264,
    .first_line = { 1, 313 },
    .field_lines = { 312, 313 },
    .first_active = { 23, 336 },
    .active_lines = { 288, 288 },
    .picture_rows = 576,
    .picture_offset = 0,
};

/* The picture is on lines 22 to 261 and 285 to 524, where Linux crops it. */
const StbRaster stb_raster_525 = {
    .lines = 525,
    .line_ticks = 1716,
    .field_ticks = 525 * 1716 / 2,
    .active_tick = 244,
    .first_line = { 4, 266 },
    .field_lines = { 262, 263 },
    .first_active = { 20, 283 },
    .active_lines = { 244, 243 },
    .picture_rows = 480,
    .picture_offset = 2,
};

#define CARRIER_443 .carrier_num = 17734475, .carrier_den = 4
#define CARRIER_358 .carrier_num = 39375000, .carrier_den = 11
#define LEVELS_PAL .sync_uv = 300000, .white_uv = 700000, .burst_uv = 300000
#define LEVELS_M .sync_uv = 285714, .white_uv = 714286, .burst_uv = 285714
#define SET_UP .black_uv = 53571

const StbStandard stb_standards[STB_STANDARD_COUNT] = {
    [STB_PAL] = { "pal", &stb_raster_625, true, CARRIER_443, LEVELS_PAL },
    /* 909/4 of the 525-line rate. */
    [STB_PAL_M] = { "pal-m", &stb_raster_525, true, .carrier_num = 511312500,
                    .carrier_den = 143, LEVELS_M, SET_UP },
    /* Combination N: 917/4 of the line rate, plus 25 Hz. */
    [STB_PAL_N] = { "pal-n", &stb_raster_625, true, .carrier_num = 14328225,
                    .carrier_den = 4, LEVELS_PAL },
    [STB_PAL_60] = { "pal-60", &stb_raster_525, true, CARRIER_443, LEVELS_PAL },
    [STB_NTSC] = { "ntsc", &stb_raster_525, false, CARRIER_358, LEVELS_M,
                   SET_UP },
    [STB_NTSC_J] = { "ntsc-j", &stb_raster_525, false, CARRIER_358, LEVELS_M },
    [STB_NTSC_443] = { "ntsc-443", &stb_raster_525, false, CARRIER_443,
                       LEVELS_M, SET_UP },
};

int stb_standard_find(const char *name)
{
    for (int i = 0; i < STB_STANDARD_COUNT; i++) {
        if (!strcasecmp(name, stb_standards[i].name)) {
            return i;
        }
    }
    return -1;
}

/* value * num / den, rounded down, with no overflow for a large value. */
static int64_t scale(int64_t value, int64_t num, int64_t den)
{
    int64_t whole = stb_floor_div(value, den);

    return whole * num + (value - whole * den) * num / den;
}

int64_t stb_timebase_position(const StbTimebase *timebase, int64_t tick)
{
    return timebase->position +
           scale(tick - timebase->tick, MILLION + timebase->ppm, MILLION);
}

int64_t stb_timebase_tick(const StbTimebase *timebase, int64_t position)
{
    return timebase->tick - scale(timebase->position - position, MILLION,
                                  MILLION + timebase->ppm);
}
