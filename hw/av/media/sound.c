/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Audio decoders and resamplers carry state that a seek cannot restore. So each
 * pass through the file is decoded from its start, into a ring.
 */
#include "stb/sound.h"
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include "stb/emitter.h"
#include "track.h"

#define RING (1 << 16)
#define BLOCK 4096
/* A frame that is further than this from its time stamp is moved to it. */
#define MAX_DRIFT (STB_AUDIO_HZ / 10)
#define MAX_POSITION (INT64_C(1) << 40)
/* A tick is 2/1125 of a sample. */
#define PERIOD_UNIT 1125

struct StbSound {
    StbTrack track;
    bool loop;
    int64_t origin_us; /* AV_NOPTS_VALUE: at the first sample */
    int64_t period;    /* of the loop, in 1/PERIOD_UNIT samples; 0 if unknown */

    int64_t pass;
    AVFrame *frame;
    SwrContext *resampler;
    bool started;
    bool drained;
    int32_t (*pending)[2]; /* decoded, from pending_at in the pass on */
    int64_t pending_at;
    int pending_count;

    int32_t ring[RING][2]; /* holds the positions from first to next - 1 */
    int64_t first;
    int64_t next;
};

static int64_t sound_pass_start(const StbSound *sound, int64_t pass)
{
    return av_rescale_rnd(pass, sound->period, PERIOD_UNIT, AV_ROUND_UP);
}

static void sound_start_pass(StbSound *sound, int64_t pass)
{
    sound->pass = pass;
    sound->drained = !stb_track_restart(&sound->track, NULL);
    sound->started = false;
    sound->pending_at = 0;
    sound->pending_count = 0;
    swr_free(&sound->resampler);
}

static bool sound_make_resampler(StbSound *sound)
{
    static const double both_from_one[] = { 1, 1 };
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    AVFrame *frame = sound->frame;

    swr_free(&sound->resampler);
    if (swr_alloc_set_opts2(&sound->resampler, &stereo, AV_SAMPLE_FMT_S32,
                            STB_AUDIO_HZ, &frame->ch_layout, frame->format,
                            frame->sample_rate, 0, NULL) < 0) {
        return false;
    }
    av_opt_set_sample_fmt(sound->resampler, "internal_sample_fmt",
                          AV_SAMPLE_FMT_S32P, 0);
    if (frame->ch_layout.nb_channels == 1) {
        swr_set_matrix(sound->resampler, both_from_one, 1);
    }
    return swr_init(sound->resampler) >= 0;
}

static bool sound_format_changed(const StbSound *sound)
{
    const AVFrame *frame = sound->frame;
    enum AVSampleFormat format = AV_SAMPLE_FMT_NONE;
    AVChannelLayout layout = { 0 };
    int64_t rate = 0;
    int channels;

    av_opt_get_int(sound->resampler, "in_sample_rate", 0, &rate);
    av_opt_get_sample_fmt(sound->resampler, "in_sample_fmt", 0, &format);
    av_opt_get_chlayout(sound->resampler, "in_chlayout", 0, &layout);
    channels = layout.nb_channels;
    av_channel_layout_uninit(&layout);
    return rate != frame->sample_rate || format != frame->format ||
           channels != frame->ch_layout.nb_channels;
}

static void sound_follow_time_stamp(StbSound *sound)
{
    int64_t pts = sound->frame->best_effort_timestamp;
    int64_t us, at;

    if (pts == AV_NOPTS_VALUE || sound->origin_us == AV_NOPTS_VALUE) {
        return;
    }
    us = av_rescale_q(pts, sound->track.stream->time_base, AV_TIME_BASE_Q);
    at = av_rescale(av_sat_sub64(us, sound->origin_us), STB_AUDIO_HZ,
                    AV_TIME_BASE);
    at = CLAMP(at, -MAX_POSITION, MAX_POSITION);
    if (!sound->started || at - sound->pending_at > MAX_DRIFT) {
        sound->pending_at = at;
    }
}

