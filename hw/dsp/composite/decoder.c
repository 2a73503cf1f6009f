/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the decoder's runs in step with the input, and calls its blocks. */
#include <stdlib.h>
#include "decoder-private.h"

/* A run starts this long before its first line, to see all of its sync. */
#define LEAD NS(80000)
/* A field this near where it was expected is the one that was expected. */
#define STEP_TOLERANCE NS(256000)
/* So its broad pulses are over by this time. Any later ones are damage. */
#define VSYNC_WINDOW (LEAD + 2 * STEP_TOLERANCE)
/* A run this near its nominal length, in ticks, has that length. */
#define LENGTH_DEAD_BAND 6

/* Lock takes 3.5 fields of sync, and shows at the end of a field. */
#define LOCK_LINES(half_lines) ((half_lines)*7 / 4)

/* The subcarrier's error, against the line rate, that is nonstandard. */
#define NONSTANDARD_PPM 50
#define STANDARD_PPM 40
/* Jitter of this much makes the measured line rate uncertain by 1 ppm. */
#define JITTER_PER_PPM NS(10)

/* The composite AGC's gain is at most 2. */
#define MIN_SYNC (SYNC_CODES * CODE / 2)

/* A field's first line after the equalising pulses. */
#define FIRST_PLAIN_LINE 6

/* What the sync processor made of a run. */
typedef struct Sync {
    bool found;    /* it holds a field, or lines to roll through one */
    int32_t first; /* the time of that field's first line */
    int32_t period;
} Sync;

StbDecoder *stb_decoder_new(void)
{
    StbDecoder *d = stb_allocate(sizeof(*d));

    stb_front_end_init(d);
    stb_rows_init(d);
    stb_decoder_reset(d);
    return d;
}

void stb_decoder_free(StbDecoder *decoder)
{
    free(decoder);
}

static int nominal_run(const DecoderState *state)
{
    const StbRaster *raster = stb_raster(state->is_525);

    return raster->field_lines[state->parity] * raster->line_ticks;
}

void stb_decoder_reset(StbDecoder *decoder)
{
    decoder->state = (DecoderState){
        .chroma_gain = CHROMA_UNITY,
        .period = stb_raster_525.line_ticks << PERIOD_SHIFT,
        .half_lines = stb_raster_525.lines,
        .is_525 = true,
    };
    decoder->state.wanted = nominal_run(&decoder->state);
}

int32_t stb_decoder_chroma_gain(const StbDecoder *decoder)
{
    return decoder->state.chroma_gain * (STB_UNITY / CHROMA_UNITY);
}

void stb_decoder_set_chroma_gain(StbDecoder *decoder, int32_t gain)
{
    decoder->state.chroma_gain =
        stb_clamp(stb_round_div(gain, STB_UNITY / CHROMA_UNITY),
                  MIN_CHROMA_GAIN, MAX_CHROMA_GAIN);
}

size_t stb_decoder_wanted(const StbDecoder *decoder)
{
    return decoder->state.wanted;
}

static bool near_raster(int half_lines, const StbRaster *raster)
{
    return stb_abs(half_lines - raster->lines) <= HALF_LINE_TOLERANCE;
}

static bool input_is_525(const DecoderState *state)
{
    return near_raster(state->half_lines, &stb_raster_525);
}

/* Whether the raster that the registers force is not the input's. */
static bool is_rolling(const StbDecoder *d)
{
    return !d->config->detect_lines &&
           d->config->is_525 != input_is_525(&d->state);
}

/* The start of the first line of a field, counted from the last vsync's. */
static int32_t field_start(const DecoderState *state, int fields)
{
    int half_lines = fields * state->half_lines;

    return state->vsync +
           stb_half_lines(state->period,
                          half_lines -
                              ((half_lines + state->vsync_parity) & 1));
}

/*
 * The lines between two vertical syncs give the raster. After only one, the
 * number of its broad pulses does.
 */
static void note_vsync(DecoderState *state, const Vsync *vsync)
{
    int count = stb_count_half_lines(state->period, vsync->time - state->vsync);

    if (state->has_vsync && (near_raster(count, &stb_raster_525) ||
                             near_raster(count, &stb_raster_625))) {
        /* One early or late interlaced field says nothing of the next. */
        state->half_lines =
            count % 2 ? stb_raster(near_raster(count, &stb_raster_525))->lines
                      : count;
    } else if (vsync->broad == 5 || vsync->broad == 6) {
        state->half_lines = stb_raster(vsync->broad == 6)->lines;
    }
    state->has_vsync = true;
    state->vsync = vsync->time;
    state->vsync_parity = vsync->parity;
}

