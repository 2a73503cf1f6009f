/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "meter.h"
#include <complex.h>
#include <math.h>

/* The peak of a sine of 1 Vrms. */
#define PEAK_AT_0_DBV (STB_AUDIO_FULL_SCALE / 2.0)

/* Under a Hann window, a tone need not fit a whole number of times. */
double stb_meter_level(const int32_t samples[STB_METER_SAMPLES], unsigned hz)
{
    const int count = STB_METER_SAMPLES;
    double squares = 0, weights = 0, peak;
    double complex tone = 0;

    for (int i = 0; i < count; i++) {
        double weight = 1 - cos(2 * M_PI * i / count);

        weights += weight;
        squares += weight * samples[i] * samples[i];
        tone +=
            weight * samples[i] * cexp(2 * M_PI * I * hz * i / STB_AUDIO_HZ);
    }
    peak = hz ? 2 * cabs(tone) / weights : sqrt(2 * squares / weights);
    return peak > 0
               ? fmax(20 * log10(peak / PEAK_AT_0_DBV), STB_METER_FLOOR_DBV)
               : STB_METER_FLOOR_DBV;
}

double stb_meter_frequency(const int32_t samples[STB_METER_SAMPLES])
{
    double first = 0, last = 0;
    int rises = 0;

    for (int i = 1; i < STB_METER_SAMPLES; i++) {
        if (samples[i - 1] < 0 && samples[i] >= 0) {
            last = i - (double)samples[i] / (samples[i] - samples[i - 1]);
            first = rises++ ? first : last;
        }
    }
    return rises > 1 ? (rises - 1) * (double)STB_AUDIO_HZ / (last - first) : 0;
}
