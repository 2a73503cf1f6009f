/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The image kernels for x86-64 hosts that have AVX2. */
#include "image-kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

/* UBSan would take the vectors apart. It checks the plain kernels instead. */
#define TARGET __attribute__((target("avx2"), no_sanitize("undefined")))
#define WORDS 16 /* in a vector */
#define PIXELS 8 /* of 32 bits in a vector */
#define HALF 16  /* bytes in half a vector */
#define NO_BYTE 0x80

typedef __m256i Vector;

TARGET static inline Vector load(const void *from)
{
    return _mm256_loadu_si256(from);
}

TARGET static inline void store(void *to, Vector value)
{
    _mm256_storeu_si256(to, value);
}

TARGET static inline Vector load_halves(const void *low, const void *high)
{
    return _mm256_loadu2_m128i(high, low);
}

TARGET static inline Vector load_words(const void *bytes)
{
    return _mm256_cvtepu8_epi16(_mm_loadu_si128(bytes));
}

/* Two vectors of words as one of bytes, in order. */
TARGET static inline Vector narrow(Vector first, Vector second)
{
    return _mm256_permute4x64_epi64(_mm256_packus_epi16(first, second),
                                    _MM_SHUFFLE(3, 1, 2, 0));
}

/* These two widen bytes in the order that _mm256_packus_epi16() restores. */
TARGET static inline Vector low_words(Vector bytes)
{
    return _mm256_unpacklo_epi8(bytes, _mm256_setzero_si256());
}

TARGET static inline Vector high_words(Vector bytes)
{
    return _mm256_unpackhi_epi8(bytes, _mm256_setzero_si256());
}

TARGET static inline Vector even_bytes(Vector bytes)
{
    return bytes & _mm256_set1_epi16(UINT8_MAX);
}

TARGET static inline Vector odd_bytes(Vector bytes)
{
    return _mm256_srli_epi16(bytes, 8);
}

TARGET static inline Vector between(Vector a, Vector b, Vector weight)
{
    return _mm256_add_epi16(
        a, _mm256_mulhrs_epi16(_mm256_sub_epi16(b, a), weight));
}

TARGET static inline Vector limit(Vector bytes, Vector low, Vector high)
{
    return _mm256_min_epu8(_mm256_max_epu8(bytes, low), high);
}

TARGET static void split(uint8_t *even, uint8_t *odd, const uint8_t *in,
                         size_t count)
{
    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector a = load(&in[2 * i]), b = load(&in[2 * i + IMAGE_GROUP]);

        store(&even[i], narrow(even_bytes(a), even_bytes(b)));
        store(&odd[i], narrow(odd_bytes(a), odd_bytes(b)));
    }
}

TARGET static void merge(uint8_t *out, const uint8_t *even, const uint8_t *odd,
                         size_t count)
{
    for (size_t i = 0; i < count; i += WORDS) {
        store(&out[2 * i],
              load_words(&even[i]) | _mm256_slli_epi16(load_words(&odd[i]), 8));
    }
}

/* The shuffle that moves four pixels to the tops of 32-bit lanes, or back. */
TARGET static Vector pixel_shuffle(unsigned bytes, bool back)
{
    uint8_t order[HALF];

    for (int i = 0; i < HALF; i++) {
        order[i] = NO_BYTE;
    }
    for (unsigned packed = 0; packed < 4 * bytes; packed++) {
        unsigned spread = packed / bytes * 4 + 4 - bytes + packed % bytes;

        order[back ? packed : spread] = back ? spread : packed;
    }
    return load_halves(order, order);
}

TARGET static void unpack(uint8_t *out, const uint8_t *in, size_t count,
                          unsigned bytes, StbComponent component)
{
    Vector shuffle = pixel_shuffle(bytes, false);
    Vector repeater = _mm256_set1_epi32(image_repeater(component.bits));
    Vector order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);

    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector v[IMAGE_GROUP / PIXELS];

        for (int k = 0; k < IMAGE_GROUP / PIXELS; k++, in += PIXELS * bytes) {
            Vector pixels = _mm256_shuffle_epi8(
                load_halves(in, in + PIXELS / 2 * bytes), shuffle);

            pixels = _mm256_slli_epi32(pixels, component.offset);
            pixels = _mm256_srli_epi32(pixels, 32 - component.bits);
            v[k] = _mm256_srli_epi32(_mm256_mullo_epi32(pixels, repeater), 16);
        }
        store(&out[i], _mm256_permutevar8x32_epi32(
                           _mm256_packus_epi16(_mm256_packus_epi32(v[0], v[1]),
                                               _mm256_packus_epi32(v[2], v[3])),
                           order));
    }
}

