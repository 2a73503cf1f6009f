/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each line is drawn at 13.5 MHz on its own time scale, then read at the ticks
 * that it covers. So a line can start between ticks and have any length.
 */
#include "stb/encoder.h"
#include <stdlib.h>
#include <string.h>
#include "fixed.h"
#include "kernels.h"
#include "line-plan.h"

#define PIXEL_HZ (STB_TICK_HZ / 2)
/* A drawn line has this many pixels before its sync edge, and more after. */
#define MARGIN 16
#define PIXELS 912
#define PAD STB_FIR_MAX_RADIUS
#define EDGE_STEPS 1024

/* Times of lines have this many fraction bits. */
#define TIME_SHIFT 16
#define MAX_PPM 300000
#define MAX_JITTER_NS 20000
#define MAX_GAIN (16 * STB_UNITY)
#define GAIN_SHIFT 12
/* The longest line that those limits allow. */
#define MAX_LINE_TICKS 3072

/* Chroma is drawn at half the scale of luma, to stay within FIR_LIMIT. */
#define CHROMA_VOLT (STB_VOLT / 2)
/* A picture's words are scaled up by this, so that each gain is below 1. */
#define WORD_SCALE 16
#define SQRT_HALF_PPM 707107
/* Less than 2 dB down at 1.3 MHz, and more than 20 dB at 3.6 MHz. */
#define CHROMA_FILTER ((StbLowPass){ PIXEL_HZ, 2600000, 40 })
#define CHROMA_RADIUS 5

struct StbEncoder {
    StbResampler resampler;
    StbFir chroma_filter;
    uint16_t edge[EDGE_STEPS + 1]; /* a raised cosine, with 15 fraction bits */
    ALIGNED int16_t luma[PIXELS], gate[PIXELS];
    int16_t wide_u[PAD + PIXELS + PAD], wide_v[PAD + PIXELS + PAD];
    int16_t u[PIXELS], v[PIXELS], sin[PIXELS], cos[PIXELS];
    int16_t chroma[PIXELS], composite[PIXELS];
    int16_t ticks[MAX_LINE_TICKS];
};

StbEncoder *stb_encoder_new(void)
{
    StbEncoder *encoder = stb_allocate(sizeof(*encoder));

    for (uint32_t i = 0; i <= EDGE_STEPS; i++) {
        int64_t sine = stb_sine(i * (HALF_TURN / EDGE_STEPS) - QUARTER_TURN);

        encoder->edge[i] = (Q30 + sine) >> 16;
    }
    stb_resampler_init(&encoder->resampler, PIXEL_HZ, STB_TICK_HZ);
    stb_fir_design(&encoder->chroma_filter, CHROMA_FILTER, CHROMA_RADIUS, 1);
    return encoder;
}

void stb_encoder_free(StbEncoder *encoder)
{
    free(encoder);
}

/* The first pixel of a drawn line that is at or after a time. */
static int pixel_at(int ns)
{
    return stb_min(MARGIN - stb_floor_div(-ns * 27, 2000), PIXELS);
}

static inline int16_t weigh(int32_t value, int32_t weight)
{
    return (((value * weight) >> 14) + 1) >> 1;
}

/* Adds one edge, which rises (1) or falls (-1). */
static void draw_edge(const StbEncoder *e, int16_t *line, int ns, int length,
                      int level, int slope)
{
    int end = pixel_at(ns + length / 2);

    for (int x = pixel_at(ns - length / 2); x < end; x++) {
        int offset = slope * ((x - MARGIN) * 2000 - ns * 27);
        int step = EDGE_STEPS / 2 + offset * EDGE_STEPS / (length * 27);

        line[x] += weigh(level, e->edge[step]);
    }
}

STB_VECTORISED
static void draw(const StbEncoder *e, int16_t *line, StbSpan span, int level)
{
    int end = pixel_at(span.end - span.edge / 2);

    draw_edge(e, line, span.start, span.edge, level, 1);
    for (int x = pixel_at(span.start + span.edge / 2); x < end; x++) {
        line[x] += level;
    }
    draw_edge(e, line, span.end, span.edge, level, -1);
}

