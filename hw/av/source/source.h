/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of av-source share. */
#ifndef STB_SOURCE_H
#define STB_SOURCE_H

#include "stb/compat.h"
#include "stb/connector.h"
#include "stb/programme.h"

#define TYPE_AV_SOURCE "av-source"
OBJECT_DECLARE_SIMPLE_TYPE(AvSource, AV_SOURCE)

/* The properties that can change while it plays. Snapshots hold this order. */
typedef enum Knob {
    SIGNAL,
    SLOW_SWITCH,
    FAST_SWITCH,
    S_VIDEO,
    LEVEL,
    BURST,
    SNR,
    LINE_RATE_ERROR,
    JITTER,
    COPY_PROTECTION,
    KNOBS,
} Knob;

/* The wide-screen signal follows the shape of each of the file's pictures. */
#define WSS_AUTO STB_WSS_COUNT

struct AvSource {
    DeviceState parent_obj;

    StbProgrammeOptions options;
    char *fidelity;
    StbProgramme *programme;
    const StbProgrammeFacts *facts;
    StbEmitter emitter;
    StbNode node;
    QEMUTimer *timer;

    int32_t values[KNOBS];
    uint8_t wss;          /* an StbWss, or WSS_AUTO */
    int64_t first_sample; /* of its sound, on the virtual clock */
    int64_t watch_tick;
    bool ended;
    uint8_t digest[STB_MEDIA_DIGEST];
};

extern const VMStateDescription stb_source_vmstate;

/* Derives the emitter's facts and the timer from the state. */
void stb_source_update(AvSource *s);

void stb_source_add_knobs(ObjectClass *oc);
void stb_source_init_knobs(Object *obj);

/* Whether the settings suit what it plays. */
bool stb_source_check_knobs(const AvSource *s, Error **errp);
bool stb_source_check_wss(const AvSource *s, int wss, Error **errp);

/* Tells a user to set a knob back, or is NULL if it is. Caller frees. */
char *stb_source_why_knob(const AvSource *s, Knob knob);

#endif
