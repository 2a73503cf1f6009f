/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/clip.h"
#include "fit.h"
#include "length.h"
#include "stb/ffmpeg.h"

/* Decoded frames that are kept, for observers that lag behind one another. */
#define HISTORY 8
#define PICTURES 2
/* Decoding this far ahead is thought cheaper than a seek. */
#define SEEK_AHEAD_TICKS (2LL * STB_TICK_HZ)
#define MAX_SEEK_TRIES 4
#define MAX_TICKS (INT64_C(1) << 50)
#define PIPE_START_MS 10000
#define PIPE_STALL_MS 2000

static const AVRational tick_base = { 1, STB_TICK_HZ };

typedef struct Shot {
    AVFrame *frame;
    int64_t tick; /* from the start of the clip */
} Shot;

struct StbClip {
    StbTrack track;
    const StbStandard *standard;
    bool is_pipe;
    bool timed; /* its frames have times; otherwise they are counted */
    bool interlaced;
    bool bottom_first;
    AVRational aspect;
    int64_t origin_pts;
    int64_t shot_ticks; /* the usual length of one of its frames */
    int64_t frames;     /* television frames in one pass, or 0 */
    int64_t pipe_lag;   /* a pipe waits while nobody watches */

    Shot history[HISTORY]; /* in order of time, the latest last */
    int shots;
    bool ended;

    StbFitter *fitter;
    struct {
        StbPicture *picture;
        int64_t tick;
    } fitted[PICTURES];
    int oldest_fitted;
};

static int64_t clip_pts_to_tick(const StbClip *clip, int64_t pts)
{
    int64_t tick = av_rescale_q(av_sat_sub64(pts, clip->origin_pts),
                                clip->track.stream->time_base, tick_base);

    return CLAMP(tick, -MAX_TICKS, MAX_TICKS);
}

static const Shot *clip_latest(const StbClip *clip)
{
    return &clip->history[clip->shots - 1];
}

static void clip_forget(StbClip *clip)
{
    while (clip->shots) {
        av_frame_free(&clip->history[--clip->shots].frame);
    }
    clip->ended = false;
}

/* Adds the next frame to the history. Times only ever rise. */
static void clip_decode(StbClip *clip)
{
    Shot shot = { av_frame_alloc(), 0 };
    int64_t pts;

    if (!stb_track_decode(&clip->track, shot.frame)) {
        av_frame_free(&shot.frame);
        clip->ended = true;
        return;
    }
    pts = shot.frame->best_effort_timestamp;
    if (clip->timed && pts != AV_NOPTS_VALUE) {
        shot.tick = clip_pts_to_tick(clip, pts);
    }
    if (clip->shots && shot.tick <= clip_latest(clip)->tick) {
        shot.tick = clip_latest(clip)->tick + clip->shot_ticks;
    }
    if (clip->shots == HISTORY) {
        av_frame_free(&clip->history[0].frame);
        memmove(clip->history, clip->history + 1, --clip->shots * sizeof(Shot));
    }
    clip->history[clip->shots++] = shot;
}

/* Makes the history start at or before the tick. Seeks can land late. */
static bool clip_seek(StbClip *clip, int64_t tick, GError **error)
{
    int64_t margin = 0;

    for (int i = 0; clip->timed && i < MAX_SEEK_TRIES; i++) {
        int64_t pts =
            av_rescale_q_rnd(MAX(tick - margin, 0), tick_base,
                             clip->track.stream->time_base, AV_ROUND_DOWN);

        clip_forget(clip);
        if (!stb_track_seek(&clip->track,
                            av_sat_add64(clip->origin_pts, pts))) {
            break;
        }
        clip_decode(clip);
        if (clip->shots && clip_latest(clip)->tick <= tick &&
            clip_latest(clip)->frame->best_effort_timestamp != AV_NOPTS_VALUE) {
            return true;
        }
        if (margin >= tick) {
            break;
        }
        margin = 4 * margin + STB_TICK_HZ;
    }
    clip_forget(clip);
    if (!stb_track_restart(&clip->track, error)) {
        clip->timed = false;
        return false;
    }
    clip_decode(clip);
    return clip->shots ||
           stb_media_fail(error, stb_media_path(clip->track.file),
                          "it can no longer be decoded");
}

