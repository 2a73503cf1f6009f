/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "filter.h"
#include "fixed.h"
#include "kernels.h"

#define PHASES (1 << STB_RESAMPLER_PHASE_BITS)
#define TWO_PI_Q16 411775
#define RATE_CHANGE_BETA 50

/* Bessel's I0, of a value given as its square over 4. Both have 20 bits. */
static int64_t bessel(int64_t quarter_square)
{
    int64_t term = 1 << 20, sum = 0;

    for (int k = 1; term; k++) {
        sum += term;
        term = (term * quarter_square >> 20) / (k * k);
    }
    return sum;
}

/* These give the response, in no unit, at a time in a window, in phases. */
static int64_t sum_series(const int16_t *series, int64_t time,
                          int64_t half_window)
{
    int64_t sum = 0;

    for (int k = 0; k < STB_LOW_PASS_TERMS; k++) {
        uint32_t phase = k * time * HALF_TURN / half_window;

        sum += (int64_t)series[k] * stb_sine(phase + QUARTER_TURN);
    }
    return sum >> 20;
}

static int64_t kaiser_sinc(StbLowPass shape, int64_t time, int64_t half_window)
{
    int64_t step = (shape.cutoff_hz << 32) / shape.rate_hz / PHASES;
    int64_t span = half_window * half_window;
    int64_t beta_squared = (int64_t)shape.beta_tenths * shape.beta_tenths;
    int64_t window =
        bessel((beta_squared << 20) * (span - time * time) / (400 * span));
    int64_t sinc = time ? stb_sine((uint32_t)(step * time)) / time
                        : step * TWO_PI_Q16 >> 18;

    return sinc * window >> 20;
}

/* Fills taps from the time of the first, so that they add up to the total. */
static void design(int16_t *taps, int count, StbLowPass shape, int first_time,
                   int half_window, int total)
{
    int64_t exact[2 * STB_FIR_MAX_RADIUS + 1], sum = 0;
    int left = total, peak = 0;

    for (int i = 0; i < count; i++) {
        int time = first_time + i * PHASES;

        exact[i] = shape.series ? sum_series(shape.series, time, half_window)
                                : kaiser_sinc(shape, time, half_window);
        sum += exact[i];
        peak = exact[i] > exact[peak] ? i : peak;
    }
    for (int i = 0; i < count; i++) {
        taps[i] = stb_round_div(exact[i] * total, stb_max(sum, 1));
        left -= taps[i];
    }
    taps[peak] += left;
}

void stb_fir_design(StbFir *fir, StbLowPass shape, int radius, int gain)
{
    int16_t taps[2 * STB_FIR_MAX_RADIUS + 1] = { 0 };

    design(taps, 2 * radius + 1, shape, -radius * PHASES, radius * PHASES,
           gain << 15);
    fir->radius = radius;
    for (int i = 0; i <= radius; i++) {
        fir->taps[i] = taps[radius + i];
    }
}

void stb_resampler_design(StbResampler *resampler, StbLowPass shape)
{
    for (int phase = 0; phase < PHASES; phase++) {
        design(resampler->taps[phase], STB_RESAMPLER_TAPS, shape,
               -RESAMPLE_BEFORE * PHASES - phase,
               STB_RESAMPLER_TAPS / 2 * PHASES, 1 << RESAMPLE_SHIFT);
    }
}

void stb_resampler_init(StbResampler *resampler, int64_t from_hz, int64_t to_hz)
{
    stb_resampler_design(
        resampler,
        (StbLowPass){ 2 * from_hz, stb_min(from_hz, to_hz), RATE_CHANGE_BETA });
}

void stb_resample(const StbResampler *resampler, const int16_t *in,
                  int64_t position, int64_t step, size_t count, int16_t *out)
{
    /* The kernel rounds down to a phase. */
    position += (INT64_C(1) << 31) / PHASES;
    stb_kernels()->resample(out, in, count, resampler, position, step);
}
