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

static StbWss emitter_wss(void *opaque, int64_t field)
{
    StbEmitter *emitter = opaque;

    return emitter->ops->wss ? emitter->ops->wss(emitter, field) : STB_WSS_OFF;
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
        .wss = emitter_wss,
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

StbWss stb_emitter_wss(StbEmitter *emitter, int64_t tick)
{
    const StbRaster *raster = emitter->standard->raster;
    g_autofree int16_t *samples = NULL;

    if (raster != &stb_raster_625) {
        return STB_WSS_OFF;
    }
    if (!emitter->analog) {
        int64_t since = stb_timebase_position(&emitter->timebase, tick) -
                        STB_WSS_LINE * raster->line_ticks;

        return emitter_wss(emitter, MAX(since, 0) / raster->field_ticks & ~1);
    }
    samples = g_new(int16_t, STB_WSS_WINDOW);
    stb_emitter_waveform(emitter, STB_UNITY, STB_UNITY, tick - STB_WSS_WINDOW,
                         STB_WSS_WINDOW, samples);
    return stb_wss_decode(samples);
}
