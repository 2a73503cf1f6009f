/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The code and its timing are those of ETSI EN 300 294. */
#include "stb/wss.h"
#include <stdlib.h>
#include "stb/decoder.h"

/* The run-in and then the start code, first element first. */
#define PREAMBLE (UINT64_C(0x1f1c71c7) << 24 | 0x1e3c1f)
#define PREAMBLE_ELEMENTS 53
/* A 1 is high and then low for this many elements each; a 0 is the reverse. */
#define HALF_BIT 3
#define DATA_BITS 14
#define SHAPE_MASK 0xf

#define LINE_ELEMENTS (64000 / STB_WSS_ELEMENT_NS)
#define FIRST_ELEMENT (STB_WSS_START_NS / STB_WSS_ELEMENT_NS)
/* How far from its place the signal is looked for, in ticks. */
#define MAX_SLIP 20

/* Sync is found in the mean of this many samples, which rejects chroma. */
#define SMOOTH 24
#define BROAD_TICKS 400
/* Broad and equalising pulses, half a line apart, that open a field. */
#define OPENING_PULSES 10
#define MAX_PULSES 2048

const char *const stb_wss_names[STB_WSS_COUNT] = {
    [STB_WSS_OFF] = "off",
    [STB_WSS_4_3] = "4:3",
    [STB_WSS_14_9] = "14:9",
    [STB_WSS_16_9] = "16:9",
    [STB_WSS_14_9_LETTERBOX] = "14:9-letterbox",
    [STB_WSS_14_9_TOP] = "14:9-top",
    [STB_WSS_16_9_LETTERBOX] = "16:9-letterbox",
    [STB_WSS_16_9_TOP] = "16:9-top",
    [STB_WSS_WIDER_LETTERBOX] = "wider-letterbox",
};

/* Bits 3 to 0, which have odd parity. Bit 0 is sent first. */
static const uint8_t shape_codes[STB_WSS_COUNT] = {
    [STB_WSS_4_3] = 0x8,      [STB_WSS_14_9] = 0xe,
    [STB_WSS_16_9] = 0x7,     [STB_WSS_14_9_LETTERBOX] = 0x1,
    [STB_WSS_14_9_TOP] = 0x2, [STB_WSS_16_9_LETTERBOX] = 0xb,
    [STB_WSS_16_9_TOP] = 0x4, [STB_WSS_WIDER_LETTERBOX] = 0xd,
};

static bool preamble_element(int index)
{
    return PREAMBLE >> (PREAMBLE_ELEMENTS - 1 - index) & 1;
}

bool stb_wss_element(StbWss wss, int index)
{
    int half = (index - PREAMBLE_ELEMENTS) / HALF_BIT;

    if (wss == STB_WSS_OFF || index >= STB_WSS_ELEMENTS) {
        return false;
    }
    return index < PREAMBLE_ELEMENTS
               ? preamble_element(index)
               : (shape_codes[wss] >> half / 2 & 1) != half % 2;
}

typedef struct Pulse {
    int start;
    bool broad;
} Pulse;

static int find_pulses(const int16_t *samples, int slice, Pulse *pulses)
{
    int count = 0, sum = 0, start = -1;

    for (int i = 0; i < STB_WSS_WINDOW && count < MAX_PULSES; i++) {
        sum += samples[i] - (i < SMOOTH ? 0 : samples[i - SMOOTH]);
        if (sum < slice * SMOOTH) {
            start = start < 0 ? i : start;
        } else if (start >= 0) {
            if (i - start > SMOOTH) {
                pulses[count++] =
                    (Pulse){ start - SMOOTH / 2, i - start > BROAD_TICKS };
            }
            start = -1;
        }
    }
    return count;
}

/*
 * Follows the lines from a field's first pulse, past any false syncs. Returns
 * the start of line 23, or -1. The second field fails, being half a line out.
 */
static int find_line(const Pulse *pulse, const Pulse *end, int *line_ticks)
{
    int first = pulse->start, expected;

    pulse += OPENING_PULSES - 1;
    *line_ticks = (pulse->start - first) * 2 / (OPENING_PULSES - 1);
    expected = pulse->start + *line_ticks / 2;
    for (int line = OPENING_PULSES / 2 + 1; line <= STB_WSS_LINE; line++) {
        while (pulse < end && pulse->start < expected - *line_ticks / 8) {
            pulse++;
        }
        if (pulse == end || pulse->start > expected + *line_ticks / 8) {
            return -1;
        }
        *line_ticks = (pulse->start - first) / (line - 1);
        expected = pulse->start + *line_ticks;
    }
    return expected + MAX_SLIP < STB_WSS_WINDOW ? pulse->start : -1;
}

static int mean_level(const int16_t *line, int line_ticks, int index, int count)
{
    int from = (FIRST_ELEMENT + index) * line_ticks / LINE_ELEMENTS;
    int to = (FIRST_ELEMENT + index + count) * line_ticks / LINE_ELEMENTS;
    int sum = 0;

    for (int i = from; i <= to; i++) {
        sum += line[i];
    }
    return sum / (to - from + 1);
}

/* How far the preamble's high elements are above its low ones. */
static int preamble_swing(const int16_t *line, int line_ticks)
{
    int sums[2] = { 0 }, counts[2] = { 0 };

    for (int i = 0; i < PREAMBLE_ELEMENTS; i++) {
        sums[preamble_element(i)] += mean_level(line, line_ticks, i, 1);
        counts[preamble_element(i)]++;
    }
    return sums[1] / counts[1] - sums[0] / counts[0];
}

/* The nominal swing is 5/3 of the depth of sync. Half the depth is enough. */
static StbWss read_line(const int16_t *line, int line_ticks, int sync_depth)
{
    int best = 0, slip = 0, bits = 0;

    for (int i = -MAX_SLIP; i <= MAX_SLIP; i++) {
        int swing = preamble_swing(line + i, line_ticks);

        if (swing > best) {
            best = swing;
            slip = i;
        }
    }
    if (best < sync_depth / 2) {
        return STB_WSS_OFF;
    }
    for (int bit = 0; bit < DATA_BITS; bit++) {
        int at = PREAMBLE_ELEMENTS + 2 * HALF_BIT * bit;
        int fall = mean_level(line + slip, line_ticks, at, HALF_BIT) -
                   mean_level(line + slip, line_ticks, at + HALF_BIT, HALF_BIT);

        if (abs(fall) < best / 4) {
            return STB_WSS_OFF;
        }
        bits |= (fall > 0) << bit;
    }
    for (StbWss wss = STB_WSS_OFF + 1; wss < STB_WSS_COUNT; wss++) {
        if (shape_codes[wss] == (bits & SHAPE_MASK)) {
            return wss;
        }
    }
    return STB_WSS_OFF;
}

StbWss stb_wss_decode(const int16_t *samples)
{
    StbSyncPulses sync =
        stb_sync_measure(samples + STB_WSS_WINDOW - STB_SYNC_WINDOW);
    int depth = sync.depth_mv * STB_VOLT / 1000;
    int slice = sync.tip_mv * STB_VOLT / 1000 + depth / 2;
    Pulse pulses[MAX_PULSES];
    int count = depth ? find_pulses(samples, slice, pulses) : 0;

    for (int i = count - OPENING_PULSES; i >= 0; i--) {
        if (pulses[i].broad && !(i && pulses[i - 1].broad)) {
            int line_ticks;
            int start = find_line(pulses + i, pulses + count, &line_ticks);

            if (start >= 0) {
                return read_line(samples + start, line_ticks, depth);
            }
        }
    }
    return STB_WSS_OFF;
}
