/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "shots.h"
#include "stb/ffmpeg.h"
#include "ticks.h"

/* Decoding this far ahead is thought cheaper than a seek. */
#define SEEK_AHEAD_TICKS (2LL * STB_TICK_HZ)
/* Observers go back by this much, so a seek starts as early. */
#define SEEK_EARLY_TICKS (STB_TICK_HZ / 10)
#define MAX_SEEK_TRIES 4
#define MIN_SPAN 1000
#define MAX_SPAN (3600LL * STB_TICK_HZ)
#define PIPE_START_MS 10000
#define PIPE_STALL_MS 2000

int64_t stb_shots_pts_to_tick(const StbShots *shots, int64_t pts)
{
    return stb_pts_to_ticks(av_sat_sub64(pts, shots->origin_pts),
                            shots->track.time_base);
}

int64_t stb_shots_tick_to_pts(const StbShots *shots, int64_t tick)
{
    return av_sat_add64(shots->origin_pts,
                        av_rescale_q_rnd(tick, (AVRational){ 1, STB_TICK_HZ },
                                         shots->track.time_base,
                                         AV_ROUND_DOWN));
}

static const StbShot *shots_latest(const StbShots *shots)
{
    return &shots->kept[shots->count - 1];
}

void stb_shots_forget(StbShots *shots)
{
    while (shots->count) {
        av_frame_free(&shots->kept[--shots->count].frame);
    }
    shots->ended = false;
}

/* FFmpeg's best effort depends on how many bad stamps it has met on its way. */
static int64_t shots_stamp(const StbShots *shots, const AVFrame *frame)
{
    if (!shots->track.spliced) {
        return frame->best_effort_timestamp;
    }
    return frame->pts != AV_NOPTS_VALUE ? frame->pts : frame->pkt_dts;
}

static int64_t rate_to_span(AVRational rate)
{
    return CLAMP(stb_pts_to_ticks(1, av_inv_q(rate)), MIN_SPAN, MAX_SPAN);
}

static int64_t shots_span(const StbShots *shots, const AVFrame *frame)
{
    AVRational rate = shots->track.codec->framerate;
    int64_t span =
        stb_pts_to_ticks(stb_frame_duration(frame), shots->track.time_base);

    if (span <= 0) {
        return shots->usual_span;
    }
    /* A frame of two packets has only the length of its first field. */
    if (rate.num > 0 && rate.den > 0 && stb_frame_is_interlaced(frame) &&
        span < rate_to_span(rate) * 3 / 4) {
        span *= 2;
    }
    return CLAMP(span, MIN_SPAN, MAX_SPAN);
}

/* Times only ever rise. */
static int64_t shots_time(const StbShots *shots, const AVFrame *frame)
{
    int64_t pts = shots->timed ? shots_stamp(shots, frame) : AV_NOPTS_VALUE;
    int64_t tick =
        pts != AV_NOPTS_VALUE ? stb_shots_pts_to_tick(shots, pts) : 0;
    const StbShot *before;

    if (!shots->count ||
        (pts != AV_NOPTS_VALUE && tick > shots_latest(shots)->tick)) {
        return tick;
    }
    before = shots_latest(shots);
    if (pts != AV_NOPTS_VALUE && shots->track.spliced) {
        /* It is a stray at a join, and must not delay those that follow. */
        return before->tick + 1;
    }
    return before->tick +
           (shots->timed ? MAX(before->span, shots->usual_span) : before->span);
}

static void shots_keep(StbShots *shots, AVFrame *frame)
{
    StbShot shot = {
        frame,
        shots_time(shots, frame),
        shots_span(shots, frame),
        stb_look(shots->track.format, shots->track.stream, frame,
                 shots->field_order),
    };

    if (shots->count == STB_SHOTS_KEPT) {
        av_frame_free(&shots->kept[0].frame);
        memmove(shots->kept, shots->kept + 1, --shots->count * sizeof(shot));
    }
    shots->kept[shots->count++] = shot;
}

static void shots_decode(StbShots *shots)
{
    AVFrame *frame = av_frame_alloc();

    if (stb_track_decode(&shots->track, frame)) {
        shots_keep(shots, frame);
    } else {
        av_frame_free(&frame);
        shots->ended = true;
    }
}

