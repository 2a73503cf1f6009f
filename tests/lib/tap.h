/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads the MAX9526's BT.656 tap, with a parser that shares no product code. */
#ifndef STB_TAP_H
#define STB_TAP_H

#include "box.h"

#define TAP_MAX_LINES 400

typedef struct TapLine {
    const uint16_t *words; /* from its EAV on */
    size_t length;
    const uint16_t *active; /* after its SAV */
    uint8_t eav, sav;       /* the XY bytes */
} TapLine;

/* A run of lines with one value of F. */
typedef struct TapField {
    int f;
    int line_count;
    TapLine lines[TAP_MAX_LINES];
} TapField;

typedef struct Tap {
    QTestState *qts;
    FILE *file;
    GArray *words;  /* uint16_t */
    GArray *fields; /* TapField */
} Tap;

/* The options that give a box a 10-bit tap, which tap_attach() then reads. */
const char *tap_options(void);
Tap *tap_attach(QTestState *qts);

/* Starts board max9526 with a tap and further options. */
Tap *tap_start(const char *format, ...) G_GNUC_PRINTF(1, 2);
void tap_stop(Tap *tap);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Tap, tap_stop)

/* Steps time, and replaces the words and fields with those that it brought. */
void tap_step(Tap *tap, int64_t ns);

/* Steps 60 ms, and returns the last whole field with this F bit. */
const TapField *tap_field(Tap *tap, int f);

/* A field's nth line with V = 0. */
const TapLine *tap_row(const TapField *field, int row);

typedef struct TapPixel {
    int y, cb, cr;
} TapPixel;

TapPixel tap_pixel(const TapField *field, int x, int row);

#define tap_assert_near(actual, expected, tolerance)                           \
    g_assert_cmpfloat_with_epsilon(actual, expected, (tolerance) + 0.001)

#define tap_assert_pixel(pixel, luma, blue, red, tolerance)                    \
    do {                                                                       \
        TapPixel seen = (pixel);                                               \
        tap_assert_near(seen.y, luma, tolerance);                              \
        tap_assert_near(seen.cb, blue, tolerance);                             \
        tap_assert_near(seen.cr, red, tolerance);                              \
    } while (0)

#endif