static int32_t first_line_pulse(const StbDecoder *d)
{
    const Pulse *pulse = d->pulses;

    while (!stb_pulse_is_line(pulse)) {
        pulse++;
    }
    return pulse->start;
}

static Sync process_sync(StbDecoder *d, bool active)
{
    DecoderState *state = &d->state;
    Sync sync = { .found = state->in_step, .first = LEAD };
    Vsync vsync;
    int lines = 0;

    if (active) {
        stb_slice(d);
        sync.period = stb_slicer_period(d, &lines);
    }
    if (!sync.period) {
        state->good_lines = state->has_vsync = 0;
        return (Sync){ 0 };
    }
    state->period = sync.period;
    /* With no vertical sync in a run, the last one's flywheel places it. */
    if ((state->in_step &&
         stb_slicer_vsync(d, sync.period, VSYNC_WINDOW, &vsync)) ||
        stb_slicer_vsync(d, sync.period, INT32_MAX, &vsync)) {
        sync.first = vsync.time - stb_half_lines(sync.period, vsync.parity);
        if (state->in_step && stb_abs(sync.first - LEAD) > STEP_TOLERANCE) {
            state->good_lines = state->has_vsync = 0;
            sync.found = false;
        }
        note_vsync(state, &vsync);
    }
    state->good_lines = stb_min(state->good_lines + lines, MAX_GOOD_LINES);
    if (!state->in_step && is_rolling(d)) {
        sync.found = state->has_vsync;
        sync.first = first_line_pulse(d) % stb_half_lines(sync.period, 2);
    }
    return sync;
}

/* Chooses the next run: the rest of the input's field, or one of our own. */
static void plan(StbDecoder *d)
{
    DecoderState *state = &d->state;
    int32_t start, end;
    int fields = 0;

    state->vsync -= state->wanted * TICK;
    if (!state->has_vsync || state->vsync < -MAX_VSYNC_AGE) {
        state->has_vsync = state->vsync = 0;
    }
    state->parity = !state->parity;
    state->in_step = false;
    if (!d->config->detect_lines) {
        state->is_525 = d->config->is_525;
    } else if (state->has_vsync) {
        state->is_525 = input_is_525(state);
    }
    if (!state->has_vsync || is_rolling(d)) {
        state->wanted = nominal_run(state);
        return;
    }

    do {
        start = field_start(state, fields);
        end = field_start(state, ++fields) - LEAD;
    } while (end < MIN_RUN * TICK);
    state->in_step = stb_abs(start - LEAD) <= STEP_TOLERANCE;
    /* A progressive source has one kind of field, but F must alternate. */
    if (state->half_lines % 2) {
        state->parity = (state->vsync_parity + fields - 1) % 2;
    }
    state->wanted = stb_min(2 * stb_round_div(end, 2 * TICK), MAX_RUN);
    if (stb_abs(state->wanted - nominal_run(state)) <= LENGTH_DEAD_BAND) {
        state->wanted = nominal_run(state);
    }
}

static bool is_async(const StbDecoder *d)
{
    return d->config->clock == STB_CLOCK_ASYNC ||
           (d->config->clock == STB_CLOCK_AUTO && d->state.nonstandard);
}

static void judge_carrier(StbDecoder *d, const RowJob *job,
                          const Carrier *carrier, StbMeasurement *m)
{
    const StbStandard *standard = job->standard;
    DecoderState *state = &d->state;
    /* What the burst would be at the connector if sync had its proper size. */
    int64_t burst_uv =
        (int64_t)carrier->amplitude * standard->sync_uv / job->sync;

    m->colour_locked = carrier->locked;
    m->weak_burst = burst_uv / 2 < (int64_t)d->config->kill_mv * 1000;
    state->nonstandard =
        carrier->locked &&
        stb_abs(carrier->error_ppm) - d->raster.jitter / JITTER_PER_PPM >
            (state->nonstandard ? STANDARD_PPM : NONSTANDARD_PPM);
    if (carrier->locked && !d->config->chroma_frozen) {
        state->chroma_gain =
            stb_clamp((int64_t)standard->burst_uv * CHROMA_UNITY / burst_uv,
                      MIN_CHROMA_GAIN, MAX_CHROMA_GAIN);
    }
}

