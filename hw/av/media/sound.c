/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Audio decoders and resamplers carry state that a seek cannot restore. So each
 * pass through the file is decoded from its start, into a ring.
 */
#include "stb/sound.h"
#include "mix.h"
#include "stb/emitter.h"
#include "track.h"

#define RING (1 << 16)
#define BLOCK 4096
/* A frame that is further than this from its time stamp is moved to it. */
#define MAX_DRIFT (STB_AUDIO_HZ / 10)
#define MAX_SEARCH_BYTES (64 << 20)
#define MAX_POSITION (INT64_C(1) << 40)
/* A tick is 2/1125 of a sample. */
#define PERIOD_UNIT 1125

struct StbSound {
    StbTrack track;
    StbClip *clip; /* whose length is the period, or NULL */
    bool loop;
    GError *trouble;
    int64_t origin_us; /* AV_NOPTS_VALUE: at the first sample */
    int64_t period;    /* of the loop, in 1/PERIOD_UNIT samples; 0 if unknown */

    int64_t pass;
    AVFrame *frame;
    SwrContext *resampler;
    AVFrame *like; /* has the format that the resampler takes, but no samples */
    unsigned joins; /* of the splicer's, those that have been followed */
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
    sound->joins = 0;
    sound->pending_at = 0;
    sound->pending_count = 0;
    swr_free(&sound->resampler);
}

/* Makes the resampler suit the frame. */
static bool sound_adapt(StbSound *sound, GError **error)
{
    const AVFrame *frame = sound->frame;
    AVFrame *like = sound->like;

    if (sound->resampler && like->sample_rate == frame->sample_rate &&
        like->format == frame->format &&
        !av_channel_layout_compare(&like->ch_layout, &frame->ch_layout)) {
        return true;
    }
    like->sample_rate = frame->sample_rate;
    like->format = frame->format;
    av_channel_layout_copy(&like->ch_layout, &frame->ch_layout);
    swr_free(&sound->resampler);
    sound->resampler = stb_mixer_new(frame);
    return sound->resampler ||
           stb_media_fail(error, stb_media_path(sound->track.file),
                          "its %d channels at %d Hz cannot be mixed to stereo",
                          frame->ch_layout.nb_channels, frame->sample_rate);
}

static void sound_follow_time_stamp(StbSound *sound)
{
    int64_t pts = sound->frame->best_effort_timestamp;
    int64_t us, at;

    if (pts == AV_NOPTS_VALUE || sound->origin_us == AV_NOPTS_VALUE) {
        return;
    }
    us = av_rescale_q(pts, sound->track.time_base, AV_TIME_BASE_Q);
    at = av_rescale(av_sat_sub64(us, sound->origin_us), STB_AUDIO_HZ,
                    AV_TIME_BASE);
    at = CLAMP(at, -MAX_POSITION, MAX_POSITION);
    /* Stamps that go back mean something only if they have been spliced. */
    if (!sound->started || at - sound->pending_at > MAX_DRIFT ||
        (sound->track.spliced && sound->pending_at - at > MAX_DRIFT) ||
        sound->joins != sound->track.splicer.sound_joins) {
        sound->pending_at = at;
    }
    sound->joins = sound->track.splicer.sound_joins;
}

/* Replaces the pending samples with the next ones, or the resampler's last. */
static void sound_decode(StbSound *sound)
{
    GError **trouble = sound->trouble ? NULL : &sound->trouble;
    AVFrame *frame = sound->frame;
    int room, count;

    sound->pending_at += sound->pending_count;
    sound->pending_count = 0;
    if (!stb_track_decode(&sound->track, frame)) {
        sound->drained = true;
        av_frame_unref(frame);
        if (!sound->track.has_frames) {
            stb_track_explain(&sound->track, trouble);
        }
    } else if (sound_adapt(sound, trouble)) {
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
        } else if (sound->period || sound->clip || !sound->loop) {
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
    if (sound->clip && sound->loop && !sound->period) {
        sound->period = 2 * stb_clip_length(sound->clip, (position + count) *
                                                             PERIOD_UNIT / 2);
    }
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

/*
 * Decodes the first frame, so that trouble shows at once. But sound that FFmpeg
 * did not meet near the start could be anywhere in the file, or nowhere.
 */
static bool sound_try(StbSound *sound, GError **error)
{
    const StbTrack *track = &sound->track;

    if (track->spliced && !track->stream->codecpar->sample_rate &&
        stb_media_size(track->file) > MAX_SEARCH_BYTES) {
        return true;
    }
    sound_decode(sound);
    if (sound->trouble) {
        g_propagate_error(error, g_steal_pointer(&sound->trouble));
        return false;
    }
    return true;
}

StbSound *stb_sound_open(StbMediaFile *file, uint32_t programme, StbClip *clip,
                         bool loop, GError **error)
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
    sound->like = av_frame_alloc();
    sound->clip = clip && !stb_clip_is_endless(clip) ? clip : NULL;
    if (!stb_track_tune(&sound->track, file,
                        clip ? STB_TRACK_SOUND : STB_TRACK_SOUND_ALONE,
                        programme, error) ||
        !sound_try(sound, error)) {
        g_clear_pointer(&sound, stb_sound_close);
    }
    return sound;
}

bool stb_sound_is_radio(const StbSound *sound)
{
    return !sound->track.streams.video;
}

const GError *stb_sound_trouble(const StbSound *sound)
{
    return sound->trouble;
}

void stb_sound_close(StbSound *sound)
{
    if (sound) {
        stb_track_close(&sound->track);
        av_frame_free(&sound->frame);
        av_frame_free(&sound->like);
        swr_free(&sound->resampler);
        g_clear_error(&sound->trouble);
        g_free(sound->pending);
        g_free(sound);
    }
}
