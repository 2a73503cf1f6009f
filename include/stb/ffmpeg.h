/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that differs between the supported versions of FFmpeg. */
#ifndef STB_FFMPEG_H
#define STB_FFMPEG_H

#include <stdbool.h>
#include <libavutil/frame.h>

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

#endif
