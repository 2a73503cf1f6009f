/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/picture.h"
#include <string.h>

StbField stb_picture_field(const StbPicture *picture, const StbRaster *raster,
                           int parity)
{
    return (StbField){
        .raster = raster,
        .parity = parity,
        .lines = raster->field_lines[parity],
        .first_row = raster->picture_offset,
        .rows = picture ? raster->picture_rows / 2 : 0,
        .words = picture ? picture->words[parity] : NULL,
        .stride = 2 * STB_ROW_WORDS,
    };
}

STB_VECTORISED
void stb_fill_black(uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i += 2) {
        words[i] = STB_NO_COLOUR;
        words[i + 1] = STB_BLACK;
    }
}

void stb_picture_weave(StbPicture *picture, const StbField *field)
{
    picture->rows = field->raster->picture_rows;
    for (int y = 0; y < picture->rows / 2; y++) {
        uint16_t *to = picture->words[2 * y + field->parity];
        int row = y + field->raster->picture_offset - field->first_row;

        if (row >= 0 && row < field->rows) {
            memcpy(to, field->words + row * field->stride,
                   sizeof(picture->words[0]));
        } else {
            stb_fill_black(to, STB_ROW_WORDS);
        }
    }
}

STB_VECTORISED
void stb_row_from_planes8(uint16_t *restrict row, const uint8_t *y,
                          const uint8_t *cb, const uint8_t *cr)
{
    uint8_t chroma[STB_WIDTH];

    /* Two interleaves of two are faster than one of four. */
    for (int x = 0; x < STB_WIDTH / 2; x++) {
        chroma[2 * x] = cb[x];
        chroma[2 * x + 1] = cr[x];
    }
    for (int x = 0; x < STB_WIDTH; x++) {
        row[2 * x] = chroma[x] << 2;
        row[2 * x + 1] = y[x] << 2;
    }
}

STB_VECTORISED
void stb_row_from_planes10(uint16_t *restrict row, const uint16_t *y,
                           const uint16_t *cb, const uint16_t *cr)
{
    for (int x = 0; x < STB_WIDTH / 2; x++) {
        row[4 * x] = cb[x] & 0x3ff;
        row[4 * x + 1] = y[2 * x] & 0x3ff;
        row[4 * x + 2] = cr[x] & 0x3ff;
        row[4 * x + 3] = y[2 * x + 1] & 0x3ff;
    }
}

/* BT.601's matrix in 16 fraction bits; the compiler does the rounding. */
#define KR 0.299
#define KB 0.114
#define KG (1 - KR - KB)
#define FIX(x) ((int32_t)__builtin_lround(65536 * (x)))
#define HALF (1 << 15)
#define LUMA_SPAN (876.0 / 255)
#define CHROMA_SPAN (896.0 / 255)

static inline uint32_t to_byte(int32_t value)
{
    value >>= 16;
    return value < 0 ? 0 : value > 255 ? 255 : value;
}

static inline uint32_t to_rgb(int32_t y, int32_t cb, int32_t cr)
{
    int32_t luma = (y - STB_BLACK) * FIX(1 / LUMA_SPAN) + HALF;

    return to_byte(luma + cr * FIX(2 * (1 - KR) / CHROMA_SPAN)) << 16 |
           to_byte(luma - cb * FIX(2 * (1 - KB) * KB / KG / CHROMA_SPAN) -
                   cr * FIX(2 * (1 - KR) * KR / KG / CHROMA_SPAN))
               << 8 |
           to_byte(luma + cb * FIX(2 * (1 - KB) / CHROMA_SPAN));
}

STB_VECTORISED
void stb_row_to_rgb(uint32_t *restrict rgb, const uint16_t *row)
{
    for (int x = 0; x < STB_WIDTH / 2; x++) {
        int32_t cb = row[4 * x] - STB_NO_COLOUR;
        int32_t cr = row[4 * x + 2] - STB_NO_COLOUR;

        rgb[2 * x] = to_rgb(row[4 * x + 1], cb, cr);
        rgb[2 * x + 1] = to_rgb(row[4 * x + 3], cb, cr);
    }
}

static inline uint16_t to_luma(uint32_t rgb)
{
    return STB_BLACK + (((rgb >> 16 & 0xff) * FIX(KR * LUMA_SPAN) +
                         (rgb >> 8 & 0xff) * FIX(KG * LUMA_SPAN) +
                         (rgb & 0xff) * FIX(KB * LUMA_SPAN) + HALF) >>
                        16);
}

STB_VECTORISED
void stb_row_from_rgb(uint16_t *restrict row, const uint32_t *rgb)
{
    for (int x = 0; x < STB_WIDTH / 2; x++) {
        uint32_t p = rgb[2 * x], q = rgb[2 * x + 1];
        /* Sums of the two pixels, so the weights are halved. */
        int32_t r = (p >> 16 & 0xff) + (q >> 16 & 0xff);
        int32_t g = (p >> 8 & 0xff) + (q >> 8 & 0xff);
        int32_t b = (p & 0xff) + (q & 0xff);
        int32_t cb = (b - r) * FIX(KR / (1 - KB) * CHROMA_SPAN / 4) +
                     (b - g) * FIX(KG / (1 - KB) * CHROMA_SPAN / 4);
        int32_t cr = (r - g) * FIX(KG / (1 - KR) * CHROMA_SPAN / 4) +
                     (r - b) * FIX(KB / (1 - KR) * CHROMA_SPAN / 4);

        row[4 * x] = STB_NO_COLOUR + ((cb + HALF) >> 16);
        row[4 * x + 1] = to_luma(p);
        row[4 * x + 2] = STB_NO_COLOUR + ((cr + HALF) >> 16);
        row[4 * x + 3] = to_luma(q);
    }
}