/* The last frame that starts at or before the tick. */
static const Shot *clip_find(StbClip *clip, int64_t tick, GError **error)
{
    int64_t ahead = clip->shots ? tick - clip_latest(clip)->tick : 0;
    bool far = ahead > SEEK_AHEAD_TICKS && !clip->ended;
    int index;

    if (clip->is_pipe) {
        clip->pipe_lag += far ? ahead : 0;
        tick -= far ? ahead : 0;
        stb_media_set_patience(clip->track.file, PIPE_STALL_MS);
    } else if ((!clip->shots || tick < clip->history[0].tick ||
                (far && clip->timed)) &&
               !clip_seek(clip, tick, error)) {
        return NULL;
    }
    while (!clip->ended && clip_latest(clip)->tick <= tick) {
        clip_decode(clip);
    }
    if (clip->is_pipe && tick >= clip_latest(clip)->tick + clip->shot_ticks) {
        stb_media_fail(error, stb_media_path(clip->track.file),
                       "the pipe has %s",
                       clip->track.read_error ? "stalled" : "ended");
        return NULL;
    }
    for (index = clip->shots - 1; index > 0 && clip->history[index].tick > tick;
         index--) {
    }
    return &clip->history[index];
}

/*
 * The moment of the clip that a field shows. A fast progressive clip gives each
 * field a frame of its own; otherwise a pair of fields shows one frame. F = 0
 * is the top field, so a bottom-first clip starts its pairs one field later.
 */
static int64_t clip_moment(const StbClip *clip, int64_t field)
{
    int64_t field_ticks = clip->standard->raster->field_ticks;

    field = MAX(field - clip->bottom_first, 0);
    if (!clip->is_pipe) {
        field = clip->frames ? field % (2 * clip->frames) : 0;
    }
    if (!clip->interlaced && clip->shot_ticks < field_ticks * 3 / 2) {
        return field * field_ticks + field_ticks / 2 - clip->pipe_lag;
    }
    return (field | 1) * field_ticks - clip->pipe_lag;
}

const StbPicture *stb_clip_picture(StbClip *clip, int64_t field, GError **error)
{
    const Shot *shot = clip_find(clip, clip_moment(clip, field), error);
    int slot = clip->oldest_fitted;

    if (!shot) {
        return NULL;
    }
    for (int i = 0; i < PICTURES; i++) {
        if (clip->fitted[i].picture && clip->fitted[i].tick == shot->tick) {
            return clip->fitted[i].picture;
        }
    }
    if (!clip->fitted[slot].picture) {
        clip->fitted[slot].picture = g_new(StbPicture, 1);
    }
    if (!stb_fitter_fit(clip->fitter, shot->frame, clip->aspect,
                        clip->interlaced, clip->fitted[slot].picture)) {
        stb_media_fail(error, stb_media_path(clip->track.file),
                       "FFmpeg cannot scale its %dx%d pictures",
                       shot->frame->width, shot->frame->height);
        return NULL;
    }
    clip->fitted[slot].tick = shot->tick;
    clip->oldest_fitted = (slot + 1) % PICTURES;
    return clip->fitted[slot].picture;
}

StbWss stb_clip_shape(StbClip *clip, int64_t field, GError **error)
{
    const Shot *shot = clip_find(clip, clip_moment(clip, field), error);

    return shot ? stb_fit_shape(shot->frame, clip->aspect) : STB_WSS_OFF;
}

static const StbStandard *suitable_standard(int height, AVRational rate)
{
    double multiple = av_q2d(rate) / 30;
    bool family_30 = fabs(multiple / MAX(rint(multiple), 1) - 1) < 0.002;

    return &stb_standards[height == 480 || height == 486 || family_30
                              ? STB_NTSC
                              : STB_PAL];
}

