/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "reel.h"
#include <libavutil/avutil.h>

/* For a stream with few key frames or none. */
#define MAX_BYTES (64 << 20)
#define MAX_PACKETS 4096

static void reel_drop(StbReel *reel)
{
    AVPacket *packet = g_queue_pop_head(&reel->packets);

    reel->bytes -= packet->size;
    reel->trimmed = true;
    av_packet_free(&packet);
}

void stb_reel_clear(StbReel *reel)
{
    while (reel->packets.length) {
        reel_drop(reel);
    }
    *reel = (StbReel){ 0 };
}

static GList *reel_find_key(const StbReel *reel, int64_t pts)
{
    for (GList *link = reel->packets.tail; link; link = link->prev) {
        const AVPacket *packet = link->data;
        int64_t at = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;

        if ((packet->flags & AV_PKT_FLAG_KEY) && at != AV_NOPTS_VALUE &&
            at <= pts) {
            return link;
        }
    }
    return NULL;
}

void stb_reel_add(StbReel *reel, const AVPacket *packet, int64_t keep)
{
    const GList *oldest = NULL;

    if (packet->dts != AV_NOPTS_VALUE || !reel->packets.length) {
        reel->latest = packet->dts;
    }
    if (packet->flags & AV_PKT_FLAG_KEY) {
        oldest = reel_find_key(reel, av_sat_sub64(reel->latest, keep));
    }
    while (oldest && reel->packets.head != oldest) {
        reel_drop(reel);
    }
    while (reel->bytes > MAX_BYTES || reel->packets.length > MAX_PACKETS) {
        reel_drop(reel);
    }
    g_queue_push_tail(&reel->packets, av_packet_clone(packet));
    reel->bytes += packet->size;
    reel->cursor = NULL;
}

bool stb_reel_rewind(StbReel *reel, int64_t pts)
{
    reel->cursor = reel_find_key(reel, pts);
    return reel->cursor;
}

bool stb_reel_replay(StbReel *reel, AVPacket *packet)
{
    if (!reel->cursor) {
        return false;
    }
    av_packet_unref(packet);
    av_packet_ref(packet, reel->cursor->data);
    reel->cursor = reel->cursor->next;
    return true;
}
