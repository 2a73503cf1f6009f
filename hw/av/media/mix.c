/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "mix.h"
#include <glib.h>
#include <libavutil/opt.h>
#include "stb/emitter.h"

#define MAX_CHANNELS 64
/* Up to 7.1, a number of channels implies where they are. */
#define MAX_IMPLIED 8
/* FFmpeg's own matrix leaves out the loudspeakers after these. */
#define MIXED_BY_FFMPEG (2 * AV_CH_SIDE_RIGHT - 1)

#define LEFT_SIDE                                                              \
    (AV_CH_FRONT_LEFT | AV_CH_BACK_LEFT | AV_CH_FRONT_LEFT_OF_CENTER |         \
     AV_CH_SIDE_LEFT | AV_CH_TOP_FRONT_LEFT | AV_CH_TOP_BACK_LEFT |            \
     AV_CH_STEREO_LEFT | AV_CH_WIDE_LEFT | AV_CH_SURROUND_DIRECT_LEFT |        \
     AV_CH_TOP_SIDE_LEFT | AV_CH_BOTTOM_FRONT_LEFT)
#define RIGHT_SIDE                                                             \
    (AV_CH_FRONT_RIGHT | AV_CH_BACK_RIGHT | AV_CH_FRONT_RIGHT_OF_CENTER |      \
     AV_CH_SIDE_RIGHT | AV_CH_TOP_FRONT_RIGHT | AV_CH_TOP_BACK_RIGHT |         \
     AV_CH_STEREO_RIGHT | AV_CH_WIDE_RIGHT | AV_CH_SURROUND_DIRECT_RIGHT |     \
     AV_CH_TOP_SIDE_RIGHT | AV_CH_BOTTOM_FRONT_RIGHT)
#define BASS (AV_CH_LOW_FREQUENCY | AV_CH_LOW_FREQUENCY_2)

/*
 * Integers give the same result on every host. But FFmpeg garbles a sum of more
 * than two 32-bit channels, unless it has special code for the layout.
 */
static enum AVSampleFormat mixing_format(const AVChannelLayout *layout)
{
    uint64_t mask =
        layout->order == AV_CHANNEL_ORDER_NATIVE ? layout->u.mask : 0;

    return layout->nb_channels <= 2 || mask == AV_CH_LAYOUT_5POINT1 ||
                   mask == AV_CH_LAYOUT_5POINT1_BACK ||
                   mask == AV_CH_LAYOUT_7POINT1
               ? AV_SAMPLE_FMT_S32P
               : AV_SAMPLE_FMT_S16P;
}

static SwrContext *mixer_make(const AVFrame *frame, AVChannelLayout layout,
                              const double *matrix)
{
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    SwrContext *mixer = NULL;

    if (swr_alloc_set_opts2(&mixer, &stereo, AV_SAMPLE_FMT_S32, STB_AUDIO_HZ,
                            &layout, frame->format, frame->sample_rate, 0,
                            NULL) < 0) {
        return NULL;
    }
    av_opt_set_sample_fmt(mixer, "internal_sample_fmt", mixing_format(&layout),
                          0);
    if (matrix) {
        swr_set_matrix(mixer, matrix, MAX_CHANNELS);
    }
    if (swr_init(mixer) < 0) {
        swr_free(&mixer);
    }
    return mixer;
}

static bool ffmpeg_mixes(const AVChannelLayout *layout)
{
    return layout->nb_channels > 1 &&
           (layout->order == AV_CHANNEL_ORDER_UNSPEC
                ? layout->nb_channels <= MAX_IMPLIED
                : layout->order == AV_CHANNEL_ORDER_NATIVE &&
                      !(layout->u.mask & ~MIXED_BY_FFMPEG));
}

/* What a channel gives to one side. Those with no place go in pairs. */
static double channel_weight(const AVChannelLayout *layout, int index, int side)
{
    int channel = av_channel_layout_channel_from_index(layout, index);
    uint64_t place = channel >= 0 && channel < 64 ? UINT64_C(1) << channel : 0;

    if (layout->nb_channels == 1 || channel == AV_CHAN_AMBISONIC_BASE) {
        return 1;
    }
    if (channel > AV_CHAN_AMBISONIC_BASE) {
        /* The second component is left less right. */
        return channel == AV_CHAN_AMBISONIC_BASE + 1 ? 1 - 2 * side : 0;
    }
    if (!place) {
        return index % 2 == side;
    }
    if (place & (LEFT_SIDE | RIGHT_SIDE | BASS)) {
        return (place & (side ? RIGHT_SIDE : LEFT_SIDE)) != 0;
    }
    return M_SQRT1_2;
}

SwrContext *stb_mixer_new(const AVFrame *frame)
{
    const AVChannelLayout *layout = &frame->ch_layout;
    int count = layout->nb_channels;
    double matrix[2][MAX_CHANNELS] = { 0 }, sums[2] = { 0 };
    SwrContext *mixer =
        ffmpeg_mixes(layout) ? mixer_make(frame, *layout, NULL) : NULL;

    if (mixer || count > MAX_CHANNELS) {
        return mixer;
    }
    for (int i = 0; i < 2 * count; i++) {
        matrix[i % 2][i / 2] = channel_weight(layout, i / 2, i % 2);
        sums[i % 2] += fabs(matrix[i % 2][i / 2]);
    }
    /* All channels at full scale must not clip. */
    for (int i = 0; i < 2 * count; i++) {
        matrix[i % 2][i / 2] /= MAX(MAX(sums[0], sums[1]), 1);
    }
    return mixer_make(
        frame, (AVChannelLayout){ AV_CHANNEL_ORDER_UNSPEC, count }, matrix[0]);
}