TARGET static void pack(uint8_t *out, const uint8_t *const in[STB_IMAGE_PLANES],
                        size_t count, const StbPixelFormat *format)
{
    const uint8_t *rows[] = { in[0], in[1], in[2] };
    size_t half = PIXELS / 2 * format->bytes;
    Vector shuffle = pixel_shuffle(format->bytes, true);
    Vector spare = _mm256_set1_epi32(image_spare_bits(format));
    Vector offsets[STB_IMAGE_PLANES], masks[STB_IMAGE_PLANES];

    for (int k = 0; k < STB_IMAGE_PLANES; k++) {
        offsets[k] = _mm256_set1_epi32(format->components[k].offset);
        masks[k] =
            _mm256_set1_epi32(image_place(UINT8_MAX, format->components[k]));
    }
    for (size_t i = 0; i < count; i += PIXELS, out += 2 * half) {
        Vector pixels = spare;

        for (int k = 0; k < STB_IMAGE_PLANES; k++) {
            Vector v = _mm256_cvtepu8_epi32(_mm_loadu_si64(&rows[k][i]));

            pixels |= _mm256_srlv_epi32(_mm256_slli_epi32(v, 24), offsets[k]) &
                      masks[k];
        }
        pixels = _mm256_shuffle_epi8(pixels, shuffle);
        _mm_storeu_si128((void *)out, _mm256_castsi256_si128(pixels));
        _mm_storeu_si128((void *)(out + half),
                         _mm256_extracti128_si256(pixels, 1));
    }
}

/* The sums of WORDS runs of 2^across bytes. */
TARGET static inline Vector run_sums(const uint8_t *in, unsigned across)
{
    Vector ones = _mm256_set1_epi8(1), pairs;

    if (!across) {
        return load_words(in);
    }
    pairs = _mm256_maddubs_epi16(load(in), ones);
    if (across == 1) {
        return pairs;
    }
    return _mm256_permute4x64_epi64(
        _mm256_hadd_epi16(pairs,
                          _mm256_maddubs_epi16(load(in + 2 * WORDS), ones)),
        _MM_SHUFFLE(3, 1, 2, 0));
}

TARGET static void shrink(uint8_t *out, const uint8_t *in, size_t stride,
                          size_t count, unsigned across, unsigned down)
{
    int shift = across + down;

    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector a = _mm256_set1_epi16(1 << shift >> 1), b = a;

        for (size_t y = 0; y < 1U << down; y++) {
            const uint8_t *from = &in[y * stride + (i << across)];

            a = _mm256_add_epi16(a, run_sums(from, across));
            b = _mm256_add_epi16(b, run_sums(from + (WORDS << across), across));
        }
        store(&out[i],
              narrow(_mm256_srli_epi16(a, shift), _mm256_srli_epi16(b, shift)));
    }
}

TARGET static void mix(uint8_t *out, const uint8_t *a, const uint8_t *b,
                       size_t count, int16_t weight)
{
    Vector w = _mm256_set1_epi16(weight);

    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector x = load(&a[i]), y = load(&b[i]);

        store(&out[i],
              _mm256_packus_epi16(between(low_words(x), low_words(y), w),
                                  between(high_words(x), high_words(y), w)));
    }
}

/* The inputs of each 8 outputs lie within one half of a vector. */
TARGET static inline Vector resize_words(const uint8_t *in, const StbTaps *taps,
                                         size_t i)
{
    const uint16_t *index = &taps->index[i];
    Vector all = load(index);
    Vector first = _mm256_shuffle_epi8(all, _mm256_set1_epi16(0x0100));
    Vector near = _mm256_sub_epi16(all, first);
    Vector pairs =
        _mm256_shuffle_epi8(load_halves(&in[index[0]], &in[index[WORDS / 2]]),
                            _mm256_add_epi16(near | _mm256_slli_epi16(near, 8),
                                             _mm256_set1_epi16(0x0100)));

    return between(even_bytes(pairs), odd_bytes(pairs), load(&taps->weight[i]));
}

