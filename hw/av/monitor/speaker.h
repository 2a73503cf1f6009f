/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Plays the monitor's sound through a QEMU audiodev. */
#ifndef STB_MONITOR_SPEAKER_H
#define STB_MONITOR_SPEAKER_H

#include "stb/compat.h"
#include "stb/emitter.h"

/* How many pairs of samples can wait for the audiodev. Older ones are lost. */
#define STB_SPEAKER_QUEUE (STB_AUDIO_HZ / 4)

typedef struct StbSpeaker {
    QEMUSoundCard card; /* the "audiodev" property */
    SWVoiceOut *voice;  /* NULL if there is no audiodev */
    GArray *queue;
    void (*refill)(struct StbSpeaker *speaker);
} StbSpeaker;

/* With no audiodev it does nothing. Refill should play what is due by now. */
bool stb_speaker_open(StbSpeaker *speaker, void (*refill)(StbSpeaker *speaker),
                      Error **errp);
void stb_speaker_close(StbSpeaker *speaker);

/* The samples use all 32 bits. */
void stb_speaker_play(StbSpeaker *speaker, const int32_t (*pairs)[2],
                      size_t count);

#endif
