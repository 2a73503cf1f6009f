/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "length.h"

/* How far before the end that the header states the scan starts. */
#define TAIL_SECONDS 2
/* Times beyond this are damage; sums of smaller ones cannot overflow. */
#define MAX_PTS (INT64_C(1) << 60)

typedef struct Scan {
    int64_t packets;
    int64_t end_offset; /* of the last packet in the file */
    bool cut;           /* the last packet is incomplete */
} Scan;

static bool plausible(int64_t pts)
{
    return pts > -MAX_PTS && pts < MAX_PTS;
}

void stb_gauge_init(StbGauge *gauge, const StbTrack *track, bool timed,
                    int64_t frame_pts, int64_t end_pts)
{
    *gauge = (StbGauge){
        .scout = { track->file, track->role, track->programme },
        .timed = timed,
        .frame_pts = frame_pts,
        .delay = track->codec->has_b_frames,
        .end_pts = end_pts,
        .next_dts = AV_NOPTS_VALUE,
    };
}

void stb_gauge_close(StbGauge *gauge)
{
    stb_track_close(&gauge->scout);
    stb_changes_clear(&gauge->changes);
}

/* When the packet's frame ends, or those that the decoder then still holds. */
static int64_t gauge_timed_end(StbGauge *gauge, const AVPacket *packet,
                               int64_t span)
{
    int64_t end = plausible(packet->pts) ? packet->pts + span : INT64_MIN;
    int64_t held = av_rescale(gauge->frame_pts, gauge->delay, 1);

    if (plausible(packet->dts)) {
        gauge->next_dts = packet->dts + span;
        gauge->lacks_pts |= !plausible(packet->pts);
        if (gauge->lacks_pts) {
            int64_t dts_end = av_sat_add64(
                packet->dts,
                av_rescale(MAX(span, gauge->frame_pts), 1 + gauge->delay, 1));

            end = MAX(end, dts_end);
        }
    } else if (plausible(gauge->next_dts) && !plausible(packet->pts)) {
        gauge->next_dts += span;
        end = av_sat_add64(gauge->next_dts, held);
    }
    return end;
}

static void gauge_add(StbGauge *gauge, const AVPacket *packet)
{
    int64_t span = packet->duration > 0 ? packet->duration : gauge->frame_pts;
    int64_t end = gauge->end_pts;

    if (!plausible(span) || (packet->flags & AV_PKT_FLAG_DISCARD)) {
        return;
    }
    if (!gauge->timed) {
        /* What comes before the first key frame cannot be decoded. */
        if (gauge->counted || (packet->flags & AV_PKT_FLAG_KEY)) {
            end = gauge->counted = av_sat_add64(gauge->counted, span);
        }
    } else {
        end = gauge_timed_end(gauge, packet, span);
    }
    gauge->end_pts = MAX(gauge->end_pts, end);
}

bool stb_gauge_reach(StbGauge *gauge, int64_t pts)
{
    StbTrack *scout = &gauge->scout;

    while (!gauge->complete && gauge->end_pts <= pts) {
        if (!scout->stream && stb_track_restart(scout, NULL)) {
            scout->changes = &gauge->changes;
        }
        if (scout->stream && stb_track_read(scout)) {
            gauge_add(gauge, scout->packet);
        } else {
            gauge->complete = true;
            stb_track_close(scout);
        }
    }
    return gauge->complete;
}

static Scan scan_to_end(StbGauge *gauge, StbTrack *track)
{
    Scan scan = { 0 };

    while (stb_track_read(track)) {
        const AVPacket *packet = track->packet;

        gauge_add(gauge, packet);
        scan.packets++;
        scan.end_offset = packet->pos + packet->size;
        scan.cut = packet->flags & AV_PKT_FLAG_CORRUPT;
    }
    return scan;
}

static bool format_is(const StbTrack *track, const char *names)
{
    return av_match_list(track->format->iformat->name, names, ',');
}

static bool index_passes_end(StbTrack *track)
{
    int count = avformat_index_get_entries_count(track->stream);
    const AVIndexEntry *last =
        avformat_index_get_entry(track->stream, count - 1);

    return last && last->pos + last->size > stb_media_size(track->file);
}

/* A Matroska file is an EBML header and a segment, each with its own length. */
static bool segment_passes_end(StbTrack *track)
{
    int64_t offset = 0;

    for (int element = 0; element < 2; element++) {
        uint8_t head[4 + 8] = { 0 }; /* an ID, then a length of 1 to 8 bytes */
        int bytes;
        uint64_t size = 0, unknown;

        stb_media_read(track->file, offset, head, sizeof(head));
        bytes = 9 - g_bit_storage(head[4]);
        unknown = (UINT64_C(1) << 7 * bytes) - 1;
        for (int i = 0; i < bytes; i++) {
            size = size << 8 | head[4 + i];
        }
        if ((size & unknown) == unknown) {
            return false; /* written live, so it may end anywhere */
        }
        offset += 4 + bytes + (size & unknown);
    }
    return offset > stb_media_size(track->file);
}

static bool is_truncated(StbTrack *track, const Scan *scan, int64_t end_pts)
{
    if (format_is(track, "yuv4mpegpipe")) {
        return scan->end_offset != stb_media_size(track->file);
    }
    if (format_is(track, "matroska")) {
        return segment_passes_end(track);
    }
    if (format_is(track, "avi") && track->stream->nb_frames > 0 &&
        end_pts < track->stream->nb_frames / 10 * 9) {
        return true;
    }
    return format_is(track, "mov,avi") &&
           (scan->cut || index_passes_end(track));
}

static bool seek_tail(StbTrack *track)
{
    AVRational base = track->stream->time_base;
    int64_t start = track->stream->start_time;
    int64_t span = track->stream->duration;
    int64_t tail = av_rescale_q(TAIL_SECONDS, (AVRational){ 1, 1 }, base);

    if (span <= 0 && track->format->duration > 0) {
        span = av_rescale_q(track->format->duration, AV_TIME_BASE_Q, base);
    }
    return plausible(span) && span > tail &&
           stb_track_seek(track, (plausible(start) ? start : 0) + span - tail);
}

bool stb_gauge_read_tail(StbGauge *gauge, StbTrack *track, GError **error)
{
    Scan scan = { 0 };

    if (seek_tail(track)) {
        scan = scan_to_end(gauge, track);
    }
    if (!scan.packets) {
        if (!stb_track_restart(track, error)) {
            return false;
        }
        scan = scan_to_end(gauge, track);
    }
    gauge->complete = true;
    return !is_truncated(track, &scan, gauge->end_pts) ||
           stb_media_fail(error, stb_media_path(track->file),
                          "the file is truncated");
}