TARGET static void resize(uint8_t *out, const uint8_t *in, size_t count,
                          const StbTaps *taps)
{
    if (taps->steep) {
        stb_image_kernels_plain.resize(out, in, count, taps);
        return;
    }
    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        store(&out[i], narrow(resize_words(in, taps, i),
                              resize_words(in, taps, i + WORDS)));
    }
}

/* A row of the matrix, for inputs that are paired as (0, 1) and (2, none). */
typedef struct MatrixRow {
    Vector first, last, offset, high;
} MatrixRow;

TARGET static inline Vector convert_words(const MatrixRow *row, Vector first,
                                          Vector last, Vector shift)
{
    Vector zero = _mm256_setzero_si256(), sums[2];

    for (int half = 0; half < 2; half++) {
        Vector a = half ? high_words(first) : low_words(first);
        Vector b = half ? _mm256_unpackhi_epi16(last, zero)
                        : _mm256_unpacklo_epi16(last, zero);
        Vector sum = _mm256_add_epi32(_mm256_madd_epi16(a, row->first),
                                      _mm256_madd_epi16(b, row->last));

        sums[half] =
            _mm256_srav_epi32(_mm256_add_epi32(sum, row->offset), shift);
    }
    return _mm256_packs_epi32(sums[0], sums[1]);
}

TARGET static void convert(uint8_t *const rows[STB_IMAGE_PLANES], size_t count,
                           const StbMatrix *matrix)
{
    Vector low = _mm256_set1_epi8(matrix->video_range ? VIDEO_BLACK : 0);
    Vector shift = _mm256_set1_epi32(matrix->shift);
    MatrixRow m[STB_IMAGE_PLANES];

    for (int k = 0; k < STB_IMAGE_PLANES; k++) {
        const int16_t *w = matrix->weights[k];

        m[k] = (MatrixRow){
            _mm256_unpacklo_epi16(_mm256_set1_epi16(w[0]),
                                  _mm256_set1_epi16(w[1])),
            _mm256_set1_epi16(w[2]),
            _mm256_set1_epi32(matrix->offsets[k] + (1 << (matrix->shift - 1))),
            _mm256_set1_epi8(image_upper_limit(matrix, k)),
        };
    }
    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector a = load(&rows[0][i]), b = load(&rows[1][i]);
        Vector c = load(&rows[2][i]);

        for (int k = 0; k < STB_IMAGE_PLANES; k++) {
            Vector bytes = _mm256_packus_epi16(
                convert_words(&m[k], _mm256_unpacklo_epi8(a, b), low_words(c),
                              shift),
                convert_words(&m[k], _mm256_unpackhi_epi8(a, b), high_words(c),
                              shift));

            store(&rows[k][i], limit(bytes, low, m[k].high));
        }
    }
}

TARGET static void key(uint8_t *alpha,
                       const uint8_t *const in[STB_IMAGE_PLANES], size_t count,
                       uint32_t colour)
{
    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector same = _mm256_set1_epi8(-1);

        for (int k = 0; k < STB_IMAGE_PLANES; k++) {
            same &= _mm256_cmpeq_epi8(load(&in[k][i]),
                                      _mm256_set1_epi8(colour >> (16 - 8 * k)));
        }
        store(&alpha[i], load(&alpha[i]) & ~same);
    }
}

TARGET static inline Vector blend_words(Vector back, Vector front, Vector alpha)
{
    Vector rest = alpha ^ _mm256_set1_epi16(UINT8_MAX);
    Vector sum = _mm256_add_epi16(_mm256_mullo_epi16(front, alpha),
                                  _mm256_mullo_epi16(back, rest));

    /* 257 / 65536 is near enough to 1 / 255 to round every sum rightly. */
    return _mm256_mulhi_epu16(_mm256_add_epi16(sum, _mm256_set1_epi16(128)),
                              _mm256_set1_epi16(257));
}

TARGET static void blend(uint8_t *back, const uint8_t *front,
                         const uint8_t *alpha, size_t count)
{
    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector b = load(&back[i]), f = load(&front[i]), a = load(&alpha[i]);

        store(&back[i],
              _mm256_packus_epi16(
                  blend_words(low_words(b), low_words(f), low_words(a)),
                  blend_words(high_words(b), high_words(f), high_words(a))));
    }
}

