/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that differs between the supported versions of FFmpeg. */
#ifndef STB_FFMPEG_H
#define STB_FFMPEG_H

#include <stdbool.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

static inline bool stb_frame_is_interlaced(const AVFrame *frame)
{
#ifdef AV_FRAME_FLAG_INTERLACED
    return frame->flags & AV_FRAME_FLAG_INTERLACED;
#else
    return frame->interlaced_frame;
#endif
}

static inline bool stb_frame_is_top_first(const AVFrame *frame)
{
#ifdef AV_FRAME_FLAG_TOP_FIELD_FIRST
    return frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
    return frame->top_field_first;
#endif
}

/* In the stream's time base, or 0 if unknown. */
static inline int64_t stb_frame_duration(const AVFrame *frame)
{
#if LIBAVUTIL_VERSION_MAJOR >= 58
    return frame->duration;
#else
    return frame->pkt_duration;
#endif
}

static inline const void *stb_stream_side_data(const AVStream *stream,
                                               enum AVPacketSideDataType type,
                                               size_t *size)
{
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
    const AVPacketSideData *side =
        av_packet_side_data_get(stream->codecpar->coded_side_data,
                                stream->codecpar->nb_coded_side_data, type);

    *size = side ? side->size : 0;
    return side ? side->data : NULL;
#else
    return av_stream_get_side_data(stream, type, size);
#endif
}

/* Whether it is a HEIF photo in tiles, each of which FFmpeg calls a stream. */
static inline bool stb_format_is_tiled(const AVFormatContext *format)
{
#if LIBAVFORMAT_VERSION_MAJOR >= 61
    for (unsigned i = 0; i < format->nb_stream_groups; i++) {
        if (format->stream_groups[i]->type ==
            AV_STREAM_GROUP_PARAMS_TILE_GRID) {
            return true;
        }
    }
#endif
    return false;
}

#endif
