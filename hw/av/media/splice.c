/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "splice.h"
#include <glib.h>
#include "ticks.h"

/* As in FFmpeg's player, a shorter step ahead is lost signal, and is kept. */
#define MAX_GAP (10LL * STB_TICK_HZ)
/* How far stamps may stray without having jumped. */
#define SLACK (STB_TICK_HZ / 10)
/* How far a multiplexer sets sound from its picture, or DTS from PTS. */
#define MAX_SKEW (2LL * STB_TICK_HZ)
/* How far back FFmpeg's guess of a DTS can be wrong. */
#define MAX_STRAY (STB_TICK_HZ / 2)
/* FFmpeg holds a picture back until the next starts, so sound overtakes it. */
#define MAX_OVERTAKE (STB_TICK_HZ / 5)
#define USUAL_FRAME (STB_TICK_HZ / 25)

static int64_t packet_span(const AVPacket *packet, AVRational base)
{
    return CLAMP(stb_pts_to_ticks(packet->duration, base), 0, MAX_GAP);
}

static void clock_advance(StbStreamClock *clock, int64_t stamp, int64_t span)
{
    clock->started = true;
    clock->last = stamp + clock->offset;
    clock->next = clock->last + span;
}

static void clock_restamp(const StbStreamClock *clock, AVPacket *packet,
                          AVRational base)
{
    int64_t offset = stb_ticks_to_pts(clock->offset, base);

    if (packet->pts != AV_NOPTS_VALUE) {
        packet->pts = av_sat_add64(packet->pts, offset);
    }
    if (packet->dts != AV_NOPTS_VALUE) {
        packet->dts = av_sat_add64(packet->dts, offset);
    }
}

static bool splicer_video_jumps(const StbSplicer *s, int64_t at, bool is_key)
{
    return at < s->video.last - (s->by_dts ? MAX_STRAY : SLACK) ||
           (is_key && at < s->stated + !s->by_dts) ||
           at > MAX(s->video.next, s->heard) + MAX_GAP;
}

/*
 * A new part starts when the old one's pictures and sound have both ended. But
 * between key frames, the frames on the two sides of a jump are interleaved.
 */
static void splicer_join(StbSplicer *s, int64_t stamp, int64_t delay,
                         bool is_key)
{
    int64_t start = MAX(s->video.next, is_key ? s->shown - delay : INT64_MIN);

    if (s->heard - delay > start + SLACK && is_key) {
        start = s->heard - delay;
    }
    s->adrift |= s->sound.started && s->video.next < s->doubt_ends;
    s->video.offset = stb_clamp_ticks(start - stamp);
    s->joined = true;
}

void stb_splice_video(StbSplicer *s, AVPacket *packet, AVRational base)
{
    StbStreamClock *clock = &s->video;
    bool is_key = packet->flags & AV_PKT_FLAG_KEY;
    int64_t span = packet_span(packet, base), stamp, delay = 0;

    if (packet->dts == AV_NOPTS_VALUE) {
        clock->next += span;
        clock_restamp(clock, packet, base);
        return;
    }
    stamp = stb_pts_to_ticks(packet->dts, base);
    if (packet->pts != AV_NOPTS_VALUE) {
        delay = stb_pts_to_ticks(packet->pts, base) - stamp;
    }
    /* The two can be from different sides of a jump. */
    if (s->by_dts || delay < -SLACK || delay > MAX_SKEW) {
        packet->pts = AV_NOPTS_VALUE;
        delay = 0;
    }
    if (!clock->started) {
        s->shown = s->heard = s->doubt_ends = stamp;
    } else if (splicer_video_jumps(s, stamp + clock->offset, is_key)) {
        splicer_join(s, stamp, delay, is_key);
    }
    s->stated = stamp + clock->offset;
    if (s->by_dts && clock->started && s->stated <= clock->last) {
        stamp = clock->next - clock->offset;
        packet->dts = stb_ticks_to_pts(stamp, base);
    }
    clock_advance(clock, stamp, span ?: USUAL_FRAME);
    s->shown = MAX(s->shown, clock->next + delay);
    clock_restamp(clock, packet, base);
}

/*
 * The sound takes the video's offset, which keeps them in step. But it crosses
 * a join earlier or later in the file: until its own stamps jump it belongs to
 * the old part, and if they jump first it just runs on.
 */
static bool splicer_sound_follows(const StbSplicer *s, int64_t stamp,
                                  int64_t step)
{
    const StbStreamClock *video = &s->video, *sound = &s->sound;
    int64_t skew = ABS(stamp + video->offset - video->next);

    if (!sound->started || (s->adrift && s->joined)) {
        return skew < MAX_GAP;
    }
    if (ABS(step) > SLACK) {
        return skew < MAX_GAP && (s->joined || step > 0);
    }
    if (s->adrift) {
        /* No join has come, so it was the sound alone that jumped. */
        return skew < MAX_SKEW && video->next - s->heard > MAX_SKEW;
    }
    return ABS(video->offset - sound->offset) <= SLACK ||
           (skew < MAX_SKEW && video->next - sound->next > MAX_SKEW);
}

static int64_t splicer_place_sound(StbSplicer *s, int64_t stamp)
{
    const StbStreamClock *video = &s->video, *sound = &s->sound;
    int64_t step = stamp + sound->offset - sound->next;

    if (splicer_sound_follows(s, stamp, step)) {
        /* After a silent part, it may be ahead of an unseen join. */
        if ((!sound->started || video->next - sound->next > MAX_STRAY) &&
            !s->adrift && ABS(step) > SLACK &&
            ABS(stamp + video->offset - video->next) > MAX_STRAY) {
            s->doubt_ends = video->next + MAX_OVERTAKE;
        }
        s->adrift = s->joined = false;
        return video->offset;
    }
    if (sound->started && ABS(step) <= SLACK) {
        return sound->offset;
    }
    s->adrift = true;
    return sound->started && sound->next > video->next - MAX_SKEW
               ? sound->next - stamp
               : video->next - stamp;
}

void stb_splice_sound(StbSplicer *s, AVPacket *packet, AVRational base)
{
    StbStreamClock *clock = &s->sound;
    int64_t span = packet_span(packet, base);

    if (packet->pts == AV_NOPTS_VALUE) {
        clock->next += span;
    } else if (s->video.started) {
        int64_t stamp = stb_pts_to_ticks(packet->pts, base);
        int64_t offset = stb_clamp_ticks(splicer_place_sound(s, stamp));

        s->sound_joins += offset != clock->offset;
        clock->offset = offset;
        clock_advance(clock, stamp, span);
        s->heard = s->adrift ? s->heard : clock->next;
    }
    clock_restamp(clock, packet, base);
}
