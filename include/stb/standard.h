/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Television standards, and the clock and units that all signals share. */
#ifndef STB_STANDARD_H
#define STB_STANDARD_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Signal time is counted in ticks of 27 MHz, of which every line and field has
 * a whole number. A tick is one BT.656 word and one sample of a waveform.
 */
#define STB_TICK_HZ 27000000

/* One volt across 75 ohms, as a sample of a waveform. Blanking is near 0. */
#define STB_VOLT 16384

/* A gain of one. */
#define STB_UNITY_SHIFT 24
#define STB_UNITY (1 << STB_UNITY_SHIFT)

/* The last tick at or before ns. */
static inline int64_t stb_ns_to_tick(int64_t ns)
{
    return ns / 1000 * 27 + ns % 1000 * 27 / 1000;
}

/* The first nanosecond at or after tick. */
static inline int64_t stb_tick_to_ns(int64_t tick)
{
    return tick / 27 * 1000 + (tick % 27 * 1000 + 26) / 27;
}

/*
 * A line structure. Arrays are indexed by BT.656's F bit, and line numbers
 * start at 1. In both rasters the field with F = 0 holds a picture's top row.
 */
typedef struct StbRaster {
    int lines;           /* 625 or 525 */
    int line_ticks;      /* 1728 or 1716 */
    int field_ticks;     /* half a frame */
    int active_tick;     /* from the sync edge to the first active word */
    int first_line[2];   /* where F takes this value */
    int field_lines[2];  /* for how many lines it keeps it */
    int first_active[2]; /* the first line with V = 0 */
    int active_lines[2]; /* how many lines have V = 0 */
    int picture_rows;    /* 576 or 480, for both fields together */
    int picture_offset;  /* active lines above the picture, in each field */
} StbRaster;

extern const StbRaster stb_raster_625;
extern const StbRaster stb_raster_525;

static inline const StbRaster *stb_raster(bool is_525)
{
    return is_525 ? &stb_raster_525 : &stb_raster_625;
}

/* Snapshots hold these numbers. */
typedef enum StbStandardId {
    STB_PAL,
    STB_PAL_M,
    STB_PAL_N,
    STB_PAL_60,
    STB_NTSC,
    STB_NTSC_J,
    STB_NTSC_443,
    STB_STANDARD_COUNT,
} StbStandardId;

/* Levels are microvolts from blanking, for a signal of 1 Vp-p. */
typedef struct StbStandard {
    const char *name;
    const StbRaster *raster;
    bool alternating;    /* PAL's V switch */
    int64_t carrier_num; /* the subcarrier is carrier_num / carrier_den Hz */
    int64_t carrier_den;
    int sync_uv; /* depth, so positive */
    int black_uv;
    int white_uv;
    int burst_uv; /* peak to peak */
} StbStandard;

extern const StbStandard stb_standards[STB_STANDARD_COUNT];

/* The standard of this name, in any letter case, or -1. */
int stb_standard_find(const char *name);

/*
 * Maps ticks to a source's own position, which is 0 at the sync edge of line 1
 * of its first frame and advances 1 + ppm / 1e6 for each tick. Field n starts
 * at position n * field_ticks, and has F = n % 2.
 */
typedef struct StbTimebase {
    int64_t tick;
    int64_t position; /* at that tick */
    int32_t ppm;
} StbTimebase;

/* Rounds down. */
int64_t stb_timebase_position(const StbTimebase *timebase, int64_t tick);
/* The first tick at which the position is reached. */
int64_t stb_timebase_tick(const StbTimebase *timebase, int64_t position);

/* Division that rounds towards minus infinity; the divisor is positive. */
static inline int64_t stb_floor_div(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0);
}

#endif
