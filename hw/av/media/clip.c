/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/clip.h"
#include "fit.h"
#include "length.h"
#include "shots.h"
#include "ticks.h"

#define PICTURES 2

struct StbClip {
    StbShots shots;
    const StbStandard *standard;
    bool endless; /* a still or a pipe */
    StbGauge gauge;
    int64_t frames; /* television frames in one pass, once that is known */
    /* The frame of a pass's last two fields, which the next pass looks at. */
    StbShot closing;

    StbFitter *fitter;
    struct {
        StbPicture *picture;
        int64_t tick;
        bool doubled;
    } fitted[PICTURES];
    int oldest_fitted;
};

int64_t stb_clip_length(StbClip *clip, int64_t tick)
{
    int64_t frame_ticks = 2 * clip->standard->raster->field_ticks;

    /* The length is rounded, so look a little further. */
    if (!clip->frames && !clip->endless &&
        stb_gauge_reach(
            &clip->gauge,
            stb_shots_tick_to_pts(&clip->shots, tick + 2 * frame_ticks))) {
        int64_t ticks =
            stb_shots_pts_to_tick(&clip->shots, clip->gauge.end_pts);

        clip->frames = MAX((ticks + frame_ticks / 2) / frame_ticks, 1);
    }
    return clip->frames * frame_ticks;
}

/* A field's number within its pass. */
static int64_t clip_wrap(StbClip *clip, int64_t field)
{
    field = MAX(field, 0);
    if (stb_clip_length(clip, field * clip->standard->raster->field_ticks)) {
        return field % (2 * clip->frames);
    }
    return clip->endless && !clip->shots.is_pipe ? 0 : field;
}

/* The frame that is due midway through the pair of fields that has this one. */
static const StbShot *clip_find_pair(StbClip *clip, int64_t field,
                                     GError **error)
{
    int64_t odd = clip_wrap(clip, field) | 1;
    bool closes = odd == 2 * clip->frames - 1;
    const StbShot *shot;

    if (closes && clip->closing.frame) {
        return &clip->closing;
    }
    shot = stb_shots_find(&clip->shots,
                          odd * clip->standard->raster->field_ticks, error);
    if (shot && closes) {
        clip->closing = *shot;
        clip->closing.frame = av_frame_clone(shot->frame);
    }
    return shot;
}

/*
 * The frame that a field shows. Fast progressive video gives each field a frame
 * of its own; otherwise a pair of fields shows one frame. F = 0 is the top
 * field, so a bottom-first frame is shown one field later. Where such frames
 * begin, that leaves a top field with no frame, and it is "doubled": made from
 * the bottom field that follows.
 */
static const StbShot *clip_find(StbClip *clip, int64_t field, bool *doubled,
                                GError **error)
{
    int64_t field_ticks = clip->standard->raster->field_ticks;
    bool follows = field > 0 && field % 2 == 0;
    const StbShot *shot = stb_shots_find(
        &clip->shots, clip_wrap(clip, field) * field_ticks + field_ticks / 2,
        error);

    *doubled = false;
    if (!shot ||
        (!shot->look.interlaced &&
         MIN(shot->span, clip->shots.usual_span) < field_ticks * 3 / 2)) {
        return shot;
    }
    /* Progressive video must not pay for a look at the end of the last pass. */
    if (follows && (shot->look.interlaced || clip_wrap(clip, field))) {
        shot = clip_find_pair(clip, field - 1, error);
        if (!shot || shot->look.bottom_first) {
            return shot;
        }
    }
    shot = clip_find_pair(clip, field, error);
    *doubled = follows && shot && shot->look.bottom_first;
    return shot;
}

