/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fixed.h"
#include <stdlib.h>
#include <string.h>

#define CACHE_LINE 64
#define CORDIC_STEPS 18
/* The inverse of the gain of those steps, with 16 fraction bits. */
#define CORDIC_SHRINK 39797

void *stb_allocate(size_t size)
{
    void *memory;

    if (posix_memalign(&memory, CACHE_LINE, size)) {
        abort();
    }
    return memset(memory, 0, size);
}

StbComplex stb_rotate(StbComplex z, uint32_t phase)
{
    int64_t sin = stb_sine(phase), cos = stb_sine(phase + QUARTER_TURN);

    return (StbComplex){ (z.re * cos - z.im * sin) / Q30,
                         (z.re * sin + z.im * cos) / Q30 };
}

/* Turns z onto the real axis by CORDIC, and returns the angle that it had. */
static uint32_t turn_to_axis(StbComplex *z)
{
    /* atan(2^-i). After these, each is half of the one before. */
    static const uint32_t first[] = {
        536870912, 316933406, 167458907, 85004756,
        42667331,  21354465,  10679838,  5340245
    };
    uint32_t angle = 0, step = 0;

    if (z->re < 0) {
        *z = (StbComplex){ -z->re, -z->im };
        angle = HALF_TURN;
    }
    for (int i = 0; i < CORDIC_STEPS; i++) {
        int sign = (z->im > 0) - (z->im < 0);

        step = i < sizeof(first) / sizeof(first[0]) ? first[i] : step / 2;
        sign += !sign;
        *z = (StbComplex){ z->re + sign * (z->im >> i),
                           z->im - sign * (z->re >> i) };
        angle += sign * step;
    }
    return angle;
}

uint32_t stb_angle(StbComplex z)
{
    return z.re || z.im ? turn_to_axis(&z) : 0;
}

int64_t stb_magnitude(StbComplex z)
{
    turn_to_axis(&z);
    return (z.re >> 16) * CORDIC_SHRINK +
           ((z.re & 0xffff) * CORDIC_SHRINK >> 16);
}

/* Hoare's selection. */
int32_t stb_median(int32_t *values, int count)
{
    int low = 0, high = count - 1, middle = count / 2;

    while (low < high) {
        int32_t pivot = values[middle];
        int i = low, j = high;

        while (i <= j) {
            if (values[i] < pivot) {
                i++;
            } else if (values[j] > pivot) {
                j--;
            } else {
                int32_t swap = values[i];

                values[i++] = values[j];
                values[j--] = swap;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
    return count ? values[middle] : 0;
}

uint32_t stb_carrier_step(const StbStandard *standard)
{
    return stb_round_div(standard->carrier_num << 32,
                         standard->carrier_den * STB_TICK_HZ);
}