/* Makes what is kept start at or before the tick. Seeks can land late. */
static bool shots_seek(StbShots *shots, int64_t tick, GError **error)
{
    int64_t margin = SEEK_EARLY_TICKS;

    for (int i = 0; shots->timed && i < MAX_SEEK_TRIES; i++) {
        stb_shots_forget(shots);
        /* A broadcast can have pictures before its first key frame. */
        if ((shots->track.spliced && margin >= tick) ||
            !stb_track_seek(&shots->track, stb_shots_tick_to_pts(
                                               shots, MAX(tick - margin, 0)))) {
            break;
        }
        shots_decode(shots);
        if (shots->count && shots_latest(shots)->tick <= tick &&
            shots_stamp(shots, shots_latest(shots)->frame) != AV_NOPTS_VALUE) {
            return true;
        }
        if (margin >= tick) {
            break;
        }
        margin = 4 * margin + STB_TICK_HZ;
    }
    shots->keyless |= tick > 5 * SEEK_AHEAD_TICKS;
    stb_shots_forget(shots);
    if (!stb_track_restart(&shots->track, error)) {
        return false;
    }
    shots_decode(shots);
    return shots->count ||
           stb_media_fail(error, stb_media_path(shots->track.file),
                          "it can no longer be decoded");
}

const StbShot *stb_shots_find(StbShots *shots, int64_t tick, GError **error)
{
    int64_t ahead;
    bool far;
    int index;

    tick -= shots->pipe_lag;
    ahead = shots->count ? tick - shots_latest(shots)->tick : 0;
    far = ahead > SEEK_AHEAD_TICKS && !shots->ended;
    if (shots->is_pipe) {
        shots->pipe_lag += far ? ahead : 0;
        tick -= far ? ahead : 0;
        stb_media_set_patience(shots->track.file, PIPE_STALL_MS);
    } else if ((!shots->count || tick < shots->kept[0].tick ||
                (far && shots->timed && !shots->keyless)) &&
               !shots_seek(shots, tick, error)) {
        return NULL;
    }
    while (!shots->ended && shots_latest(shots)->tick <= tick) {
        shots_decode(shots);
    }
    if (shots->is_pipe &&
        tick >= shots_latest(shots)->tick + shots->usual_span) {
        stb_media_fail(error, stb_media_path(shots->track.file),
                       "the pipe has %s",
                       shots->track.read_error ? "stalled" : "ended");
        return NULL;
    }
    for (index = shots->count - 1; index > 0 && shots->kept[index].tick > tick;
         index--) {
    }
    return &shots->kept[index];
}

/* Takes the facts that hold for the whole track from its first frame. */
static void shots_learn(StbShots *shots, AVFrame *frame)
{
    StbTrack *track = &shots->track;
    const AVCodecDescriptor *codec =
        avcodec_descriptor_get(track->codec->codec_id);
    int64_t pts = shots_stamp(shots, frame);

    shots->rate = av_guess_frame_rate(track->format, track->stream, frame);
    if (shots->rate.num <= 0 || shots->rate.den <= 0) {
        shots->rate = (AVRational){ 25, 1 };
    }
    shots->usual_span = rate_to_span(shots->rate);
    shots->timed = pts != AV_NOPTS_VALUE &&
                   !(track->format->iformat->flags & AVFMT_NOTIMESTAMPS);
    shots->origin_pts = shots->timed ? pts : 0;
    /* MPEG's flags can change with each frame. Capture codecs have few. */
    if (!stb_frame_is_interlaced(frame) ||
        (codec && (codec->props & AV_CODEC_PROP_INTRA_ONLY))) {
        shots->field_order = track->field_order;
    }
}

bool stb_shots_open(StbShots *shots, StbMediaFile *file, uint32_t programme,
                    GError **error)
{
    AVFrame *frame;

    *shots = (StbShots){ .is_pipe = stb_media_size(file) < 0 };
    stb_media_set_patience(file, PIPE_START_MS);
    if (!stb_track_tune(&shots->track, file, STB_TRACK_VIDEO, programme,
                        error)) {
        return false;
    }
    frame = av_frame_alloc();
    if (!stb_track_decode(&shots->track, frame)) {
        av_frame_free(&frame);
        return stb_track_explain(&shots->track, error);
    }
    shots_learn(shots, frame);
    shots_keep(shots, frame);
    if (!shots->is_pipe) {
        shots_decode(shots);
    }
    return true;
}

void stb_shots_close(StbShots *shots)
{
    stb_shots_forget(shots);
    stb_track_close(&shots->track);
}
