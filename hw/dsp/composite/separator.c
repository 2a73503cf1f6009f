/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A sync separator that needs no slicing level: it looks for the lowest stretch
 * of each line, and compares it with the back porch that follows.
 */
#include "decoder-private.h"

/* In cells. The tip fits in a line's sync pulse, and the porch comes after. */
#define TIP 6
#define PORCH_START 9
#define PORCH 4
/* Wider than this each way, a dip is no pulse of line sync. */
#define REACH 12
#define MAX_WIDTH NS(12000)
#define WINDOWS ((SEPARATOR_CELLS - TIP - 2 * REACH) / BLOCK_CELLS)

static int32_t mean(const int16_t *cells, int count)
{
    int32_t sum = 0;

    for (int i = 0; i < count; i++) {
        sum += cells[i];
    }
    return sum / count;
}

static const int16_t *find_tip(const int16_t *cells)
{
    int32_t sum = 0, least = 0;
    int best = 0;

    for (int i = 1; i < BLOCK_CELLS; i++) {
        sum += cells[i + TIP - 1] - cells[i - 1];
        if (sum < least) {
            least = sum;
            best = i;
        }
    }
    return cells + best;
}

/* The time from a cell, going one way, until the signal is above the level. */
static int32_t extent(const int16_t *cell, int way, int32_t level)
{
    int cells = 0;

    for (; cell[way] <= level; cell += way) {
        if (++cells == REACH) {
            return MAX_WIDTH;
        }
    }
    return cells * CELL * TICK + stb_max(level - cell[0], 0) * CELL * TICK /
                                     stb_max(cell[way] - cell[0], 1);
}

Separated stb_separate(const int16_t *cells)
{
    int32_t tips[WINDOWS], depths[WINDOWS], widths[WINDOWS], ripples[WINDOWS];
    Separated sync;

    for (int i = 0; i < WINDOWS; i++) {
        const int16_t *tip = find_tip(cells + REACH + i * BLOCK_CELLS);
        int32_t level;

        tips[i] = mean(tip + 1, TIP - 2);
        depths[i] = mean(tip + PORCH_START, PORCH) - tips[i];
        level = tips[i] + depths[i] / 2;
        widths[i] =
            extent(tip + TIP / 2, -1, level) + extent(tip + TIP / 2, 1, level);
        ripples[i] = stb_abs(tip[1] - tip[2]) + stb_abs(tip[2] - tip[3]) +
                     stb_abs(tip[3] - tip[4]);
    }
    sync = (Separated){ stb_median(tips, WINDOWS), stb_median(depths, WINDOWS),
                        stb_median(widths, WINDOWS) };
    /* Noise has a lowest stretch too, but one no deeper than it is rough. */
    if (sync.depth <= stb_median(ripples, WINDOWS) || sync.width >= MAX_WIDTH) {
        sync.depth = sync.width = 0;
    }
    return sync;
}

StbSyncPulses stb_sync_measure(const int16_t samples[STB_SYNC_WINDOW])
{
    int16_t cells[SEPARATOR_CELLS];
    Separated sync;

    stb_kernels()->average(cells, samples, STB_SYNC_WINDOW);
    sync = stb_separate(cells);
    return (StbSyncPulses){
        .depth_mv = stb_round_div(sync.depth * 1000, STB_VOLT),
        .width_ns = stb_round_div(sync.width * 1000, 27 * TICK),
        .tip_mv = stb_round_div(sync.tip * 1000, STB_VOLT),
    };
}
