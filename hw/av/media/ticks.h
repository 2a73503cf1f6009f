/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between a stream's time stamps and ticks. */
#ifndef STB_TICKS_H
#define STB_TICKS_H

#include <glib.h>
#include <libavutil/avutil.h>
#include "stb/standard.h"

/* Times beyond this are damage; sums of smaller ones cannot overflow. */
static inline int64_t stb_clamp_ticks(int64_t ticks)
{
    return CLAMP(ticks, -(INT64_C(1) << 50), INT64_C(1) << 50);
}

static inline int64_t stb_pts_to_ticks(int64_t pts, AVRational base)
{
    return stb_clamp_ticks(
        av_rescale_q(pts, base, (AVRational){ 1, STB_TICK_HZ }));
}

static inline int64_t stb_ticks_to_pts(int64_t ticks, AVRational base)
{
    return av_rescale_q(ticks, (AVRational){ 1, STB_TICK_HZ }, base);
}

#endif
