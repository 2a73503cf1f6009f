/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The inner loops of image processing. Each has a plain reference, which
 * defines it, and a vector version that gives the same bits. A count is a
 * multiple of IMAGE_GROUP. Weights have 15 fraction bits.
 */
#ifndef STB_IMAGE_KERNELS_H
#define STB_IMAGE_KERNELS_H

#include "stb/image.h"

#define IMAGE_GROUP 32
/* Transposition works on squares of this side. */
#define IMAGE_BLOCK 16
#define IMAGE_WEIGHT_BITS 15
/* What a vector version may touch beyond a row that it gathers or packs. */
#define IMAGE_SLACK 16

#define VIDEO_BLACK 16
#define VIDEO_WHITE 235
#define VIDEO_CHROMA_MAX 240

/* Where each output of a resized row comes from. */
typedef struct StbTaps {
    uint16_t index[STB_IMAGE_MAX_SIZE]; /* never falling */
    int16_t weight[STB_IMAGE_MAX_SIZE]; /* of the sample after it */
    bool steep;                         /* an index is over 2 past the last */
} StbTaps;

/* What is known about a row that the current field lacks. */
typedef struct StbGap {
    const uint8_t *around[4];  /* the field's rows: two above, two below */
    const uint8_t *in_time[2]; /* the row, one field earlier and later */
    /* The rows just above and below, each at two moments. */
    const uint8_t *witnesses[2][2];
    unsigned gain;   /* a change counts 2^gain / 2 times; at most 2 */
    uint8_t minimum; /* the least motion to assume */
} StbGap;

typedef struct StbImageKernels {
    void (*split)(uint8_t *even, uint8_t *odd, const uint8_t *in, size_t count);
    void (*merge)(uint8_t *out, const uint8_t *even, const uint8_t *odd,
                  size_t count);
    void (*unpack)(uint8_t *out, const uint8_t *in, size_t count,
                   unsigned bytes, StbComponent component);
    void (*pack)(uint8_t *out, const uint8_t *const in[STB_IMAGE_PLANES],
                 size_t count, const StbPixelFormat *format);
    /* The means of boxes 2^across wide and 2^down high. */
    void (*shrink)(uint8_t *out, const uint8_t *in, size_t stride, size_t count,
                   unsigned across, unsigned down);
    /* The weight is b's. */
    void (*mix)(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t count,
                int16_t weight);
    void (*resize)(uint8_t *out, const uint8_t *in, size_t count,
                   const StbTaps *taps);
    void (*convert)(uint8_t *const rows[STB_IMAGE_PLANES], size_t count,
                    const StbMatrix *matrix);
    void (*key)(uint8_t *alpha, const uint8_t *const in[STB_IMAGE_PLANES],
                size_t count, uint32_t colour);
    void (*blend)(uint8_t *back, const uint8_t *front, const uint8_t *alpha,
                  size_t count);
    void (*reverse)(uint8_t *out, const uint8_t *in, size_t count);
    /* IMAGE_BLOCK rows of count samples become count rows. */
    void (*transpose)(uint8_t *out, size_t out_stride, const uint8_t *in,
                      size_t in_stride, size_t count);
    /*
     * Interpolates within the field, but strays from the mean of the fields
     * before and after by no more than the picture has changed there.
     */
    void (*fill_gap)(uint8_t *out, const StbGap *gap, size_t count);
} StbImageKernels;

extern const StbImageKernels stb_image_kernels_plain;
/* NULL if the host has no AVX2. */
const StbImageKernels *stb_image_kernels_avx2(void);

/* The fastest that the host can run. */
static inline const StbImageKernels *stb_image_kernels(void)
{
    return stb_image_kernels_avx2() ?: &stb_image_kernels_plain;
}

/* The table of a file that defines every kernel under its member's name. */
#define IMAGE_KERNEL_TABLE                                                     \
    {                                                                          \
        split, merge, unpack, pack, shrink, mix, resize, convert, key, blend,  \
            reverse, transpose, fill_gap                                       \
    }

/* The count that covers this many samples. */
static inline size_t image_count(size_t samples)
{
    return (samples + IMAGE_GROUP - 1) / IMAGE_GROUP * IMAGE_GROUP;
}

/* The nearest of the values from 0 to size - 1. */
static inline unsigned image_within(int64_t value, unsigned size)
{
    return value < 0 ? 0 : value < size ? value : size - 1;
}

/* A component's 8-bit value, in its place in a pixel that starts at bit 31. */
static inline uint32_t image_place(uint8_t value, StbComponent component)
{
    return (uint32_t)value >> (8 - component.bits) << (32 - component.bits) >>
           component.offset;
}

/* The bits of such a pixel that belong to no component. */
static inline uint32_t image_spare_bits(const StbPixelFormat *format)
{
    uint32_t spare = UINT32_MAX;

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        spare &= ~image_place(UINT8_MAX, format->components[i]);
    }
    return spare;
}

/* A narrow value times this is its bits over and over, in 24 bits. */
static inline uint32_t image_repeater(unsigned bits)
{
    uint32_t repeater = 0;

    for (int at = 24 - (int)bits; at >= 0; at -= (int)bits) {
        repeater |= 1U << at;
    }
    return repeater;
}

static inline uint8_t image_upper_limit(const StbMatrix *matrix, unsigned plane)
{
    if (!matrix->video_range) {
        return UINT8_MAX;
    }
    return plane ? VIDEO_CHROMA_MAX : VIDEO_WHITE;
}

#endif
