/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The decoder's behaviour, worked out from a wire's facts. A nominal signal
 * passes through untouched, and by reference.
 */
#include "receiver-exact.h"
#include "stb/controls.h"

/* At the pin, where the board has halved it. */
#define ACTIVE_SYNC_UV 50000
/* The ADC, in codes. */
#define ADC_CODES 1024
#define SYNC_TIP_CODE 32
#define SYNC_CODES 208
/* The least burst that locks is this share of nominal sync. */
#define MIN_BURST_SHARE 30
/* In luma codes: how far 100% bars swing past black and white, and at most. */
#define BARS_OVERSHOOT 298
#define BARS_CHROMA 560
/* The subcarrier's amplitude for a code of Cb and of Cr, in luma codes / 1024.
 */
#define CB_AMPLITUDE 874
#define CR_AMPLITUDE 1231
#define LUMA_SPAN (STB_WHITE - STB_BLACK)

/* What the analog front end makes of a signal. */
typedef struct FrontEnd {
    const StbTerm *luma;
    const StbTerm *chroma; /* NULL if it has none that fits the raster */
    int64_t sync_uv;
    int64_t full_scale_uv;
    int sync_codes;
    int64_t assumed_sync_uv; /* what the composite AGC takes sync to be */
    int64_t burst_uv;        /* from peak to peak, as far as the ADC shows it */
    bool porch_clips;        /* blanking or burst is outside the ADC's range */
    int64_t floor, ceiling;  /* the luma codes at which the ADC clips */
} FrontEnd;

static int64_t at_pin(int uv, int32_t gain)
{
    return (int64_t)uv * gain / (2 * STB_UNITY);
}

static int64_t field_at(const StbEmitter *emitter, int64_t tick)
{
    return stb_floor_div(stb_timebase_position(&emitter->timebase, tick),
                         emitter->standard->raster->field_ticks);
}

static int64_t field_start(const StbEmitter *emitter, int64_t field)
{
    return stb_timebase_tick(&emitter->timebase,
                             field * emitter->standard->raster->field_ticks);
}

void stb_exact_sense(StbReceiver *rx, const StbWire *wire, int64_t now)
{
    const StbTerm *luma = stb_wire_find(wire, STB_PART_LUMA);
    int32_t lines = 0, phase = 0;

    if (luma) {
        const StbRaster *raster = luma->emitter->standard->raster;

        lines = raster->lines;
        phase = field_start(luma->emitter, 0) % (2 * raster->field_ticks);
    }
    if (lines == rx->sync_lines && phase == rx->sync_phase) {
        return;
    }
    rx->sync_lines = lines;
    rx->sync_phase = phase;
    rx->good_fields = 0;
    if (luma) {
        rx->start = now;
        rx->deadline =
            field_start(luma->emitter, field_at(luma->emitter, now) + 1);
    }
}

/* The analog AGC takes the step that is nearest to its aim. */
static int64_t full_scale_uv(const StbDecoderConfig *config, int64_t sync_uv)
{
    int64_t aim = sync_uv * ADC_CODES / SYNC_CODES / 1000;
    int best = stb_adc_full_scale_mv[0];

    if (config->manual_gain >= 0) {
        return stb_adc_full_scale_mv[config->manual_gain] * 1000;
    }
    for (size_t code = 0; code < ARRAY_SIZE(stb_adc_full_scale_mv); code++) {
        if (ABS(stb_adc_full_scale_mv[code] - aim) < ABS(best - aim)) {
            best = stb_adc_full_scale_mv[code];
        }
    }
    return best * 1000;
}

/* The luma code of a level at the pin, which is counted from blanking. */
static int64_t luma_code(const FrontEnd *fe, int64_t uv)
{
    const StbStandard *standard = fe->luma->emitter->standard;
    int64_t black = at_pin(standard->black_uv, fe->luma->gain);
    int64_t white = at_pin(standard->white_uv, fe->luma->gain);

    return STB_BLACK + (uv - black) * LUMA_SPAN / MAX(white - black, 1);
}

/* Places the signal in the ADC's range, with its sync tip at the clamp's code.
 */