const StbPicture *stb_clip_picture(StbClip *clip, int64_t field, GError **error)
{
    bool doubled;
    const StbShot *shot = clip_find(clip, field, &doubled, error);
    int slot = clip->oldest_fitted;
    StbPicture *picture;

    if (!shot) {
        return NULL;
    }
    for (int i = 0; i < PICTURES; i++) {
        if (clip->fitted[i].picture && clip->fitted[i].tick == shot->tick &&
            clip->fitted[i].doubled == doubled) {
            return clip->fitted[i].picture;
        }
    }
    if (!clip->fitted[slot].picture) {
        clip->fitted[slot].picture = g_new(StbPicture, 1);
    }
    picture = clip->fitted[slot].picture;
    if (!stb_fitter_fit(clip->fitter, shot->frame, &shot->look, picture)) {
        stb_media_fail(error, stb_media_path(clip->shots.track.file),
                       "FFmpeg cannot scale its %dx%d pictures",
                       shot->frame->width, shot->frame->height);
        return NULL;
    }
    for (int y = 0; doubled && y < picture->rows; y += 2) {
        memcpy(picture->words[y], picture->words[y + 1],
               sizeof(picture->words[y]));
    }
    clip->fitted[slot].tick = shot->tick;
    clip->fitted[slot].doubled = doubled;
    clip->oldest_fitted = (slot + 1) % PICTURES;
    return picture;
}

StbWss stb_clip_shape(StbClip *clip, int64_t field, GError **error)
{
    bool doubled;
    const StbShot *shot = clip_find(clip, field, &doubled, error);

    return shot ? stb_fit_shape(shot->frame, &shot->look) : STB_WSS_OFF;
}

static const StbStandard *suitable_standard(int height, AVRational rate)
{
    double multiple = av_q2d(rate) / 30;
    bool family_30 = fabs(multiple / MAX(rint(multiple), 1) - 1) < 0.002;

    return &stb_standards[height == 480 || height == 486 || family_30
                              ? STB_NTSC
                              : STB_PAL];
}

static bool clip_measure(StbClip *clip, GError **error)
{
    StbShots *shots = &clip->shots;
    int64_t second = shots->kept[shots->count - 1].tick;

    stb_gauge_init(&clip->gauge, &shots->track, shots->timed,
                   stb_ticks_to_pts(shots->usual_span, shots->track.time_base),
                   av_sat_add64(stb_shots_tick_to_pts(shots, second), 1));
    if (shots->track.spliced || !shots->timed) {
        return true;
    }
    stb_shots_forget(shots);
    return stb_gauge_read_tail(&clip->gauge, &shots->track, error);
}

static bool clip_start(StbClip *clip, StbMediaFile *file, uint32_t programme,
                       GError **error)
{
    StbShots *shots = &clip->shots;

    if (!stb_shots_open(shots, file, programme, error)) {
        return false;
    }
    if (!clip->standard) {
        clip->standard =
            suitable_standard(shots->kept[0].frame->height, shots->rate);
    }
    clip->endless = shots->is_pipe || shots->ended;
    clip->fitter = stb_fitter_new(clip->standard->raster);
    return (shots->is_pipe || clip_measure(clip, error)) &&
           stb_clip_picture(clip, 0, error);
}

StbClip *stb_clip_open(StbMediaFile *file, uint32_t programme,
                       const StbStandard *standard, GError **error)
{
    StbClip *clip = g_new0(StbClip, 1);

    clip->standard = standard;
    if (!clip_start(clip, file, programme, error)) {
        g_clear_pointer(&clip, stb_clip_close);
    }
    return clip;
}

void stb_clip_close(StbClip *clip)
{
    if (!clip) {
        return;
    }
    for (int i = 0; i < PICTURES; i++) {
        g_free(clip->fitted[i].picture);
    }
    av_frame_free(&clip->closing.frame);
    stb_fitter_free(clip->fitter);
    stb_gauge_close(&clip->gauge);
    stb_shots_close(&clip->shots);
    g_free(clip);
}

const StbStandard *stb_clip_standard(const StbClip *clip)
{
    return clip->standard;
}

bool stb_clip_is_endless(const StbClip *clip)
{
    return clip->endless;
}

bool stb_clip_has_sound(const StbClip *clip)
{
    return clip->shots.track.streams.sound;
}

const GError *stb_clip_omission(const StbClip *clip)
{
    return clip->gauge.changes.found;
}

int64_t stb_clip_origin_us(const StbClip *clip)
{
    return av_rescale_q(clip->shots.origin_pts, clip->shots.track.time_base,
                        AV_TIME_BASE_Q);
}
