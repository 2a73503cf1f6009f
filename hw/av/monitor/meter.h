/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Measures sound for the monitor's properties. The guest never sees a result.
 */
#ifndef STB_MONITOR_METER_H
#define STB_MONITOR_METER_H

#include "stb/emitter.h"

#define STB_METER_SAMPLES (STB_AUDIO_HZ / 10)
/* The level of silence, which is below that of the least bit. */
#define STB_METER_FLOOR_DBV (-150)

/* The RMS level in dBV: of one frequency, or for 0 of all. */
double stb_meter_level(const int32_t samples[STB_METER_SAMPLES], unsigned hz);

/* The frequency of a single tone, from its zero crossings; 0 if it has none. */
double stb_meter_frequency(const int32_t samples[STB_METER_SAMPLES]);

#endif
