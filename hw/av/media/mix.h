/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From any channels at any rate to stereo at STB_AUDIO_HZ. */
#ifndef STB_MIX_H
#define STB_MIX_H

#include <libswresample/swresample.h>

/* A converter to 32-bit pairs for frames like this one, or NULL. */
SwrContext *stb_mixer_new(const AVFrame *frame);

#endif
