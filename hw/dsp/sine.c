/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/sine.h"

#define ONE (INT64_C(1) << STB_SINE_SHIFT)
#define HALF_PI INT64_C(1686629713)

int32_t stb_sine(uint32_t phase)
{
    int64_t part = phase % (2 * STB_QUARTER_TURN);
    int64_t folded = part > ONE ? 2 * ONE - part : part;
    int64_t x = folded * HALF_PI / ONE;
    int64_t square = x * x / ONE;
    int64_t series = ONE;

    /* Taylor's series up to x^15, by Horner's rule. */
    for (int n = 14; n > 0; n -= 2) {
        series = ONE - series * square / ONE / (n * (n + 1));
    }
    return (phase < 2 * STB_QUARTER_TURN ? x : -x) * series / ONE;
}
