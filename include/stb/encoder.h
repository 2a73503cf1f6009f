/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The composite encoder: pictures to a waveform. */
#ifndef STB_ENCODER_H
#define STB_ENCODER_H

#include "stb/picture.h"
#include "stb/wss.h"

typedef struct StbEncoderParams {
    const StbStandard *standard;
    /* Line timing follows it. The subcarrier stays nominal, as a VCR's does. */
    StbTimebase timebase;
    int32_t luma_gain;   /* of luma and sync, in STB_UNITY */
    int32_t chroma_gain; /* of chroma and burst */
    uint32_t jitter_ns;
    uint32_t seed;
    bool copy_protection;
    /* The frame that holds a field, until the next call; NULL for black. */
    const StbPicture *(*picture)(void *opaque, int64_t field);
    /* Optional: what line 23 of a field says. */
    StbWss (*wss)(void *opaque, int64_t field);
    void *opaque;
} StbEncoderParams;

/* Holds only tables and caches, so a snapshot needs none of it. */
typedef struct StbEncoder StbEncoder;

StbEncoder *stb_encoder_new(void);
void stb_encoder_free(StbEncoder *encoder);

/*
 * Writes the samples from a tick on. Each depends only on the parameters, the
 * pictures and its own tick, however the calls divide time.
 */
void stb_encoder_render(StbEncoder *encoder, const StbEncoderParams *params,
                        int64_t tick, size_t count, int16_t *out);

/*
 * Adds noise that is snr_db below a peak signal of 700 mV times gain. Each
 * value depends only on the seed and its tick.
 */
void stb_noise_add(uint32_t seed, int snr_db, int32_t gain, int64_t tick,
                   size_t count, int16_t *samples);

#endif
