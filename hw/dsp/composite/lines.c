/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows line sync through a field, and measures its edges and levels. */
#include "decoder-private.h"

/* How far from its place a pulse is still taken for a line's. */
#define CAPTURE NS(14000)

/*
 * In ticks. The gates are placed from the middle of a pulse, which does not
 * move with the slicing level as its ends do.
 */
#define LINE_TIP 64
#define LINE_PORCH_START 80
#define PORCH 84
/* For the pulses of vertical sync, of which only the edge is needed. */
#define OTHER_TIP 16
#define OTHER_PORCH_GAP 24
/* Around an edge: the first look allows for any slicing level. */
#define WIDE_LOOK 24
#define NARROW_LOOK 10

/* A sync amplitude is left out if it differs by one part in this many. */
#define OUTLIER_SHARE 8

/* The black level is a mean over this many lines each way. */
#define CLAMP_RADIUS 8

static int32_t sum_codes(const int16_t *codes, int count)
{
    int32_t sum = 0;

    for (int i = 0; i < count; i++) {
        sum += codes[i];
    }
    return sum;
}

/* The window is a parabola, so that a burst which it cuts adds nothing. */
STB_VECTORISED
static int32_t tapered_mean(const int16_t *codes, int count)
{
    int32_t sum = 0;

    for (int i = 0; i < count; i++) {
        sum += codes[i] * (int16_t)((i + 1) * (count - i));
    }
    return stb_round_div(sum, count * (count + 1) * (count + 2) / 6);
}

/* Where a sharp edge would leave the same area above the tip. */
static int32_t refine_edge(const StbDecoder *d, const Line *line, int32_t edge,
                           int look)
{
    int from = edge / TICK - look + 1;
    int32_t area = sum_codes(d->codes + from, 2 * look) - 2 * look * line->tip;

    return from * TICK - TICK / 2 +
           stb_clamp(area * TICK / (line->porch - line->tip), 0,
                     2 * look * TICK);
}

static bool measure(const StbDecoder *d, const Pulse *pulse, Line *line)
{
    bool plain = stb_pulse_is_line(pulse);
    int middle = (pulse->start + pulse->width / 2) / TICK;
    int tip = plain ? LINE_TIP : OTHER_TIP;
    int porch = middle + (plain ? LINE_PORCH_START
                                : pulse->width / (2 * TICK) + OTHER_PORCH_GAP);
    int length = PORCH;

    /* Copy protection's first false pulse can cut the porch short. */
    if (pulse + 1 < d->pulses + d->pulse_count) {
        length =
            stb_clamp(pulse[1].start / TICK - CELL - porch, PORCH / 2, PORCH);
    }
    if (pulse->start / TICK < WIDE_LOOK + NARROW_LOOK ||
        porch + PORCH > d->count) {
        return false;
    }
    line->tip = stb_round_div(sum_codes(d->codes + middle - tip / 2, tip), tip);
    line->porch = tapered_mean(d->codes + porch, length);
    if (line->porch <= line->tip) {
        return false;
    }
    line->edge = refine_edge(
        d, line, refine_edge(d, line, pulse->start, WIDE_LOOK), NARROW_LOOK);
    line->plain = plain;
    return true;
}

/* The index of the pulse that is nearest a time, searching on from one. */
static int nearest_pulse(const StbDecoder *d, int index, int32_t time)
{
    while (index + 1 < d->pulse_count &&
           d->pulses[index + 1].start - time < time - d->pulses[index].start) {
        index++;
    }
    return index;
}

/* Fits a straight line to the plain edges, for the period and the jitter. */
static void fit(Raster *raster)
{
    int64_t n = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0, distance = 0;
    int64_t spread, origin;

    for (int64_t x = 0; x < raster->count; x++) {
        if (raster->lines[x].plain) {
            n++;
            sum_x += x;
            sum_y += raster->lines[x].edge;
            sum_xx += x * x;
            sum_xy += x * raster->lines[x].edge;
        }
    }
    spread = n * sum_xx - sum_x * sum_x;
    if (!spread) {
        return;
    }
    raster->period = stb_clamp((n * sum_xy - sum_x * sum_y) *
                                   (1 << (PERIOD_SHIFT - TIME_SHIFT)) / spread,
                               MIN_PERIOD, MAX_PERIOD);
    origin =
        (sum_y - (raster->period * sum_x >> (PERIOD_SHIFT - TIME_SHIFT))) / n;
    for (int x = 0; x < raster->count; x++) {
        if (raster->lines[x].plain) {
            distance += stb_abs(raster->lines[x].edge - origin -
                                stb_half_lines(raster->period, 2 * x));
        }
    }
    raster->jitter = distance / n;
}

void stb_lines_find(StbDecoder *d, int32_t first, int32_t period)
{
    Raster *raster = &d->raster;
    int32_t length = stb_half_lines(period, 2), expected = first;
    int pulse = 0;

    raster->period = period;
    raster->found = raster->jitter = 0;
    for (raster->count = 0;; raster->count++) {
        Line *line = &raster->lines[raster->count];

        pulse = nearest_pulse(d, pulse, expected);
        *line = (Line){ .edge = expected };
        line->found = stb_abs(d->pulses[pulse].start - expected) <= CAPTURE &&
                      measure(d, &d->pulses[pulse], line);
        line->start = line->edge;
        expected = line->edge + length;
        if (expected > d->count * TICK ||
            raster->count == STB_MAX_FIELD_LINES) {
            break;
        }
        raster->found += line->found;
    }
    fit(raster);
}

int32_t stb_lines_sync(const Raster *raster, int first, int end)
{
    int32_t amplitudes[STB_MAX_FIELD_LINES], median, sum = 0;
    int count = 0, near = 0;

    for (int i = first; i < stb_min(end, raster->count); i++) {
        if (raster->lines[i].plain) {
            amplitudes[count++] = raster->lines[i].porch - raster->lines[i].tip;
        }
    }
    /* The median is proof against damaged lines, and the mean is finer. */
    median = stb_median(amplitudes, count);
    for (int i = 0; i < count; i++) {
        if (stb_abs(amplitudes[i] - median) <= median / OUTLIER_SHARE) {
            sum += amplitudes[i];
            near++;
        }
    }
    return near ? stb_round_div(sum, near) : 0;
}

void stb_lines_clamp(Raster *raster, bool fast)
{
    int radius = fast ? 0 : CLAMP_RADIUS;
    int32_t black = ADC_TIP + SYNC_CODES * CODE, sum = 0;
    int count = 0;

    for (int i = -radius; i < raster->count; i++) {
        int coming = i + radius, going = i - radius - 1;

        if (coming < raster->count && raster->lines[coming].plain) {
            sum += raster->lines[coming].porch;
            count++;
        }
        if (going >= 0 && raster->lines[going].plain) {
            sum -= raster->lines[going].porch;
            count--;
        }
        if (count) {
            black = stb_round_div(sum, count);
        }
        if (i >= 0) {
            raster->lines[i].black = black;
        }
    }
}
