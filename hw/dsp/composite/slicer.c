/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sync slicer, and the sync processor that reads its pulses. */
#include "decoder-private.h"
#include <string.h>

/* Pulses and gaps shorter than this are noise. */
#define GLITCH NS(900)
/* Sliced just above its tip, a line's pulse is 3.1 us wide. */
#define MIN_LINE_PULSE NS(2900)
#define MAX_LINE_PULSE NS(7000)
#define MIN_BROAD_PULSE NS(16000)

/* Times between line pulses that count towards the period. */
#define MIN_INTERVAL NS(44000)
#define MAX_INTERVAL NS(84000)
#define MIN_INTERVALS 24

/* Copy protection puts this many false pulses on as many lines. */
#define MIN_FALSE_PULSES 3
#define MIN_PROTECTED_LINES 4

/* Between pulses, the slicer looks at this many cells at once. */
#define SKIP 8
typedef int16_t Cells __attribute__((vector_size(2 * SKIP)));

static void add_pulse(StbDecoder *d, int32_t start, int32_t end)
{
    Pulse *next = d->pulses + d->pulse_count;

    if (d->pulse_count && start - next[-1].start - next[-1].width < GLITCH) {
        next[-1].width = end - next[-1].start;
    } else if (end - start >= GLITCH && d->pulse_count < MAX_PULSES) {
        *next = (Pulse){ start, end - start };
        d->pulse_count++;
    }
}

/* When the sum of two cells, at cell i, passed the level. */
static int32_t crossing(const int16_t *cells, int i, int level)
{
    int before = cells[i - 2] + cells[i - 1], after = cells[i - 1] + cells[i];
    int part = before == after ? 0 : (before - level) * TICK / (before - after);

    return ((i - 1) * TICK + stb_clamp32(part, 0, TICK)) * CELL;
}

static bool all_above(const int16_t *cells, int16_t level)
{
    Cells before, here;
    uint64_t below[2];

    memcpy(&before, cells - 1, sizeof(before));
    memcpy(&here, cells, sizeof(here));
    here = before + here < level;
    memcpy(below, &here, sizeof(below));
    return !(below[0] | below[1]);
}

/* The slicer sees the mean of two cells, which has no subcarrier left. */
void stb_slice(StbDecoder *d)
{
    const int16_t *cells = d->cells;
    int count = d->count / CELL;
    int32_t start = 0;
    bool low = false;

    d->pulse_count = 0;
    for (int block = 0, i = 2; i < count; block++) {
        int end = stb_min((block + 1) * BLOCK_CELLS, count);
        int level = 2 * (d->config->slice * CODE +
                         (d->config->digital_clamp ? d->blocks[block].tip : 0));

        for (; i < end; i++) {
            while (!low && i + SKIP < end && all_above(cells + i, level)) {
                i += SKIP;
            }
            if ((cells[i - 1] + cells[i] < level) == low) {
                continue;
            }
            low = !low;
            if (low) {
                start = crossing(cells, i, level);
            } else {
                add_pulse(d, start, crossing(cells, i, level));
            }
        }
    }
}

bool stb_pulse_is_line(const Pulse *pulse)
{
    return pulse->width >= MIN_LINE_PULSE && pulse->width <= MAX_LINE_PULSE;
}

int32_t stb_slicer_period(const StbDecoder *d, int *count)
{
    const Pulse *last = NULL;
    int64_t sum = 0, period;

    *count = 0;
    for (const Pulse *p = d->pulses; p < d->pulses + d->pulse_count; p++) {
        if (!stb_pulse_is_line(p)) {
            continue;
        }
        if (last && p->start - last->start >= MIN_INTERVAL &&
            p->start - last->start <= MAX_INTERVAL) {
            sum += p->start - last->start;
            ++*count;
        }
        last = p;
    }
    if (*count < MIN_INTERVALS) {
        return 0;
    }
    period = (sum << (PERIOD_SHIFT - TIME_SHIFT)) / *count;
    return period >= MIN_PERIOD && period <= MAX_PERIOD ? period : 0;
}

/* Sliced high, an equalising pulse is as wide as a line's; but not as alone. */
static bool starts_line(const StbDecoder *d, int index)
{
    return index >= 0 && index + 1 < d->pulse_count &&
           stb_pulse_is_line(&d->pulses[index]) &&
           d->pulses[index + 1].start - d->pulses[index].start >= MIN_INTERVAL;
}

/* A field with F = 1 has its vertical sync between two line pulses. */
static int parity_at(const StbDecoder *d, int index, int32_t period,
                     int32_t time)
{
    for (int distance = 1; distance < d->pulse_count; distance++) {
        for (int i = index - distance; i <= index + distance;
             i += 2 * distance) {
            if (starts_line(d, i)) {
                return stb_count_half_lines(period, d->pulses[i].start - time) &
                       1;
            }
        }
    }
    return 0;
}

bool stb_slicer_vsync(const StbDecoder *d, int32_t period, int32_t before,
                      Vsync *vsync)
{
    const Pulse *pulses = d->pulses;
    int32_t half = stb_half_lines(period, 1);

    for (int last = d->pulse_count - 1; last > 0; last--) {
        int first = last + 1;

        while (first > 0 && pulses[last].start < before &&
               pulses[first - 1].width >= MIN_BROAD_PULSE) {
            first--;
        }
        if (first >= last) {
            continue;
        }
        *vsync = (Vsync){ pulses[first].start, .broad = last - first + 1 };
        if (vsync->time < half) {
            /* It began before the run, so count back from its end. */
            vsync->time =
                pulses[last].start - (d->state.half_lines < 575 ? 5 : 4) * half;
            vsync->broad = 0;
        } else if (last == d->pulse_count - 1) {
            vsync->broad = 0;
        }
        vsync->parity = parity_at(d, first, period, vsync->time);
        return true;
    }
    return false;
}

/*
 * How often a line comes half way down to its sync tip after its own pulse. At
 * a low slicing level the slicer would miss pulses as narrow as the false ones.
 */
static int count_dips(const StbDecoder *d, const Line *line)
{
    int level = line->tip + line->porch, dips = 0;
    int end = stb_min(line[1].edge / TICK, d->count) / CELL;
    bool low = true;

    for (int i = (line->edge + MAX_LINE_PULSE) / TICK / CELL;
         line->plain && i < end - 1; i++) {
        bool below = d->cells[i - 1] + d->cells[i] < level;

        dips += below && !low;
        low = below;
    }
    return dips;
}

static int count_protected_lines(const StbDecoder *d, int first, int count)
{
    int protected = 0;

    for (int i = first; i < first + count; i++) {
        protected += count_dips(d, &d->raster.lines[i]) >= MIN_FALSE_PULSES;
    }
    return protected;
}

bool stb_slicer_protected(const StbDecoder *d, int first, int end)
{
    int count = end - first;

    /* Noise would be on the picture's lines as well. */
    return end + count <= d->raster.count &&
           count_protected_lines(d, first, count) >=
               MIN_PROTECTED_LINES + 2 * count_protected_lines(d, end, count);
}