/* Takes the facts that hold for the whole clip from its first frame. */
static void clip_learn(StbClip *clip, AVFrame *frame)
{
    StbTrack *track = &clip->track;
    AVRational rate = av_guess_frame_rate(track->format, track->stream, frame);

    if (rate.num <= 0 || rate.den <= 0) {
        rate = (AVRational){ 25, 1 };
    }
    clip->shot_ticks = CLAMP(av_rescale_q(1, av_inv_q(rate), tick_base), 1000,
                             3600LL * STB_TICK_HZ);
    clip->aspect =
        av_guess_sample_aspect_ratio(track->format, track->stream, frame);
    clip->interlaced = stb_frame_is_interlaced(frame);
    clip->bottom_first = clip->interlaced && !stb_frame_is_top_first(frame);
    clip->timed = frame->best_effort_timestamp != AV_NOPTS_VALUE &&
                  !(track->format->iformat->flags & AVFMT_NOTIMESTAMPS);
    clip->origin_pts = clip->timed ? frame->best_effort_timestamp : 0;
    if (!clip->standard) {
        clip->standard = suitable_standard(frame->height, rate);
    }
}

static bool clip_measure(StbClip *clip, GError **error)
{
    int64_t frame_ticks = 2 * clip->standard->raster->field_ticks;
    int64_t shot_pts = av_rescale_q(clip->shot_ticks, tick_base,
                                    clip->track.stream->time_base);
    StbTrackLength length;
    int64_t ticks;

    /* A second frame tells a clip from a still. */
    clip_decode(clip);
    if (!stb_track_measure(&clip->track, clip->timed, shot_pts, &length,
                           error)) {
        return false;
    }
    if (clip->ended) {
        return true;
    }
    ticks = clip->timed ? clip_pts_to_tick(clip, length.end_pts)
                        : length.packets * clip->shot_ticks;
    ticks = MAX(ticks, clip_latest(clip)->tick + 1);
    clip->frames = MAX((ticks + frame_ticks / 2) / frame_ticks, 1);
    clip_forget(clip);
    return true;
}

static bool clip_start(StbClip *clip, StbMediaFile *file, GError **error)
{
    clip->is_pipe = stb_media_size(file) < 0;
    stb_media_set_patience(file, PIPE_START_MS);
    if (!stb_track_open(&clip->track, file, AVMEDIA_TYPE_VIDEO, error)) {
        return false;
    }
    clip_decode(clip);
    if (!clip->shots) {
        return stb_media_fail(error, stb_media_path(file),
                              "it has no whole picture: the file is truncated "
                              "or damaged");
    }
    clip_learn(clip, clip->history[0].frame);
    clip->fitter = stb_fitter_new(clip->standard->raster);
    return (clip->is_pipe || clip_measure(clip, error)) &&
           stb_clip_picture(clip, 0, error);
}

StbClip *stb_clip_open(StbMediaFile *file, const StbStandard *standard,
                       GError **error)
{
    StbClip *clip = g_new0(StbClip, 1);

    clip->standard = standard;
    if (!clip_start(clip, file, error)) {
        g_clear_pointer(&clip, stb_clip_close);
    }
    return clip;
}

void stb_clip_close(StbClip *clip)
{
    if (!clip) {
        return;
    }
    clip_forget(clip);
    for (int i = 0; i < PICTURES; i++) {
        g_free(clip->fitted[i].picture);
    }
    stb_fitter_free(clip->fitter);
    stb_track_close(&clip->track);
    g_free(clip);
}

const StbStandard *stb_clip_standard(const StbClip *clip)
{
    return clip->standard;
}

int64_t stb_clip_length(const StbClip *clip)
{
    return clip->frames * 2 * clip->standard->raster->field_ticks;
}

int64_t stb_clip_origin_us(const StbClip *clip)
{
    return av_rescale_q(clip->origin_pts, clip->track.stream->time_base,
                        AV_TIME_BASE_Q);
}
