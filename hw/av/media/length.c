/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "length.h"
#include <string.h>

/* How far before the end that the header states the scan starts. */
#define TAIL_SECONDS 2
/* Times beyond this are damage; sums of smaller ones cannot overflow. */
#define MAX_PTS (INT64_C(1) << 60)

typedef struct Scan {
    StbTrackLength length;
    int64_t end_offset; /* of the last packet in the file */
    bool cut;           /* the last packet is incomplete */
} Scan;

static bool plausible(int64_t pts)
{
    return pts > -MAX_PTS && pts < MAX_PTS;
}

static Scan scan_to_end(StbTrack *track, int64_t frame_pts)
{
    Scan scan = { .length.end_pts = AV_NOPTS_VALUE };

    while (stb_track_read(track)) {
        const AVPacket *packet = track->packet;
        int64_t pts = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;
        int64_t span = packet->duration > 0 ? packet->duration : frame_pts;

        scan.length.packets++;
        if (plausible(pts) && plausible(span) &&
            !(packet->flags & AV_PKT_FLAG_DISCARD)) {
            scan.length.end_pts = MAX(scan.length.end_pts, pts + span);
        }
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

/* FFmpeg decodes what there is of a cut JPEG, so look for its end marker. */
static bool jpeg_lacks_end(StbTrack *track)
{
    static const uint8_t start_of_scan[] = { 0xff, 0xda };
    static const uint8_t end_of_image[] = { 0xff, 0xd9 };
    const AVPacket *packet;
    const uint8_t *scan = NULL, *next;

    if (!stb_track_restart(track, NULL) || !stb_track_read(track)) {
        return true;
    }
    packet = track->packet;
    for (next = packet->data;
         (next = memmem(next, packet->data + packet->size - next, start_of_scan,
                        2));
         next += 2) {
        scan = next;
    }
    return !scan ||
           !memmem(scan, packet->data + packet->size - scan, end_of_image, 2);
}

/* Broadcast streams are cut anywhere by nature, and count as whole. */
static bool is_truncated(StbTrack *track, const Scan *scan)
{
    if (format_is(track, "yuv4mpegpipe")) {
        return scan->end_offset != stb_media_size(track->file);
    }
    if (format_is(track, "matroska")) {
        return segment_passes_end(track);
    }
    if (format_is(track, "jpeg_pipe")) {
        return jpeg_lacks_end(track);
    }
    if (format_is(track, "avi") && track->stream->nb_frames > 0 &&
        scan->length.end_pts < track->stream->nb_frames / 10 * 9) {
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

bool stb_track_measure(StbTrack *track, bool timed, int64_t frame_pts,
                       StbTrackLength *length, GError **error)
{
    Scan scan = { 0 };

    if (timed && seek_tail(track)) {
        scan = scan_to_end(track, frame_pts);
    }
    if (!scan.length.packets) {
        if (!stb_track_restart(track, error)) {
            return false;
        }
        scan = scan_to_end(track, frame_pts);
    }
    *length = scan.length;
    return !is_truncated(track, &scan) ||
           stb_media_fail(error, stb_media_path(track->file),
                          "the file is truncated");
}