static void measure_range(FrontEnd *fe, const StbDecoderConfig *config)
{
    int64_t code_uv = fe->full_scale_uv / ADC_CODES;
    int64_t bottom = -fe->sync_uv - SYNC_TIP_CODE * code_uv;
    int64_t top = bottom + fe->full_scale_uv - code_uv;
    int64_t nominal = fe->full_scale_uv * SYNC_CODES / ADC_CODES;
    int64_t peak = fe->chroma ? at_pin(fe->chroma->emitter->standard->burst_uv,
                                       fe->chroma->gain) /
                                    2
                              : 0;

    fe->floor = luma_code(fe, bottom);
    fe->ceiling = luma_code(fe, top);
    fe->porch_clips = peak > top || -peak < bottom;
    fe->burst_uv = MAX(MIN(peak, top) - MAX(-peak, bottom), 0);
    /* The composite AGC's gain is at most 2. */
    fe->assumed_sync_uv = config->composite_frozen
                              ? nominal
                              : MAX(fe->sync_uv + MIN(top, 0), nominal / 2);
}

static FrontEnd measure_front_end(const StbWire *wire,
                                  const StbDecoderConfig *config)
{
    FrontEnd fe = { stb_wire_find(wire, STB_PART_LUMA),
                    stb_wire_find(wire, STB_PART_CHROMA) };
    const StbStandard *standard;

    if (!fe.luma || fe.luma->gain <= 0) {
        return (FrontEnd){ 0 };
    }
    standard = fe.luma->emitter->standard;
    if (fe.chroma && fe.chroma->emitter->standard->raster != standard->raster) {
        fe.chroma = NULL;
    }
    fe.sync_uv = at_pin(standard->sync_uv, fe.luma->gain);
    fe.full_scale_uv = full_scale_uv(config, fe.sync_uv);
    fe.sync_codes = fe.sync_uv * ADC_CODES / fe.full_scale_uv;
    measure_range(&fe, config);
    return fe;
}

static bool is_active(const FrontEnd *fe)
{
    return fe->luma && fe->sync_uv > ACTIVE_SYNC_UV;
}

/* The slicer must lie between the sync tip and blanking. */
static bool slices(const FrontEnd *fe, const StbDecoderConfig *config)
{
    int tip = config->digital_clamp ? 0 : SYNC_TIP_CODE;

    return is_active(fe) && config->slice > tip &&
           config->slice < tip + fe->sync_codes;
}

/* Chroma against luma, which is what is left of it after the composite AGC. */
static int64_t chroma_ratio(const FrontEnd *fe)
{
    return fe->chroma ? (int64_t)fe->chroma->gain * STB_UNITY / fe->luma->gain
                      : 0;
}

/* The ratio is chroma's to luma, with 8 fraction bits. */
static bool row_overranges(const FrontEnd *fe, const uint16_t *row,
                           int64_t ratio)
{
    for (const uint16_t *w = row; w < row + STB_ROW_WORDS; w += 4) {
        int64_t room =
            MIN(fe->ceiling - MAX(w[1], w[3]), MIN(w[1], w[3]) - fe->floor);
        int64_t u = (w[0] - STB_NO_COLOUR) * CB_AMPLITUDE * ratio >> 18;
        int64_t v = (w[2] - STB_NO_COLOUR) * CR_AMPLITUDE * ratio >> 18;

        if (room < 0 || u * u + v * v > room * room) {
            return true;
        }
    }
    return false;
}

/*
 * Looks at pixels only if the ADC has no room for 100% bars. It is blind while
 * it does not know which of the input's lines is which.
 */
static bool overranges(const FrontEnd *fe, int64_t number, bool blind)
{
    StbEmitter *emitter = fe->luma->emitter;
    const StbRaster *raster = emitter->standard->raster;
    int64_t ratio = MIN(chroma_ratio(fe) >> (STB_UNITY_SHIFT - 8), 4096);
    int64_t swing = BARS_OVERSHOOT + BARS_CHROMA * MAX(ratio - 256, 0) / 256;
    int parity = number & 1, allowed = blind ? STB_ADC_BLIND_LINES : 0;
    int end = blind ? raster->picture_rows / 2
                    : raster->active_lines[parity] - raster->picture_offset -
                          STB_ADC_CLOSING_LINES;
    const StbPicture *picture;

    if (fe->porch_clips || fe->ceiling < STB_BLACK) {
        return true;
    }
    if (fe->ceiling >= STB_WHITE + swing && fe->floor <= STB_BLACK - swing) {
        return false;
    }
    picture = emitter->ops->picture(emitter, number);
    for (int row = !blind; picture && row < end && allowed >= 0; row++) {
        allowed -= row_overranges(fe, picture->words[2 * row + parity], ratio);
    }
    return allowed < 0;
}