/* Draws a row of the picture, or black, between the blanking edges. */
STB_VECTORISED
static void draw_row(StbEncoder *restrict e, const StbStandard *standard,
                     const uint16_t *restrict row)
{
    int64_t range = (int64_t)(standard->white_uv - standard->black_uv) *
                    (32768 / WORD_SCALE);
    int64_t chroma_range = range * CHROMA_VOLT / MILLION;
    int16_t black = (int64_t)standard->black_uv * STB_VOLT / MILLION;
    int16_t y_gain =
        stb_round_div(range * STB_VOLT / MILLION, STB_WHITE - STB_BLACK);
    int16_t u_gain =
        stb_round_div(chroma_range * U_RANGE / MILLION, CHROMA_STEPS);
    int16_t v_gain =
        stb_round_div(chroma_range * V_RANGE / MILLION, CHROMA_STEPS);
    int16_t colour[STB_WIDTH + 2];
    int first = MARGIN + standard->raster->active_tick / 2;
    const int16_t *gate = e->gate + first;
    int16_t *luma = e->luma + first;
    int16_t *u = e->wide_u + PAD + first, *v = e->wide_v + PAD + first;

    if (!row) {
        for (int x = 0; x < STB_WIDTH; x++) {
            luma[x] += weigh(black, gate[x]);
        }
        return;
    }
    for (int x = 0; x < STB_WIDTH; x++) {
        int16_t y = ((row[2 * x + 1] & 0x3ff) - STB_BLACK) * WORD_SCALE;

        luma[x] += weigh((int16_t)(black + weigh(y, y_gain)), gate[x]);
        colour[x] = ((row[2 * x] & 0x3ff) - STB_NO_COLOUR) * WORD_SCALE;
    }
    /* Chroma is on the even pixels, and the odd ones take the mean. */
    colour[STB_WIDTH] = colour[STB_WIDTH + 1] = 0;
    for (int x = 0; x < STB_WIDTH; x += 2) {
        u[x] = colour[x];
        v[x] = colour[x + 1];
        u[x + 1] = (int16_t)(colour[x] + colour[x + 2]) >> 1;
        v[x + 1] = (int16_t)(colour[x + 1] + colour[x + 3]) >> 1;
    }
    for (int x = 0; x < STB_WIDTH; x++) {
        u[x] = weigh(weigh(u[x], u_gain), gate[x]);
        v[x] = weigh(weigh(v[x], v_gain), gate[x]);
    }
}

static void draw_burst(StbEncoder *e, const StbStandard *standard, StbSpan span)
{
    int64_t peak_uv = standard->burst_uv / 2;

    if (standard->alternating) {
        peak_uv = peak_uv * SQRT_HALF_PPM / MILLION;
        draw(e, e->v, span, stb_round_div(peak_uv * CHROMA_VOLT, MILLION));
    }
    draw(e, e->u, span, -stb_round_div(peak_uv * CHROMA_VOLT, MILLION));
}

static void draw_wss(StbEncoder *e, StbWss wss)
{
    for (int i = 0, from = 0; i < STB_WSS_ELEMENTS; i++) {
        if (!stb_wss_element(wss, i)) {
            from = i + 1;
        } else if (!stb_wss_element(wss, i + 1)) {
            draw(e, e->luma,
                 (StbSpan){ STB_WSS_START_NS + from * STB_WSS_ELEMENT_NS,
                            STB_WSS_START_NS + (i + 1) * STB_WSS_ELEMENT_NS,
                            STB_WSS_ELEMENT_NS },
                 (int64_t)STB_WSS_LEVEL_UV * STB_VOLT / MILLION);
        }
    }
}

/* Draws luma, U and V. */
static void draw_line(StbEncoder *e, const StbEncoderParams *params,
                      const StbLinePlan *plan)
{
    const StbKernels *kernels = stb_kernels();

    memset(e->luma, 0, sizeof(e->luma));
    memset(e->wide_u, 0, sizeof(e->wide_u));
    memset(e->wide_v, 0, sizeof(e->wide_v));
    for (int i = 0; i < plan->pulse_count; i++) {
        draw(e, e->luma, plan->pulses[i].span,
             stb_round_div((int64_t)plan->pulses[i].level_uv * STB_VOLT,
                           MILLION));
    }
    /* Line 23 has the top row, but only in its second half. */
    if (params->wss && params->standard->raster == &stb_raster_625 &&
        plan->row == 0) {
        draw_wss(e, params->wss(params->opaque, plan->field));
    }
    if (plan->active.end) {
        const StbPicture *picture =
            plan->row >= 0 && params->picture
                ? params->picture(params->opaque, plan->field)
                : NULL;

        memset(e->gate, 0, sizeof(e->gate));
        draw(e, e->gate, plan->active, INT16_MAX);
        draw_row(e, params->standard,
                 picture && plan->row < picture->rows
                     ? picture->words[plan->row]
                     : NULL);
    }
    kernels->fir(e->u, e->wide_u + PAD, PIXELS, &e->chroma_filter);
    kernels->fir(e->v, e->wide_v + PAD, PIXELS, &e->chroma_filter);
    if (plan->burst.end) {
        draw_burst(e, params->standard, plan->burst);
    }
}

static int32_t short_gain(int32_t gain)
{
    return stb_round_div(stb_clamp(gain, -MAX_GAIN, MAX_GAIN),
                         STB_UNITY >> GAIN_SHIFT);
}

