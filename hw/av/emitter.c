/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/emitter.h"
#include <glib.h>

void stb_emitter_release(StbEmitter *emitter)
{
    g_clear_pointer(&emitter->encoder, stb_encoder_free);
}

static const StbPicture *emitter_picture(void *opaque, int64_t field)
{
    StbEmitter *emitter = opaque;

    return emitter->ops->picture(emitter, field);
}

static void emitter_encode(StbEmitter *emitter, int32_t luma_gain,
                           int32_t chroma_gain, int64_t tick, size_t count,
                           int16_t *out)
{
    const StbEncoderParams params = {
        .standard = emitter->standard,
        .timebase = emitter->timebase,
        .luma_gain = luma_gain,
        .chroma_gain = chroma_gain,
        .jitter_ns = emitter->jitter_ns,
        .seed = emitter->seed,
        .copy_protection = emitter->copy_protection,
        .picture = emitter_picture,
        .opaque = emitter,
    };

    if (!emitter->encoder) {
        emitter->encoder = stb_encoder_new();
    }
    stb_encoder_render(emitter->encoder, &params, tick, count, out);
}

void stb_emitter_waveform(StbEmitter *emitter, int32_t luma_gain,
                          int32_t chroma_gain, int64_t tick, size_t count,
                          int16_t *out)
{
    if (emitter->ops->waveform) {
        emitter->ops->waveform(emitter, luma_gain, chroma_gain, tick, count,
                               out);
    } else {
        emitter_encode(emitter, luma_gain, chroma_gain, tick, count, out);
    }
    if (emitter->snr_db && luma_gain) {
        stb_noise_add(emitter->seed, emitter->snr_db, luma_gain, tick, count,
                      out);
    }
}
