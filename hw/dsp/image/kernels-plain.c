/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The reference kernels: one value at a time. */
#include "image-kernels.h"
#include <stdlib.h>

static int larger(int a, int b)
{
    return a > b ? a : b;
}

static int limit(int value, int low, int high)
{
    return value > high ? high : larger(value, low);
}

static int mean(int a, int b)
{
    return (a + b + 1) >> 1;
}

static int between(int a, int b, int weight)
{
    return a + (((b - a) * weight + (1 << (IMAGE_WEIGHT_BITS - 1))) >>
                IMAGE_WEIGHT_BITS);
}

static void split(uint8_t *even, uint8_t *odd, const uint8_t *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        even[i] = in[2 * i];
        odd[i] = in[2 * i + 1];
    }
}

static void merge(uint8_t *out, const uint8_t *even, const uint8_t *odd,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[2 * i] = even[i];
        out[2 * i + 1] = odd[i];
    }
}

static void unpack(uint8_t *out, const uint8_t *in, size_t count,
                   unsigned bytes, StbComponent component)
{
    uint32_t repeater = image_repeater(component.bits);

    for (size_t i = 0; i < count; i++) {
        uint32_t pixel = 0;

        for (unsigned k = 0; k < bytes; k++) {
            pixel = pixel >> 8 | (uint32_t)*in++ << 24;
        }
        out[i] =
            (pixel << component.offset >> (32 - component.bits)) * repeater >>
            16;
    }
}

static void pack(uint8_t *out, const uint8_t *const in[STB_IMAGE_PLANES],
                 size_t count, const StbPixelFormat *format)
{
    uint32_t spare = image_spare_bits(format);

    for (size_t i = 0; i < count; i++) {
        uint32_t pixel = spare;

        for (int plane = 0; plane < STB_IMAGE_PLANES; plane++) {
            pixel |= image_place(in[plane][i], format->components[plane]);
        }
        for (unsigned k = 4 - format->bytes; k < 4; k++) {
            *out++ = pixel >> 8 * k;
        }
    }
}

static void shrink(uint8_t *out, const uint8_t *in, size_t stride, size_t count,
                   unsigned across, unsigned down)
{
    for (size_t i = 0; i < count; i++) {
        unsigned sum = 1U << (across + down) >> 1;

        for (size_t y = 0; y < 1U << down; y++) {
            for (size_t x = 0; x < 1U << across; x++) {
                sum += in[y * stride + (i << across) + x];
            }
        }
        out[i] = sum >> (across + down);
    }
}

static void mix(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t count,
                int16_t weight)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = between(a[i], b[i], weight);
    }
}

static void resize(uint8_t *out, const uint8_t *in, size_t count,
                   const StbTaps *taps)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t *from = &in[taps->index[i]];

        out[i] = between(from[0], from[1], taps->weight[i]);
    }
}

static void convert(uint8_t *const rows[STB_IMAGE_PLANES], size_t count,
                    const StbMatrix *matrix)
{
    int low = matrix->video_range ? VIDEO_BLACK : 0;

    for (size_t i = 0; i < count; i++) {
        const int in[] = { rows[0][i], rows[1][i], rows[2][i] };

        for (int plane = 0; plane < STB_IMAGE_PLANES; plane++) {
            int sum = matrix->offsets[plane] + (1 << (matrix->shift - 1));

            for (int k = 0; k < STB_IMAGE_PLANES; k++) {
                sum += matrix->weights[plane][k] * in[k];
            }
            rows[plane][i] = limit(sum >> matrix->shift, low,
                                   image_upper_limit(matrix, plane));
        }
    }
}

static void key(uint8_t *alpha, const uint8_t *const in[STB_IMAGE_PLANES],
                size_t count, uint32_t colour)
{
    for (size_t i = 0; i < count; i++) {
        if ((in[0][i] << 16 | in[1][i] << 8 | in[2][i]) == colour) {
            alpha[i] = 0;
        }
    }
}

static void blend(uint8_t *back, const uint8_t *front, const uint8_t *alpha,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int sum = alpha[i] * front[i] + (UINT8_MAX - alpha[i]) * back[i];

        back[i] = (sum + UINT8_MAX / 2) / UINT8_MAX;
    }
}

static void reverse(uint8_t *out, const uint8_t *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = in[count - 1 - i];
    }
}

static void transpose(uint8_t *out, size_t out_stride, const uint8_t *in,
                      size_t in_stride, size_t count)
{
    for (size_t x = 0; x < count; x++) {
        for (size_t y = 0; y < IMAGE_BLOCK; y++) {
            out[x * out_stride + y] = in[y * in_stride + x];
        }
    }
}

static int change(const uint8_t *const rows[2], size_t i)
{
    return abs(rows[0][i] - rows[1][i]);
}

static void fill_gap(uint8_t *out, const StbGap *gap, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int near = gap->around[1][i] + gap->around[2][i];
        int far = gap->around[0][i] + gap->around[3][i];
        int moving = limit((9 * near - far + 8) >> 4, 0, UINT8_MAX);
        int still = mean(gap->in_time[0][i], gap->in_time[1][i]);
        int motion =
            larger(change(gap->in_time, i), mean(change(gap->witnesses[0], i),
                                                 change(gap->witnesses[1], i)));
        int reach = larger(motion << gap->gain >> 1, gap->minimum);

        out[i] = limit(moving, still - reach, still + reach);
    }
}

const StbImageKernels stb_image_kernels_plain = IMAGE_KERNEL_TABLE;
