/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reference kernels: one value at a time. */
#include "kernels.h"
#include <stdlib.h>
#include "fixed.h"
#include "stb/picture.h"

static int scale(int value, int weight)
{
    return (value * weight + (1 << 14)) >> 15;
}

static int saturate(int value)
{
    return stb_clamp32(value, INT16_MIN, INT16_MAX);
}

static bool convert(int16_t *out, const int16_t *in, size_t count,
                    int16_t offset, int16_t gain)
{
    bool overrange = false;

    for (size_t i = 0; i < count; i++) {
        int dither = (uint16_t)(i * DITHER_STEP) >> DITHER_SHIFT;
        int level = scale(saturate(in[i] + offset), gain) + ADC_TIP + dither;

        overrange |= level < 0 || level >= ADC_SPAN;
        out[i] = stb_clamp32(level, 0, ADC_SPAN - 1) & -CODE;
    }
    return overrange;
}

static void average(int16_t *cells, const int16_t *in, size_t count)
{
    for (size_t i = 0; i < count / CELL; i++) {
        int sum = 0;

        for (int k = 0; k < CELL; k++) {
            sum += in[i * CELL + k];
        }
        cells[i] = stb_floor_div(sum, CELL);
    }
}

static void resample(int16_t *out, const int16_t *in, size_t count,
                     const StbResampler *resampler, int64_t position,
                     int64_t step)
{
    for (size_t i = 0; i < count; i++, position += step) {
        const int16_t *from = in + (position >> 32) - RESAMPLE_BEFORE;
        int phase = (uint32_t)position >> (32 - STB_RESAMPLER_PHASE_BITS);
        int sum = 1 << (RESAMPLE_SHIFT - 1);

        for (int k = 0; k < STB_RESAMPLER_TAPS; k++) {
            sum += from[k] * resampler->taps[phase][k];
        }
        out[i] = saturate(sum >> RESAMPLE_SHIFT);
    }
}

static int sine_of(uint32_t phase)
{
    int16_t angle = phase >> 16;
    int folded = stb_min(abs(angle), 32768 - abs(angle));
    int x = 2 * stb_min(folded, 16383);
    int square = scale(x, x);
    int rest = SINE_A + scale(square, SINE_B + scale(square, SINE_C));
    int value = saturate(x + scale(x, rest));

    return angle < 0 ? -value : value;
}

/* The phase of each group is turned on by that of the place in the group. */
static void carrier(int16_t *sin, int16_t *cos, size_t count, uint32_t phase,
                    uint32_t step, bool inverted)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t place = i % KERNEL_GROUP * step;
        uint32_t group = phase + i * step - place;
        int s = sine_of(group), c = sine_of(group + QUARTER_TURN);
        int ds = sine_of(place), dc = sine_of(place + QUARTER_TURN);
        int sign = inverted ? -1 : 1;

        sin[i] = saturate(scale(s, dc) + scale(c, ds));
        cos[i] = saturate(scale(c, sign * dc) + scale(s, -sign * ds));
    }
}

static void multiply(int16_t *out, const int16_t *in, const int16_t *weight,
                     size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = scale(in[i], weight[i]);
    }
}

static void fir(int16_t *out, const int16_t *in, size_t count,
                const StbFir *filter)
{
    for (size_t i = 0; i < count; i++, in++) {
        int16_t sum = scale(in[0], filter->taps[0]);

        for (int k = 1; k <= filter->radius; k++) {
            sum += scale(in[-k] + in[k], filter->taps[k]);
        }
        out[i] = stb_clamp32(sum, -FIR_LIMIT, FIR_LIMIT);
    }
}

static int on_carrier(int u, int v, StbChroma on, size_t i)
{
    return scale(u, on.sin[i]) + scale(v, on.cos[i]);
}

static void modulate(int16_t *out, StbChroma chroma, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = on_carrier(chroma.u[i], chroma.v[i], chroma, i);
    }
}

static void mismatch(int16_t *out, const int16_t *x, const int16_t *y,
                     StbChroma a, StbChroma b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int u = (a.u[i] + b.u[i]) >> 1, v = (a.v[i] + b.v[i]) >> 1;
        int difference =
            x[i] - on_carrier(u, v, a, i) - y[i] + on_carrier(u, v, b, i);

        out[i] = stb_min(abs(difference), MISMATCH_LIMIT);
    }
}

static void judge(int16_t *lean, int16_t *notch, const int16_t *above,
                  const int16_t *below, int16_t range, size_t count)
{
    for (size_t i = 0; i < count; i++, above++, below++) {
        int up = 0, down = 0, weight = 0, rest, divisor;

        for (int k = -JUDGE_RADIUS; k <= JUDGE_RADIUS; k++) {
            up += above[k];
            down += below[k];
        }
        /* Twice the difference over the sum, by three steps of division. */
        rest = 2 * abs(up - down);
        divisor = up + down + LEAN_FLOOR;
        for (int bit = 1 << 14; bit >= 1 << 12; bit >>= 1) {
            divisor >>= 1;
            if (rest >= divisor) {
                rest -= divisor;
                weight += bit;
            }
        }
        weight = rest >= divisor ? INT16_MAX : weight;
        lean[i] = up < down ? weight : -weight;
        notch[i] = stb_clamp(stb_min(up, down) - NOTCH_START, 0, range - 1) *
                   (32768 / range);
    }
}

static void comb(int16_t *out, const int16_t *const lines[COMB_LINES],
                 bool alternating, const int16_t *lean, const int16_t *notch,
                 size_t count)
{
    /* Luma that leaks into chroma is inverted this many lines away. */
    int far = alternating ? 2 : 1;

    for (size_t i = 0; i < count; i++) {
        const int16_t *here = lines[COMB_CENTRE] + i;
        int above = lines[COMB_CENTRE - far][i];
        int below = lines[COMB_CENTRE + far][i];
        int near = lines[COMB_CENTRE - 1][i] + lines[COMB_CENTRE + 1][i];
        int sum = above + 2 * here[0] + below;
        int value = alternating ? (sum + 2 * near + 4) >> 3 : (sum + 2) >> 2;
        int side = (here[0] + (lean[i] > 0 ? above : below)) >> 1;
        int narrow =
            (here[-NOTCH_REACH] + 2 * here[0] + here[NOTCH_REACH]) >> 2;

        value += scale(side - value, abs(lean[i]));
        out[i] = value + scale(narrow - value, notch[i]);
    }
}

static void pack(uint16_t *words, const int16_t *composite, StbChroma chroma,
                 StbLevels levels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int luma = composite[i] - levels.black -
                   on_carrier(chroma.u[i], chroma.v[i], chroma, i);
        int colour = i % 2 ? scale(chroma.v[i - 1] * CODE, levels.cr_gain)
                           : scale(chroma.u[i] * CODE, levels.cb_gain);

        words[2 * i] = stb_clamp32(STB_NO_COLOUR + colour, WORD_MIN, WORD_MAX);
        words[2 * i + 1] = stb_clamp32(
            STB_BLACK + scale(luma, levels.luma_gain), WORD_MIN, WORD_MAX);
    }
}

const StbKernels stb_kernels_plain = KERNEL_TABLE("plain");