static void measure_colour(StbReceiver *rx, const FrontEnd *fe,
                           const StbStandard *expected,
                           const StbDecoderConfig *config, StbMeasurement *m)
{
    const StbStandard *actual =
        fe->chroma ? fe->chroma->emitter->standard : NULL;
    int64_t burst_uv;

    /* A burst of another kind averages to nothing in the demodulator. */
    m->colour_locked = actual && actual->raster == expected->raster &&
                       actual->carrier_num == expected->carrier_num &&
                       actual->alternating == expected->alternating &&
                       fe->burst_uv * ADC_CODES * MIN_BURST_SHARE >=
                           fe->full_scale_uv * SYNC_CODES;
    if (!m->colour_locked) {
        return;
    }
    /* What it would be at the connector if sync had its proper size. */
    burst_uv = fe->burst_uv * expected->sync_uv / fe->assumed_sync_uv;
    m->weak_burst = burst_uv < config->kill_mv * INT64_C(2000);
    if (!config->chroma_frozen) {
        rx->chroma_agc =
            CLAMP((int64_t)STB_UNITY * expected->burst_uv / burst_uv,
                  STB_MIN_CHROMA_AGC, STB_MAX_CHROMA_AGC);
    }
}

/* From the source's codes to those of a decoder that expects a standard. */
static StbControls choose_levels(const StbReceiver *rx, const FrontEnd *fe,
                                 const StbStandard *expected, bool colour)
{
    const StbStandard *actual = fe->luma->emitter->standard;
    int64_t span_uv = expected->white_uv - expected->black_uv;
    StbControls levels = stb_controls_unity();
    int64_t gain = (int64_t)STB_UNITY * expected->sync_uv / actual->sync_uv;
    int64_t chroma;

    gain =
        gain * MIN(fe->sync_uv, 4 * fe->assumed_sync_uv) / fe->assumed_sync_uv;
    levels.luma_offset =
        (actual->black_uv * gain / STB_UNITY - expected->black_uv) * LUMA_SPAN /
        span_uv;
    gain = gain * (actual->white_uv - actual->black_uv) / span_uv;
    levels.luma_gain = gain >> (STB_UNITY_SHIFT - STB_CONTROL_SHIFT);
    levels.max_luma = CLAMP(STB_BLACK + levels.luma_offset +
                                (fe->ceiling - STB_BLACK) * gain / STB_UNITY,
                            0, 1023);

    chroma = colour ? chroma_ratio(fe) * rx->chroma_agc / STB_UNITY : 0;
    chroma = MIN(chroma, 8 * STB_UNITY) * gain / STB_UNITY;
    stb_controls_set_chroma(&levels,
                            (chroma + STB_CONTROL_ONE / 2) >>
                                (STB_UNITY_SHIFT - STB_CONTROL_SHIFT),
                            0);
    return levels;
}

static uint16_t *receiver_row(StbReceiver *rx, int row)
{
    if (!rx->rows) {
        rx->rows = g_malloc(STB_MAX_FIELD_ROWS * sizeof(*rx->rows));
    }
    return rx->rows[row];
}

/* The row that an emitter has on the wire at a tick, or black. */
static const uint16_t *row_at(StbEmitter *emitter, int64_t tick,
                              uint16_t *black)
{
    const StbRaster *raster = emitter->standard->raster;
    int64_t position = MAX(stb_timebase_position(&emitter->timebase, tick), 0);
    int64_t frame = position / (2 * raster->field_ticks);
    int line = position / raster->line_ticks % raster->lines + 1;
    int parity = line >= raster->first_line[1];
    int row = line - raster->first_active[parity] - raster->picture_offset;
    const StbPicture *picture =
        row >= 0 && row < raster->picture_rows / 2
            ? emitter->ops->picture(emitter, 2 * frame + parity)
            : NULL;

    if (picture) {
        return picture->words[2 * row + parity];
    }
    stb_fill_black(black, STB_ROW_WORDS);
    return black;
}

/* A mixer that was given red in place of chroma adds it to the luma. */
static void add_primary(uint16_t *row, const uint16_t *from, StbPart part,
                        int64_t gain)
{
    uint32_t rgb[STB_WIDTH];

    stb_row_to_rgb(rgb, from);
    for (int x = 0; x < STB_WIDTH; x++) {
        int value = rgb[x] >> 8 * (STB_PART_BLUE - part) & 0xff;
        int64_t sum =
            row[2 * x + 1] + value * LUMA_SPAN * gain / 255 / STB_UNITY;

        row[2 * x + 1] = CLAMP(sum, 0, 1023);
    }
}

