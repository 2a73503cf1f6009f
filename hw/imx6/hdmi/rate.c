/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "rate.h"
#include <string.h>
#include "stb/sine.h"

#define TAP_SHIFT 24
/* Of the lower rate. The window's slope takes the rest, up to a half. */
#define CUTOFF_PERCENT 45
/* Times count half phases, so that none is 0. */
#define SAMPLE_TIME (2 * STB_RATE_PHASES)
#define TURN (INT64_C(1) << 32)

static int64_t rate_cosine(int64_t phase)
{
    return stb_sine((uint32_t)phase + STB_QUARTER_TURN);
}

/* A sinc under a Blackman window, at any scale. */
static int64_t rate_kernel(int64_t time, int64_t cycles_per_sample)
{
    int64_t angle = time * TURN / (STB_RATE_TAPS * SAMPLE_TIME);
    int64_t window = ((INT64_C(42) << STB_SINE_SHIFT) +
                      50 * rate_cosine(angle) + 8 * rate_cosine(2 * angle)) /
                     100;
    int64_t sine = stb_sine((uint32_t)(time * cycles_per_sample / SAMPLE_TIME));

    return sine * window / time / (1 << TAP_SHIFT);
}

static void rate_design(StbRateConverter *converter, uint32_t hz)
{
    int64_t lower_hz = hz < STB_AUDIO_HZ ? hz : STB_AUDIO_HZ;
    int64_t cutoff = TURN * lower_hz * CUTOFF_PERCENT / 100 / hz;

    for (int phase = 0; phase < STB_RATE_PHASES; phase++) {
        int64_t taps[STB_RATE_TAPS], sum = 0;

        for (int i = 0; i < STB_RATE_TAPS; i++) {
            taps[i] = rate_kernel((i + 1 - STB_RATE_TAPS / 2) * SAMPLE_TIME -
                                      2 * phase - 1,
                                  cutoff);
            sum += taps[i];
        }
        for (int i = 0; i < STB_RATE_TAPS; i++) {
            converter->filter[phase][i] =
                (int32_t)(taps[i] * (1 << TAP_SHIFT) / sum);
        }
    }
    converter->filter_hz = hz;
}

static int32_t rate_filter(const StbRateConverter *converter, int channel)
{
    const int32_t *taps =
        converter->filter[converter->phase * STB_RATE_PHASES / STB_AUDIO_HZ];
    int64_t sum = 1 << (TAP_SHIFT - 1);

    for (int i = 0; i < STB_RATE_TAPS; i++) {
        sum += (int64_t)taps[i] * converter->history[i][channel];
    }
    return (int32_t)(sum >> TAP_SHIFT);
}

size_t stb_rate_convert(StbRateConverter *converter, uint32_t hz,
                        const int32_t in[2], int32_t (*out)[2])
{
    const size_t pair = sizeof(converter->history[0]);
    size_t count = 0;

    memmove(converter->history, converter->history + 1,
            (STB_RATE_TAPS - 1) * pair);
    memcpy(converter->history[STB_RATE_TAPS - 1], in, pair);
    if (hz == STB_AUDIO_HZ) {
        memcpy(out, in, pair);
        return 1;
    }
    if (hz != converter->filter_hz) {
        rate_design(converter, hz);
    }
    for (; converter->phase < STB_AUDIO_HZ; converter->phase += hz, count++) {
        out[count][0] = rate_filter(converter, 0);
        out[count][1] = rate_filter(converter, 1);
    }
    converter->phase -= STB_AUDIO_HZ;
    return count;
}