TARGET static void reverse(uint8_t *out, const uint8_t *in, size_t count)
{
    Vector order = _mm256_broadcastsi128_si256(
        _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));

    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        const uint8_t *from = &in[count - IMAGE_GROUP - i];

        store(&out[i],
              _mm256_shuffle_epi8(load_halves(from + HALF, from), order));
    }
}

/* Four perfect shuffles of 16 rows transpose a square in each half. */
TARGET static void transpose(uint8_t *out, size_t out_stride, const uint8_t *in,
                             size_t in_stride, size_t count)
{
    for (size_t x = 0; x < count; x += IMAGE_GROUP) {
        Vector rows[2][IMAGE_BLOCK];

        for (size_t y = 0; y < IMAGE_BLOCK; y++) {
            rows[0][y] = load(&in[y * in_stride + x]);
        }
        for (int pass = 0; pass < 4; pass++) {
            const Vector *from = rows[pass % 2];
            Vector *to = rows[!(pass % 2)];

            for (int y = 0; y < IMAGE_BLOCK / 2; y++) {
                Vector a = from[y], b = from[y + IMAGE_BLOCK / 2];

                to[2 * y] = _mm256_unpacklo_epi8(a, b);
                to[2 * y + 1] = _mm256_unpackhi_epi8(a, b);
            }
        }
        for (size_t y = 0; y < IMAGE_BLOCK; y++) {
            _mm256_storeu2_m128i((void *)&out[(x + y + HALF) * out_stride],
                                 (void *)&out[(x + y) * out_stride],
                                 rows[0][y]);
        }
    }
}

TARGET static inline Vector change(const uint8_t *const rows[2], size_t i)
{
    Vector a = load(&rows[0][i]), b = load(&rows[1][i]);

    return _mm256_subs_epu8(a, b) | _mm256_subs_epu8(b, a);
}

/* Of pairs of a near and a far sample, from above and from below. */
TARGET static inline Vector cubic(Vector above, Vector below)
{
    Vector taps =
        _mm256_unpacklo_epi8(_mm256_set1_epi8(9), _mm256_set1_epi8(-1));
    Vector sum = _mm256_add_epi16(_mm256_maddubs_epi16(above, taps),
                                  _mm256_maddubs_epi16(below, taps));

    return _mm256_srai_epi16(_mm256_add_epi16(sum, _mm256_set1_epi16(8)), 4);
}

TARGET static void fill_gap(uint8_t *out, const StbGap *rows, size_t count)
{
    const StbGap gap = *rows;

    for (size_t i = 0; i < count; i += IMAGE_GROUP) {
        Vector a = load(&gap.around[0][i]), b = load(&gap.around[1][i]);
        Vector c = load(&gap.around[2][i]), d = load(&gap.around[3][i]);
        Vector moving = _mm256_packus_epi16(
            cubic(_mm256_unpacklo_epi8(b, a), _mm256_unpacklo_epi8(c, d)),
            cubic(_mm256_unpackhi_epi8(b, a), _mm256_unpackhi_epi8(c, d)));
        Vector still =
            _mm256_avg_epu8(load(&gap.in_time[0][i]), load(&gap.in_time[1][i]));
        Vector reach =
            _mm256_max_epu8(change(gap.in_time, i),
                            _mm256_avg_epu8(change(gap.witnesses[0], i),
                                            change(gap.witnesses[1], i)));

        if (gap.gain == 0) {
            reach = _mm256_srli_epi16(reach, 1) & _mm256_set1_epi8(INT8_MAX);
        } else if (gap.gain == 2) {
            reach = _mm256_adds_epu8(reach, reach);
        }
        reach = _mm256_max_epu8(reach, _mm256_set1_epi8(gap.minimum));
        store(&out[i], limit(moving, _mm256_subs_epu8(still, reach),
                             _mm256_adds_epu8(still, reach)));
    }
}

const StbImageKernels *stb_image_kernels_avx2(void)
{
    static const StbImageKernels kernels = IMAGE_KERNEL_TABLE;

    return __builtin_cpu_supports("avx2") ? &kernels : NULL;
}

#else

const StbImageKernels *stb_image_kernels_avx2(void)
{
    return NULL;
}

#endif