STB_VECTORISED
static void mix(StbEncoder *e, int32_t luma_gain, int32_t chroma_gain)
{
    for (int x = 0; x < PIXELS; x++) {
        int32_t sum =
            (e->luma[x] * luma_gain >> 1) + e->chroma[x] * chroma_gain;

        e->composite[x] =
            stb_clamp32((sum + (1 << (GAIN_SHIFT - 2))) >> (GAIN_SHIFT - 1),
                        INT16_MIN, INT16_MAX);
    }
}

/* The subcarrier's phase at a tick. It is 0 at the sync edge of line 0. */
static uint32_t carrier_phase(const StbEncoderParams *params, int64_t tick)
{
    const StbStandard *standard = params->standard;
    int64_t cycle = standard->carrier_den * STB_TICK_HZ;
    int64_t age = tick - params->timebase.tick + params->timebase.position;
    uint64_t place = age - stb_floor_div(age, cycle) * cycle;

    return (place * standard->carrier_num % cycle << 32) / cycle;
}

/*
 * A sync edge strays by the mean of two random numbers, one shared with each
 * neighbour. So jitter_ns bounds both that and the error in a line's length.
 */
static int64_t jitter(const StbEncoderParams *params, int64_t line)
{
    uint32_t key = stb_hash(params->seed);
    int64_t sum = (int16_t)stb_hash(key + (uint32_t)line) +
                  (int16_t)stb_hash(key + (uint32_t)line + 1);

    return sum * stb_min(params->jitter_ns, MAX_JITTER_NS) * 27 / 1000;
}

/* The time of a line's sync edge, from the origin, which is a tick. */
static int64_t line_time(const StbEncoderParams *params, int64_t line,
                         int64_t origin)
{
    const StbTimebase *timebase = &params->timebase;
    int64_t rate = MILLION + timebase->ppm;
    int64_t distance =
        line * params->standard->raster->line_ticks - timebase->position;
    int64_t whole = stb_floor_div(distance, rate);

    return (timebase->tick - origin + whole * MILLION) * (1 << TIME_SHIFT) +
           ((distance - whole * rate) * MILLION << TIME_SHIFT) / rate +
           jitter(params, line);
}

static int64_t next_tick(int64_t time)
{
    return -stb_floor_div(-time, 1 << TIME_SHIFT);
}

/* Writes the part of a line that is within count ticks from the origin. */
static void render_line(StbEncoder *e, const StbEncoderParams *params,
                        int64_t line, int64_t origin, int64_t count,
                        int16_t *out)
{
    const StbKernels *kernels = stb_kernels();
    int64_t start = line_time(params, line, origin);
    int64_t end = line_time(params, line + 1, origin);
    int64_t first = next_tick(start);
    int64_t from = stb_max(first, 0), to = stb_min(next_tick(end), count);
    int64_t pixels = params->standard->raster->line_ticks / 2;
    /* Pixels in a tick, and where the first tick is, with 32 fraction bits. */
    int64_t step = (pixels << (32 + TIME_SHIFT)) / (end - start);
    int64_t lead = first * (1 << TIME_SHIFT) - start;
    int64_t position = ((int64_t)MARGIN << 32) + (lead * step >> TIME_SHIFT);
    int64_t carrier = stb_carrier_step(params->standard);
    uint32_t turn = carrier * (end - start) / pixels >> TIME_SHIFT;
    uint32_t phase = carrier_phase(params, origin + first) -
                     (carrier * lead >> TIME_SHIFT) - MARGIN * turn;
    StbLinePlan plan;

    if (from >= to) {
        return;
    }
    stb_line_plan(&plan, params->standard, line, params->copy_protection);
    draw_line(e, params, &plan);
    kernels->carrier(e->sin, e->cos, PIXELS, phase, turn, plan.inverted);
    kernels->modulate(e->chroma, (StbChroma){ e->u, e->v, e->sin, e->cos },
                      PIXELS);
    mix(e, short_gain(params->luma_gain), short_gain(params->chroma_gain));
    stb_resample(&e->resampler, e->composite, position + (from - first) * step,
                 step, (to - from + KERNEL_GROUP - 1) & -KERNEL_GROUP,
                 e->ticks);
    memcpy(out + from, e->ticks, (to - from) * sizeof(*out));
}

void stb_encoder_render(StbEncoder *encoder, const StbEncoderParams *params,
                        int64_t tick, size_t count, int16_t *out)
{
    StbEncoderParams bounded = *params;
    int64_t line;

    bounded.timebase.ppm = stb_clamp(params->timebase.ppm, -MAX_PPM, MAX_PPM);
    /* Jitter can make the line before reach this far. */
    line = stb_floor_div(stb_timebase_position(&bounded.timebase, tick),
                         params->standard->raster->line_ticks) -
           1;
    for (; line_time(&bounded, line, tick) < (int64_t)count << TIME_SHIFT;
         line++) {
        render_line(encoder, &bounded, line, tick, count, out);
    }
}
