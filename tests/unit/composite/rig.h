/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A source wired straight to a decoder, with no QEMU. */
#ifndef STB_RIG_H
#define STB_RIG_H

#include "stb/decoder.h"
#include "stb/encoder.h"
#include "stb/pattern.h"
#include "stb/samples.h"

typedef struct Rig Rig;
struct Rig {
    /* The source: a file if there is one, and the encoder if not. */
    StbSamples *file;
    StbEncoderParams source;
    StbPicture picture;
    int snr_db; /* 0 for no noise */
    /* Optional: changes the samples of a run before they are decoded. */
    void (*spoil)(Rig *rig);

    StbDecoderConfig config;
    bool want_pixels;
    uint16_t *raw; /* if it is not NULL, it is filled, and freed with the rig */

    int64_t tick; /* of the next run */
    size_t count;
    int16_t samples[STB_DECODER_MAX_SAMPLES];
    StbMeasurement m;
    StbField field;
    StbPicture decoded;

    StbEncoder *encoder;
    StbDecoder *decoder;
};

/* It plays 75% bars, to a decoder that is set for the standard. */
Rig *rig_new(StbStandardId standard);
/* The same for a file, which must open. */
Rig *rig_new_file(StbStandardId standard, const char *path, const char *format,
                  uint32_t rate_hz);
void rig_free(Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

void rig_set_pattern(Rig *rig, StbPattern pattern);
void rig_set_level(Rig *rig, int percent);

/* Decodes this many fields. */
void rig_run(Rig *rig, int fields);
/* Decodes the fields that end within 3 frames, then a whole frame. */
void rig_settle(Rig *rig);
/* Whether line lock comes within 3 of the source's frames. */
bool rig_locks_in_time(Rig *rig);

/* In 8-bit codes. */
typedef struct Colour {
    double y, cb, cr;
} Colour;

/* White, 75% yellow, cyan, green, magenta, red and blue, and black: BT.601. */
#define BARS 8
extern const Colour bars75[BARS];

/* The mean of a patch in the middle of a bar. */
Colour rig_bar(const Rig *rig, int bar);
/* The RMS of the luma's departures from that. */
double rig_bar_noise(const Rig *rig, int bar);
/* The furthest that any of those means is from its value. */
double rig_bars_error(const Rig *rig);

/* Adds a test once for each standard; its data is the StbStandardId. */
void add_for_standards(const char *path, GTestDataFunc test);
/* The same for PAL and NTSC alone. */
void add_for_rasters(const char *path, GTestDataFunc test);

#endif
