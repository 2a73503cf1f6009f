/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The packets and the programme map table are those of ISO/IEC 13818-1. */
#include "changes.h"
#include <libavutil/avstring.h>
#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>
#include "ticks.h"

#define TS_PACKET 188
#define TS_SYNC 0x47
#define TS_UNIT_START 0x40
#define TS_ADAPTATION 0x20
#define TS_PID_MASK 0x1fff
#define PMT_TABLE 2
#define PMT_HEADER 12
#define PMT_ENTRY 5
#define LENGTH_MASK 0xfff
#define CRC_BYTES 4

/* No multiplexer sends this much of one stream while another is waiting. */
#define MAX_RUN (STB_TICK_HZ * 3LL / 4)
#define USUAL_PACKET (STB_TICK_HZ / 25)
/* A stream that has taken turns this often runs beside the one that plays. */
#define TURNS_BESIDE 8

/* What a stream has sent since the last packet of the one that plays. */
typedef struct Run {
    int64_t ticks;
    int turns;
} Run;

static const char *kind_of(const AVStream *stream)
{
    return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO ? "video"
                                                              : "sound";
}

static void changes_read_table(StbChanges *changes, StbMediaFile *file,
                               const StbStreams *played, const uint8_t *table,
                               int size)
{
    const AVStream *streams[] = { played->video, played->sound };

    for (int at = PMT_HEADER + (AV_RB16(table + PMT_HEADER - 2) & LENGTH_MASK);
         at + PMT_ENTRY <= size - CRC_BYTES;
         at += PMT_ENTRY + (AV_RB16(table + at + 3) & LENGTH_MASK)) {
        int pid = AV_RB16(table + at + 1) & TS_PID_MASK;
        /* MPEG-1 and MPEG-2 share their parsers and decoders. */
        int type = table[at] <= 4 ? (table[at] + 1) & ~1 : table[at];

        for (int i = 0; i < 2 && !changes->found; i++) {
            if (!streams[i] || streams[i]->id != pid) {
                continue;
            }
            if (changes->types[i] && changes->types[i] != type) {
                stb_media_fail(&changes->found, stb_media_path(file),
                               "its %s changes to another codec",
                               kind_of(streams[i]));
            }
            changes->types[i] = type;
        }
    }
}

/* Returns the size of a programme map table that the packet holds, or 0. */
static int find_table(const uint8_t *packet, const uint8_t **table)
{
    int at = 4 + (packet[3] & TS_ADAPTATION ? 1 + packet[4] : 0), size;

    if (!(packet[1] & TS_UNIT_START) || at >= TS_PACKET) {
        return 0;
    }
    at += 1 + packet[at];
    if (at + PMT_HEADER > TS_PACKET || packet[at] != PMT_TABLE) {
        return 0;
    }
    *table = packet + at;
    size = 3 + (AV_RB16(*table + 1) & LENGTH_MASK);
    return at + size <= TS_PACKET && !av_crc(av_crc_get_table(AV_CRC_32_IEEE),
                                             UINT32_MAX, *table, size)
               ? size
               : 0;
}

/* FFmpeg keeps a stream's first codec, and does not tell of a later one. */
static void changes_scan(StbChanges *changes, StbMediaFile *file,
                         const StbStreams *played, int64_t end)
{
    uint8_t block[16384];

    while (changes->scanned + TS_PACKET <= end) {
        gssize last =
            stb_media_read(file, changes->scanned, block, sizeof(block)) -
            TS_PACKET;
        const uint8_t *at = block, *table;

        if (last < 0) {
            return;
        }
        for (; (at = memchr(at, TS_SYNC, block + last + 1 - at)); at++) {
            int size = find_table(at, &table);

            if (size) {
                changes_read_table(changes, file, played, table, size);
            }
        }
        changes->scanned += last + 1;
    }
}

/* A stream is in no programme while the latest table leaves it out. */
static bool share_programme(AVFormatContext *format, const AVStream *a,
                            const AVStream *b)
{
    const AVProgram *of_a = av_find_program_from_stream(format, NULL, a->index);
    const AVProgram *of_b = av_find_program_from_stream(format, NULL, b->index);

    return !of_a || !of_b || of_a == of_b;
}

/* Whether the stream could stand in for one that plays. */
static bool is_rival(AVFormatContext *format, const StbStreams *played,
                     const AVStream *stream)
{
    enum AVMediaType type = stream->codecpar->codec_type;

    return stream != played->video && stream != played->sound &&
           (type == AVMEDIA_TYPE_VIDEO ||
            (type == AVMEDIA_TYPE_AUDIO &&
             share_programme(format, stream, played->video)));
}

/* Sound speaks for its whole programme, whose pictures may be a slide show. */
static void changes_end_runs(StbChanges *changes, AVFormatContext *format,
                             const AVStream *playing)
{
    for (unsigned i = 0; i < changes->runs->len; i++) {
        Run *run = &g_array_index(changes->runs, Run, i);
        AVStream *stream = format->streams[i];

        if (run->ticks &&
            (stream->codecpar->codec_type == playing->codecpar->codec_type ||
             !share_programme(format, stream, playing))) {
            run->ticks = 0;
            if (++run->turns >= TURNS_BESIDE) {
                stream->discard = AVDISCARD_ALL;
            }
        }
    }
}

void stb_changes_watch(StbChanges *changes, StbMediaFile *file,
                       AVFormatContext *format, const StbStreams *played,
                       const AVPacket *packet)
{
    AVStream *stream = format->streams[packet->stream_index];
    Run *run;

    if (changes->found ||
        !av_match_name(format->iformat->name, "mpeg,mpegts")) {
        return;
    }
    if (!changes->runs) {
        changes->runs = g_array_new(false, true, sizeof(Run));
        for (unsigned i = 0; i < format->nb_streams; i++) {
            if (is_rival(format, played, format->streams[i])) {
                format->streams[i]->discard = AVDISCARD_DEFAULT;
            }
        }
    }
    g_array_set_size(changes->runs, format->nb_streams);
    run = &g_array_index(changes->runs, Run, stream->index);
    if (stream == played->video || stream == played->sound) {
        changes_end_runs(changes, format, stream);
    } else if (run->turns < TURNS_BESIDE && is_rival(format, played, stream)) {
        run->ticks += packet->duration > 0 ? stb_pts_to_ticks(packet->duration,
                                                              stream->time_base)
                                           : USUAL_PACKET;
    }
    if (run->ticks > MAX_RUN) {
        stb_media_fail(&changes->found, stb_media_path(file),
                       "some of its %s is in another stream (0x%x)",
                       kind_of(stream), stream->id);
    } else if (g_str_equal(format->iformat->name, "mpegts")) {
        changes_scan(changes, file, played, avio_tell(format->pb));
    }
}

void stb_changes_clear(StbChanges *changes)
{
    g_clear_error(&changes->found);
    g_clear_pointer(&changes->runs, g_array_unref);
}