/* The lines of the run's field that have V = 0. */
static RowJob active_lines(const StbDecoder *d, const StbField *field)
{
    const StbRaster *raster = field->raster;
    int first =
        raster->first_active[field->parity] - raster->first_line[field->parity];

    return (RowJob){
        .standard = &stb_standards[d->config->standard[d->state.is_525]],
        .first = first,
        .end = stb_min(first + raster->active_lines[field->parity],
                       d->raster.count),
    };
}

static bool overranges(const StbDecoder *d, const RowJob *job)
{
    const Line *lines = d->raster.lines;
    int first = job->first + job->standard->raster->picture_offset + 1;

    return stb_front_end_overrange(
        d, lines[first].edge, lines[job->end - STB_ADC_CLOSING_LINES].edge);
}

/* Measures a field whose lines have been found, and fills in its job. */
static void measure_field(StbDecoder *d, RowJob *job, StbMeasurement *m)
{
    const StbDecoderConfig *config = d->config;
    Raster *raster = &d->raster;
    bool rolling = is_rolling(d);
    Carrier carrier;

    /* Copy protection shrinks sync in the picture, but not above it. */
    m->copy_protection =
        !rolling && stb_slicer_protected(d, FIRST_PLAIN_LINE, job->first);
    raster->sync = m->copy_protection
                       ? stb_lines_sync(raster, FIRST_PLAIN_LINE, job->first)
                       : stb_lines_sync(raster, job->first, job->end);
    job->sync = config->composite_frozen ? SYNC_CODES * CODE
                                         : stb_max(raster->sync, MIN_SYNC);

    carrier = stb_burst_lock(d, job->standard, job->first, job->end);
    if (rolling) {
        carrier = (Carrier){ .step = carrier.step };
    }
    judge_carrier(d, job, &carrier, m);
    job->carrier_step = carrier.step;
    job->monochrome = !carrier.locked;

    m->nonstandard = d->state.nonstandard;
    m->line_locked = is_async(d)
                         ? stb_clock_async(raster)
                         : stb_clock_line_locked(raster, config->pll_hz);
    if (!rolling) {
        m->overrange = overranges(d, job);
    }
}

static void decode_field(StbDecoder *d, const Sync *sync, bool pixels,
                         StbMeasurement *m, StbField *field)
{
    DecoderState *state = &d->state;
    StbMeasurement found = *m;
    RowJob job;

    stb_lines_find(d, sync->first, sync->period);
    job = active_lines(d, field);
    if (job.end - job.first < MIN_FIELD_LINES ||
        d->raster.found < d->raster.count / 2) {
        return;
    }
    state->period = d->raster.period;
    measure_field(d, &job, &found);
    if (state->in_step) {
        stb_front_end_adapt(d, d->raster.sync);
    }
    if (state->good_lines < LOCK_LINES(state->half_lines)) {
        return;
    }
    *m = found;
    m->valid = true;
    if (pixels) {
        stb_lines_clamp(&d->raster, d->config->digital_clamp);
        stb_rows_decode(d, &job);
        field->rows = job.end - job.first;
        field->words = d->words[0];
    }
}

/* The timing of the field that the run in hand was planned to be. */
static StbField planned_field(const DecoderState *state)
{
    const StbRaster *raster = stb_raster(state->is_525);
    int64_t period =
        state->in_step ? state->period : raster->line_ticks << PERIOD_SHIFT;

    return (StbField){
        .raster = raster,
        .parity = state->parity,
        .lines = stb_min(
            stb_round_div((int64_t)state->wanted << PERIOD_SHIFT, period),
            STB_MAX_FIELD_LINES),
        .stride = STB_ROW_WORDS,
    };
}

void stb_decoder_run(StbDecoder *d, const StbDecoderConfig *config,
                     const int16_t *samples, bool pixels, uint16_t *raw,
                     StbMeasurement *m, StbField *field)
{
    DecoderState *state = &d->state;
    Sync sync;

    d->config = config;
    *field = planned_field(state);
    *m = (StbMeasurement){ .weak_burst = config->kill_mv > 0 };
    m->active = stb_front_end_run(d, samples, raw);
    m->overrange = stb_front_end_overloaded(d);
    sync = process_sync(d, m->active);
    m->is_525 = state->has_vsync && input_is_525(state);
    if (sync.found) {
        decode_field(d, &sync, pixels, m, field);
    } else {
        state->nonstandard = false;
    }
    if (state->in_step && is_async(d)) {
        field->slip =
            (state->wanted - field->lines * field->raster->line_ticks) / 2;
    }
    plan(d);
    d->config = NULL;
}
