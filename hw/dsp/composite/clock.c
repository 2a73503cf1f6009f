/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The line-locked PLL, and async mode's time-base correction. */
#include "decoder-private.h"

/* Past this error the PLL coasts, and after this many such lines it relocks. */
#define PLL_JITTER NS(160)
#define PLL_PATIENCE 8
/* It has lost lock if it coasts on more than one line in this many. */
#define PLL_COAST_SHARE 8
#define LOOP_SHIFT 16
/* A fit to where a critically damped loop that steps once a line is 3 dB down.
 */
#define LOOP_GAIN(hz) (((int64_t)(hz) << LOOP_SHIFT) / (3060 + (hz)*2 / 5))

/* The corrector takes lines that are 5 us long or short, and a little noise. */
#define TBC_RANGE NS(5500)
#define TBC_MISS_SHARE 16
/* A mean error below this is noise on the edges, which it smooths. */
#define TBC_NOISE NS(50)
#define TBC_SMOOTHING_HZ 1000

/* Either clock needs sync on all but one line in this many. */
#define MISSING_SHARE 8

static bool has_sync(const Raster *raster)
{
    return raster->count - raster->found <= raster->count / MISSING_SHARE;
}

/* The loop starts settled, on the median of the first lines. */
static int32_t first_start(const Raster *raster)
{
    int32_t starts[2 * PLL_PATIENCE];
    int count = 0;

    for (int i = 0; i < raster->count && count < 2 * PLL_PATIENCE; i++) {
        if (raster->lines[i].plain) {
            starts[count++] =
                raster->lines[i].edge - stb_half_lines(raster->period, 2 * i);
        }
    }
    return count ? stb_median(starts, count) : raster->lines[0].edge;
}

bool stb_clock_line_locked(Raster *raster, int bandwidth_hz)
{
    int64_t gain = stb_clamp(LOOP_GAIN(bandwidth_hz), 0, 1 << LOOP_SHIFT);
    int64_t drift_gain = gain * gain / 4 >> LOOP_SHIFT;
    int64_t time = (int64_t)first_start(raster) * (1 << LOOP_SHIFT);
    int64_t period = (int64_t)raster->period
                     << (LOOP_SHIFT + TIME_SHIFT - PERIOD_SHIFT);
    int64_t drift = 0;
    int coasted = 0, in_a_row = 0;

    for (Line *line = raster->lines; line <= raster->lines + raster->count;
         line++) {
        int64_t error = line->plain ? line->edge - (time >> LOOP_SHIFT) : 0;

        if (stb_abs(error) <= PLL_JITTER) {
            time += error * gain;
            drift += error * drift_gain;
            in_a_row = 0;
        } else {
            coasted++;
            if (++in_a_row == PLL_PATIENCE) {
                time += error * (1 << LOOP_SHIFT);
                drift = in_a_row = 0;
            }
        }
        line->start = time >> LOOP_SHIFT;
        time += period + drift;
    }
    return has_sync(raster) && coasted <= raster->count / PLL_COAST_SHARE;
}

bool stb_clock_async(Raster *raster)
{
    int32_t length = stb_half_lines(raster->period, 2);
    int missed = 0;

    if (raster->jitter < TBC_NOISE) {
        stb_clock_line_locked(raster, TBC_SMOOTHING_HZ);
        return has_sync(raster);
    }
    /* Each line is stretched from its own edge to the next. */
    for (const Line *line = raster->lines; line < raster->lines + raster->count;
         line++) {
        missed += stb_abs(line[1].edge - line->edge - length) > TBC_RANGE;
    }
    return has_sync(raster) && missed <= raster->count / TBC_MISS_SHARE;
}
