/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/controls.h"
#include "stb/sine.h"

#define ROUND (STB_CONTROL_ONE / 2)

/* The subcarrier carries U and V, and a code of Cr is 1.407 codes of Cb there.
 */
#define CR_PER_CB_THOUSANDTHS 1407

StbControls stb_controls_unity(void)
{
    return (StbControls){
        .luma_gain = STB_CONTROL_ONE,
        .chroma = { { STB_CONTROL_ONE, 0 }, { 0, STB_CONTROL_ONE } },
        .max_luma = 1023,
        .max_chroma = 1023,
    };
}

static int32_t times_sine(int32_t gain, uint32_t phase)
{
    return ((int64_t)gain * stb_sine(phase) + (1 << (STB_SINE_SHIFT - 1))) >>
           STB_SINE_SHIFT;
}

void stb_controls_set_chroma(StbControls *controls, int32_t gain, int32_t phase)
{
    int32_t sine = times_sine(gain, phase);
    int32_t cosine = times_sine(gain, (uint32_t)phase + STB_QUARTER_TURN);

    controls->chroma[0][0] = cosine;
    controls->chroma[0][1] = -sine * CR_PER_CB_THOUSANDTHS / 1000;
    controls->chroma[1][0] = sine * 1000 / CR_PER_CB_THOUSANDTHS;
    controls->chroma[1][1] = cosine;
}

static inline int32_t clamp(int32_t value, int32_t min, int32_t max)
{
    value = value < min ? min : value;
    return value > max ? max : value;
}

STB_VECTORISED
static void clip_row(uint16_t *restrict out, const uint16_t *row, uint16_t min,
                     uint16_t max_chroma, uint16_t max_luma)
{
    for (int x = 0; x < STB_ROW_WORDS; x += 2) {
        uint16_t chroma = row[x] < min ? min : row[x];
        uint16_t luma = row[x + 1] < min ? min : row[x + 1];

        out[x] = chroma > max_chroma ? max_chroma : chroma;
        out[x + 1] = luma > max_luma ? max_luma : luma;
    }
}

/* With no change of hue each word stands alone, which vectorises far better. */
STB_VECTORISED
static void scale_row(uint16_t *restrict out, const uint16_t *row,
                      const StbControls c)
{
    enum {
        LANES = 16
    };
    int32_t gain[LANES], offset[LANES], max[LANES];

    for (int i = 0; i < LANES; i++) {
        int32_t zero = i % 2 ? STB_BLACK : STB_NO_COLOUR;

        gain[i] = i % 2 ? c.luma_gain : c.chroma[0][0];
        offset[i] = (zero + i % 2 * c.luma_offset) * STB_CONTROL_ONE -
                    zero * gain[i] + ROUND;
        max[i] = i % 2 ? c.max_luma : c.max_chroma;
    }
    for (int x = 0; x < STB_ROW_WORDS; x += LANES) {
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) {
            out[x + i] =
                clamp((row[x + i] * gain[i] + offset[i]) >> STB_CONTROL_SHIFT,
                      c.min, max[i]);
        }
    }
}

STB_VECTORISED
static void transform_row(uint16_t *restrict out, const uint16_t *row,
                          const StbControls c)
{
    const int32_t black = (STB_BLACK + c.luma_offset) * STB_CONTROL_ONE + ROUND;
    const int32_t grey = STB_NO_COLOUR * STB_CONTROL_ONE + ROUND;

    for (int x = 0; x < STB_ROW_WORDS; x += 4) {
        int32_t cb = row[x] - STB_NO_COLOUR;
        int32_t cr = row[x + 2] - STB_NO_COLOUR;

        for (int i = 0; i < 2; i++) {
            int32_t chroma = cb * c.chroma[i][0] + cr * c.chroma[i][1] + grey;
            int32_t luma =
                (row[x + 2 * i + 1] - STB_BLACK) * c.luma_gain + black;

            out[x + 2 * i] =
                clamp(chroma >> STB_CONTROL_SHIFT, c.min, c.max_chroma);
            out[x + 2 * i + 1] =
                clamp(luma >> STB_CONTROL_SHIFT, c.min, c.max_luma);
        }
    }
}

void stb_controls_apply(const StbControls *controls, uint16_t *out,
                        const uint16_t *row)
{
    if (controls->chroma[0][1] || controls->chroma[1][0]) {
        transform_row(out, row, *controls);
    } else if (controls->luma_gain != STB_CONTROL_ONE ||
               controls->luma_offset ||
               controls->chroma[0][0] != STB_CONTROL_ONE) {
        scale_row(out, row, *controls);
    } else {
        clip_row(out, row, controls->min, controls->max_chroma,
                 controls->max_luma);
    }
}