/* Replaces the pending samples with the next ones, or the resampler's last. */
static void sound_decode(StbSound *sound)
{
    AVFrame *frame = sound->frame;
    int room, count;

    sound->pending_at += sound->pending_count;
    sound->pending_count = 0;
    if (!stb_track_decode(&sound->track, frame)) {
        sound->drained = true;
        av_frame_unref(frame);
    } else if ((!sound->resampler || sound_format_changed(sound)) &&
               !sound_make_resampler(sound)) {
        sound->drained = true;
        return;
    } else {
        sound_follow_time_stamp(sound);
        sound->started = true;
    }
    room = sound->resampler
               ? swr_get_out_samples(sound->resampler, frame->nb_samples)
               : 0;
    if (room <= 0 || room > 60 * STB_AUDIO_HZ) {
        return;
    }
    sound->pending = g_realloc_n(sound->pending, room, sizeof(*sound->pending));
    count = swr_convert(sound->resampler, (uint8_t **)&sound->pending, room,
                        sound->drained ? NULL
                                       : (const uint8_t **)frame->extended_data,
                        frame->nb_samples);
    sound->pending_count = MAX(count, 0);
}

/* Decodes up to a position, and returns the pair there or NULL for silence. */
static const int32_t *sound_pair(StbSound *sound, int64_t position)
{
    int64_t at;

    for (;;) {
        bool wraps = sound->loop && sound->period;

        if (wraps && position >= sound_pass_start(sound, sound->pass + 1)) {
            sound_start_pass(sound,
                             av_rescale_rnd(position, PERIOD_UNIT,
                                            sound->period, AV_ROUND_DOWN));
        }
        at =
            position - sound_pass_start(sound, sound->pass) - sound->pending_at;
        if (at < sound->pending_count) {
            return at < 0 ? NULL : sound->pending[at];
        }
        if (!sound->drained) {
            sound_decode(sound);
        } else if (sound->period || !sound->loop) {
            return NULL;
        } else {
            /* Opening the file anew for each few samples would be a hang. */
            sound->period = PERIOD_UNIT *
                            MAX(sound->pending_at + sound->pending_count, 480);
        }
    }
}

/* Makes the ring hold count positions from this one on. */
static void sound_fill(StbSound *sound, int64_t position, size_t count)
{
    if (position < sound->first) {
        sound_start_pass(sound, 0);
    }
    if (position < sound->first || position > sound->next + RING / 2) {
        /* Another observer may be a little behind this one. */
        sound->first = sound->next = MAX(position - RING / 4, 0);
    }
    for (; sound->next < position + (int64_t)count; sound->next++) {
        const int32_t *pair = sound_pair(sound, sound->next);

        for (int i = 0; i < 2; i++) {
            sound->ring[sound->next % RING][i] = pair ? pair[i] >> 8 : 0;
        }
    }
    sound->first = MAX(sound->first, sound->next - RING);
}

void stb_sound_read(StbSound *sound, int64_t position, size_t count,
                    int32_t *out)
{
    for (size_t i = 0; i < count; i++, position++, out += 2) {
        if (position < 0) {
            out[0] = out[1] = 0;
            continue;
        }
        if (position < sound->first || position >= sound->next) {
            sound_fill(sound, position, MIN(count - i, BLOCK));
        }
        memcpy(out, sound->ring[position % RING], sizeof(sound->ring[0]));
    }
}

StbSound *stb_sound_open(StbMediaFile *file, const StbClip *clip, bool loop,
                         GError **error)
{
    StbSound *sound;

    if (stb_media_size(file) < 0) {
        stb_media_fail(error, stb_media_path(file),
                       "sound cannot come from a pipe");
        return NULL;
    }
    sound = g_new0(StbSound, 1);
    sound->loop = loop;
    sound->frame = av_frame_alloc();
    sound->origin_us = clip ? stb_clip_origin_us(clip) : AV_NOPTS_VALUE;
    sound->period = clip ? 2 * stb_clip_length(clip) : 0;
    if (!stb_track_open(&sound->track, file, AVMEDIA_TYPE_AUDIO, error)) {
        g_clear_pointer(&sound, stb_sound_close);
    }
    return sound;
}

void stb_sound_close(StbSound *sound)
{
    if (sound) {
        stb_track_close(&sound->track);
        av_frame_free(&sound->frame);
        swr_free(&sound->resampler);
        g_free(sound->pending);
        g_free(sound);
    }
}
