/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sync detector. The sync of a generated signal changes only with an event.
 * That of a recorded waveform can come and go on any line, so we look ahead in
 * it, at as few lines as can hide no dropout.
 */
#include "internal.h"

/* The CXA2040AQ's limits are 30 to 100 mV, and 5.72 to 10.17 us. */
#define MIN_DEPTH_MV 65
#define MAX_WIDTH_NS 6500
#define HOLD_LINES 14
#define HOLD_NS (HOLD_LINES * 63556)
#define POLL_NS (20 * SCALE_MS)

/* Time is cut into lines of this length, whatever the standard. */
#define LINE_TICKS 1728
#define NO_LINE INT64_MIN
/* A line has sync if most of these lines around it do. */
#define PROBE_LINES 5
/* Noise can pass for sync on so few, but not on these. */
#define PROOF_LINES 27
#define LOOKAHEAD_LINES (6 * HOLD_LINES)

static bool sync_is_good(StbSyncPulses pulses)
{
    return pulses.depth_mv >= MIN_DEPTH_MV && pulses.width_ns <= MAX_WIDTH_NS;
}

/* Whether most of some lines have sync. They are repeated to fill a window. */
static bool sync_in_lines(const StbWire *wire, int64_t first, size_t lines)
{
    g_autofree int16_t *samples = g_new(int16_t, STB_SYNC_WINDOW);
    size_t count = lines * LINE_TICKS;

    stb_wire_waveform(wire, first * LINE_TICKS, count, samples);
    for (size_t at = count; at < STB_SYNC_WINDOW; at += count) {
        memcpy(samples + at, samples,
               MIN(count, STB_SYNC_WINDOW - at) * sizeof(*samples));
    }
    return sync_is_good(stb_sync_measure(samples));
}

static bool sync_at(const StbWire *wire, int64_t line)
{
    return sync_in_lines(wire, line - PROBE_LINES / 2, PROBE_LINES);
}

/* The last line with sync among those that are still held at this one. */
static int64_t sync_last_line(const StbWire *wire, int64_t line)
{
    for (int64_t at = line; at > line - HOLD_LINES; at--) {
        if (sync_at(wire, at)) {
            return at;
        }
    }
    return NO_LINE;
}

/* After a line with sync: where a dropout starts, or we stopped looking. */
static int64_t sync_find_end(const StbWire *wire, int64_t line)
{
    int64_t end = line + LOOKAHEAD_LINES;

    while (line < end) {
        int64_t next = sync_last_line(wire, line + HOLD_LINES);

        if (next == NO_LINE) {
            return line + 1;
        }
        line = next;
    }
    return line;
}

/* After a line without: where sync starts, or we stopped looking. */
static int64_t sync_find_start(const StbWire *wire, int64_t line)
{
    int64_t end = line + LOOKAHEAD_LINES;

    while (line < end && !sync_at(wire, line + HOLD_LINES)) {
        line += HOLD_LINES;
    }
    if (line >= end) {
        return line;
    }
    do {
        line++;
    } while (!sync_at(wire, line) && line < end);
    return line;
}

static int64_t sync_line_ns(int64_t line)
{
    return stb_tick_to_ns(line * LINE_TICKS);
}

/* There is no sync now, so the hold starts or runs out. */
static void sync_miss(StbSyncDetector *sync, int64_t now)
{
    if (sync->present && !sync->drop_at) {
        sync->drop_at = now + HOLD_NS;
    } else if (now >= sync->drop_at) {
        *sync = (StbSyncDetector){ .present = false };
    }
}

/* Returns when to look again, if no hold is running. */
static int64_t sync_follow_recording(StbSyncDetector *sync, const StbWire *wire,
                                     int64_t now)
{
    int64_t line = stb_ns_to_tick(now) / LINE_TICKS;
    int64_t last = sync->present || sync_in_lines(wire, line, PROOF_LINES)
                       ? sync_last_line(wire, line)
                       : NO_LINE;

    if (last == line) {
        *sync = (StbSyncDetector){ .present = true };
        return sync_line_ns(sync_find_end(wire, line));
    }
    if (last != NO_LINE) {
        *sync = (StbSyncDetector){ true, sync_line_ns(last + 1) + HOLD_NS };
    }
    sync_miss(sync, now);
    return sync->present ? 0 : sync_line_ns(sync_find_start(wire, line));
}

void stb_sync_detect(StbSyncDetector *sync, const StbWire *wire,
                     QEMUTimer *timer)
{
    const StbTerm *luma = stb_wire_find(wire, STB_PART_LUMA);
    int64_t now = stb_switch_now();
    int64_t look_at =
        stb_wire_is_analog(wire) ? stb_switch_next(now, POLL_NS, 0) : 0;

    if (luma && luma->emitter->analog && luma->emitter->ops->waveform) {
        look_at = sync_follow_recording(sync, wire, now);
    } else if (sync_is_good(stb_wire_sync(wire, stb_ns_to_tick(now)))) {
        *sync = (StbSyncDetector){ .present = true };
    } else {
        sync_miss(sync, now);
    }

    if (sync->drop_at) {
        timer_mod_anticipate(timer, sync->drop_at);
    }
    if (look_at) {
        timer_mod_anticipate(timer, look_at);
    }
}