static void mix_row(const StbWire *wire, const FrontEnd *fe, int64_t tick,
                    uint16_t *row)
{
    uint16_t black[STB_ROW_WORDS];

    memcpy(row, row_at(fe->luma->emitter, tick, black), sizeof(black));
    for (const StbTerm *t = wire->terms; t < wire->terms + wire->count; t++) {
        if (t == fe->chroma && t->emitter != fe->luma->emitter) {
            const uint16_t *from = row_at(t->emitter, tick, black);

            for (int x = 0; x < STB_ROW_WORDS; x += 2) {
                row[x] = from[x];
            }
        } else if (t->part >= STB_PART_RED && t->part <= STB_PART_BLUE) {
            add_primary(row, row_at(t->emitter, tick, black), t->part,
                        (int64_t)t->gain * STB_UNITY / fe->luma->gain);
        }
    }
}

/* Whether the wire holds one picture's luma and chroma, and nothing else. */
static bool is_plain(const StbWire *wire, const FrontEnd *fe)
{
    return wire->count == (fe->chroma ? 2 : 1) &&
           (!fe->chroma || fe->chroma->emitter == fe->luma->emitter);
}

static void fill_field(StbReceiver *rx, const StbWire *wire, const FrontEnd *fe,
                       const StbControls *levels, StbField *field)
{
    const StbControls unity = stb_controls_unity();
    StbEmitter *emitter = fe->luma->emitter;
    const StbRaster *raster = field->raster;
    bool in_step = raster == emitter->standard->raster;
    bool plain = in_step && is_plain(wire, fe);
    int64_t number = field_at(emitter, rx->start);
    /* Line 1 of the frame; on the wrong raster the picture rolls past it. */
    int64_t frame_tick = in_step
                             ? field_start(emitter, number & ~1)
                             : rx->start - field->parity * raster->field_ticks;
    int line = raster->first_active[field->parity] + raster->picture_offset - 1;

    *field = stb_picture_field(emitter->ops->picture(emitter, number), raster,
                               field->parity);
    if (plain && !memcmp(levels, &unity, offsetof(StbControls, min)) &&
        levels->max_luma == unity.max_luma) {
        return;
    }
    for (int y = 0; y < field->rows; y++) {
        uint16_t mixed[STB_ROW_WORDS];

        if (!plain) {
            mix_row(wire, fe, frame_tick + (line + y) * raster->line_ticks,
                    mixed);
        }
        stb_controls_apply(levels, receiver_row(rx, y),
                           plain ? field->words + y * field->stride : mixed);
    }
    field->words = receiver_row(rx, 0);
    field->stride = STB_ROW_WORDS;
}

void stb_exact_run(StbReceiver *rx, const StbWire *wire,
                   const StbDecoderConfig *config, StbReception *result)
{
    FrontEnd fe = measure_front_end(wire, config);
    StbEmitter *emitter = slices(&fe, config) ? fe.luma->emitter : NULL;
    StbMeasurement *m = &result->measurement;
    const StbRaster *raster;
    bool in_step;
    int64_t next;

    m->active = is_active(&fe);
    m->weak_burst = config->kill_mv > 0;
    m->is_525 = emitter && emitter->standard->raster == &stb_raster_525;
    rx->good_fields = emitter ? MIN(rx->good_fields + 1, STB_LOCK_FIELDS) : 0;
    if (!config->detect_lines || emitter) {
        rx->is_525 = config->detect_lines ? m->is_525 : config->is_525;
    }
    raster = stb_raster(rx->is_525);
    next = rx->deadline + raster->field_ticks;
    in_step = emitter && emitter->standard->raster == raster;
    if (in_step) {
        rx->parity = field_at(emitter, rx->start) & 1;
        next = field_start(emitter, field_at(emitter, rx->deadline) + 1);
    }
    result->field = stb_picture_field(NULL, raster, rx->parity);

    if (emitter && rx->good_fields == STB_LOCK_FIELDS) {
        const StbStandard *expected =
            &stb_standards[config->standard[rx->is_525]];

        m->valid = m->line_locked = true;
        m->copy_protection = in_step && emitter->copy_protection;
        measure_colour(rx, &fe, expected, config, m);
        if (result->want_pixels) {
            StbControls levels =
                choose_levels(rx, &fe, expected, m->colour_locked);

            fill_field(rx, wire, &fe, &levels, &result->field);
        }
    }
    if (fe.luma) {
        m->overrange = overranges(&fe, field_at(fe.luma->emitter, rx->start),
                                  !m->valid || !in_step);
    }
    rx->parity ^= 1;
    rx->start = rx->deadline;
    rx->deadline = next;
}
