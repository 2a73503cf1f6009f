/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The timings are those of ITU-R BT.470 and SMPTE 170M. */
#include "line-plan.h"
#include "fixed.h"

#define SYNC_NS 4700
#define BURST_EDGE_NS 500

/* Copy protection: pairs of a false sync and a pulse that misleads an AGC. */
#define ACP_START_NS 8900
#define ACP_PITCH_NS 5900
#define ACP_SYNC_NS 1800
#define ACP_GAP_NS 400
#define ACP_PULSE_NS 2700
#define ACP_PAIRS 7
#define ACP_LINES 8
/* The pulse goes from black to 120% of white and back in this many fields. */
#define ACP_CYCLE_FIELDS 512

/* Places in a field are in half lines from its first broad pulse. */
typedef struct Timing {
    int first_broad; /* in half lines from line 1 */
    int run;         /* pulses in each of the three runs of vertical sync */
    int first_picture;
    int first_protected;
    int first_pal_burst, last_pal_burst;
    int equalising_ns, edge_ns, active_ns, front_porch_ns;
} Timing;

static const Timing timing_625 = {
    .first_broad = 0,
    .run = 5,
    .first_picture = 45,
    .first_protected = 16,
    .first_pal_burst = 10,
    .last_pal_burst = 618,
    .equalising_ns = 2350,
    .edge_ns = 400,
    .active_ns = 10500,
    .front_porch_ns = 1500,
};

static const Timing timing_525 = {
    .first_broad = 6,
    .run = 6,
    .first_picture = 34,
    .first_protected = 15,
    .first_pal_burst = 13,
    .last_pal_burst = 517,
    .equalising_ns = 2300,
    .edge_ns = 250,
    .active_ns = 9400,
    .front_porch_ns = 1500,
};

static const Timing *timing_of(const StbRaster *raster)
{
    return raster == &stb_raster_525 ? &timing_525 : &timing_625;
}

static void add_pulse(StbLinePlan *plan, const Timing *timing, int start,
                      int width, int level_uv)
{
    plan->pulses[plan->pulse_count].span =
        (StbSpan){ start, start + width, timing->edge_ns };
    plan->pulses[plan->pulse_count++].level_uv = level_uv;
}

static void add_protection(StbLinePlan *plan, const StbStandard *standard)
{
    const Timing *timing = timing_of(standard->raster);
    int step =
        stb_abs((plan->field & (ACP_CYCLE_FIELDS - 1)) - ACP_CYCLE_FIELDS / 2);
    int level = standard->white_uv * 6 / 5 * step / (ACP_CYCLE_FIELDS / 2);

    for (int i = 0; i < ACP_PAIRS; i++) {
        int start = ACP_START_NS + i * ACP_PITCH_NS;

        add_pulse(plan, timing, start, ACP_SYNC_NS, -standard->sync_uv);
        add_pulse(plan, timing, start + ACP_SYNC_NS + ACP_GAP_NS, ACP_PULSE_NS,
                  level);
    }
}

/* PAL's burst starts and ends each field on a line whose V is not inverted. */
static bool has_burst(const StbStandard *standard, int place, bool inverted)
{
    const Timing *timing = timing_of(standard->raster);
    int spare = inverted ? 2 : 0;

    if (!standard->alternating) {
        return place >= 2 * timing->run &&
               place < standard->raster->lines - timing->run;
    }
    return place >= timing->first_pal_burst + spare &&
           place <= timing->last_pal_burst - spare;
}

StbSpan stb_burst_span(const StbStandard *standard)
{
    bool is_625 = standard->raster == &stb_raster_625;
    bool is_443 = standard->carrier_num > 4 * MILLION * standard->carrier_den;
    int start = is_625 || is_443 ? 5600 : standard->alternating ? 5800 : 5300;
    int length = (is_443 ? 10 : 9) * INT64_C(1000000000) *
                 standard->carrier_den / standard->carrier_num;

    return (StbSpan){ start, start + length, BURST_EDGE_NS };
}

static void find_row(StbLinePlan *plan, const StbRaster *raster, int64_t line)
{
    int64_t frame = stb_floor_div(line, raster->lines);
    int number = line - frame * raster->lines + 1;
    int parity = number >= raster->first_line[1];
    int row = number - raster->first_active[parity] - raster->picture_offset;

    plan->field = 2 * frame + parity;
    plan->row =
        row >= 0 && row < raster->picture_rows / 2 ? 2 * row + parity : -1;
}

void stb_line_plan(StbLinePlan *plan, const StbStandard *standard, int64_t line,
                   bool copy_protection)
{
    const StbRaster *raster = standard->raster;
    const Timing *timing = timing_of(raster);
    int line_ns = stb_round_div(raster->line_ticks * 1000, 27);
    int half_ns = line_ns / 2, sync = -standard->sync_uv;
    int64_t half_line = 2 * line - timing->first_broad;
    int place =
        half_line - stb_floor_div(half_line, raster->lines) * raster->lines;
    int closing = raster->lines - timing->run;

    *plan = (StbLinePlan){ .inverted = standard->alternating && (line & 1) };
    find_row(plan, raster, line);
    for (int half = 0; half < 2; half++) {
        int at = (place + half) % raster->lines, start = half * half_ns;

        if (at < timing->run) {
            add_pulse(plan, timing, start, half_ns - SYNC_NS, sync);
        } else if (at < 2 * timing->run || at >= closing) {
            add_pulse(plan, timing, start, timing->equalising_ns, sync);
        } else if (!half) {
            add_pulse(plan, timing, start, SYNC_NS, sync);
        }
    }
    if (copy_protection && place >= timing->first_protected &&
        place < timing->first_protected + 2 * ACP_LINES) {
        add_protection(plan, standard);
    }
    add_pulse(plan, timing, line_ns, SYNC_NS, sync);

    if (has_burst(standard, place, plan->inverted)) {
        plan->burst = stb_burst_span(standard);
    }
    if (place + 1 >= timing->first_picture && place < closing) {
        plan->active = (StbSpan){
            timing->active_ns + (place < timing->first_picture ? half_ns : 0),
            (place + 1 < closing ? line_ns : half_ns) - timing->front_porch_ns,
            timing->edge_ns,
        };
    }
}
