/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Video-band noise that can be read at any tick. */
#include "stb/encoder.h"
#include "fixed.h"

#define BLOCK 1024
/* The RMS of a sum of eight random bytes, times 16. */
#define RMS_OF_SUM 3344
/* 10^(-1/20), with 30 fraction bits. */
#define DOWN_1_DB 956973408
#define MAX_SNR_DB 120
#define AMPLITUDE_SHIFT 10

/*
 * Each value is the sum of the bytes of its tick's hash and of the next one's.
 * That is close to Gaussian, and has a noise bandwidth of 6.75 MHz.
 */
STB_VECTORISED
static void add_block(int16_t *restrict samples, int count, uint32_t key,
                      uint32_t next_key, int first, int32_t amplitude)
{
    int32_t white[BLOCK + 1];

    for (int i = first; i <= first + count; i++) {
        uint32_t bits = stb_hash(i < BLOCK ? key + i : next_key);

        bits = (bits & 0xff00ff) + (bits >> 8 & 0xff00ff);
        white[i] = (int32_t)((bits & 0xffff) + (bits >> 16)) - 2 * 255;
    }
    for (int i = 0; i < count; i++) {
        int32_t noise = (white[first + i] + white[first + i + 1]) * amplitude;

        noise = (noise + (1 << (AMPLITUDE_SHIFT - 1))) >> AMPLITUDE_SHIFT;
        samples[i] = stb_clamp32(samples[i] + noise, INT16_MIN, INT16_MAX);
    }
}

static uint32_t block_key(uint32_t seed, int64_t block)
{
    return stb_hash(stb_hash(stb_hash(~seed) + (uint32_t)(block >> 32)) +
                    (uint32_t)block);
}

void stb_noise_add(uint32_t seed, int snr_db, int32_t gain, int64_t tick,
                   size_t count, int16_t *samples)
{
    /* In samples, with 14 fraction bits. */
    int64_t rms = stb_abs(gain) * STB_VOLT * 7 / 10 >> (STB_UNITY_SHIFT - 14);
    int32_t amplitude;

    for (int i = stb_min(snr_db, MAX_SNR_DB); i > 0; i--) {
        rms = (rms >> 2) * DOWN_1_DB >> 28;
    }
    amplitude = stb_min(stb_round_div(rms, RMS_OF_SUM), INT32_MAX / 1024);
    while (count) {
        int64_t block = stb_floor_div(tick, BLOCK);
        int first = tick - block * BLOCK;
        int length = stb_min(count, BLOCK - first);

        add_block(samples, length, block_key(seed, block),
                  block_key(seed, block + 1), first, amplitude);
        samples += length;
        tick += length;
        count -= length;
    }
}
