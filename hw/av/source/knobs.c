/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The properties of an av-source that can change while it plays. */
#include "source.h"
#include "qapi/visitor.h"

/* What a source must be for a knob to leave its initial value. */
#define NEEDS_ANALOG 1
#define NEEDS_ENCODER 2
#define NEEDS_CHROMA 4

static const struct KnobInfo {
    const char *name;
    const char *unit; /* NULL for a bool */
    int32_t initial, min, max;
    unsigned needs;
    const char *help;
} knobs[KNOBS] = {
    [SIGNAL] = { "signal", NULL, 1, 0, 1, 0,
                 "whether picture and sound are on" },
    [SLOW_SWITCH] = { "slow-switch", "mV", 0, 0, 14000, 0,
                      "the slow-switch pin, in mV" },
    [FAST_SWITCH] = { "fast-switch", NULL, 0, 0, 1, 0, "the fast-switch pin" },
    [S_VIDEO] = { "s-video", NULL, 0, 0, 1, NEEDS_CHROMA,
                  "Y and C in place of CVBS and RGB" },
    [LEVEL] = { "level", "percent", 100, 0, 400, 0,
                "video amplitude, in percent of 1 Vp-p" },
    [BURST] = { "burst", "percent", 100, 0, 400, NEEDS_CHROMA,
                "amplitude of burst and chroma, in percent" },
    [SNR] = { "snr", "dB", 0, 0, 100, NEEDS_ANALOG,
              "peak signal to RMS noise, in dB; 0 is no noise" },
    [LINE_RATE_ERROR] = { "line-rate-error", "ppm", 0, -200000, 200000,
                          NEEDS_ANALOG | NEEDS_ENCODER,
                          "error of the line rate, in ppm" },
    [JITTER] = { "jitter", "ns", 0, 0, 20000, NEEDS_ANALOG | NEEDS_ENCODER,
                 "line timing jitter, in ns" },
    [COPY_PROTECTION] = { "copy-protection", NULL, 0, 0, 1, NEEDS_ENCODER,
                          "analog copy-protection pulses" },
};

char *stb_source_why_knob(const AvSource *s, Knob knob)
{
    const struct KnobInfo *info = &knobs[knob];

    if (s->values[knob] == info->initial) {
        return NULL;
    }
    return g_strdup_printf("source %s has %s=%d; set %s=%d", s->emitter.name,
                           info->name, s->values[knob], info->name,
                           info->initial);
}

static bool source_check_knob(const AvSource *s, Knob knob, int64_t value,
                              Error **errp)
{
    const struct KnobInfo *info = &knobs[knob];
    unsigned needs = s->facts && value != info->initial ? info->needs : 0;

    if (value < info->min || value > info->max) {
        error_setg(errp, "%s goes from %d to %d %s, not %" PRId64, info->name,
                   info->min, info->max, info->unit ?: "", value);
    } else if ((needs & NEEDS_ANALOG) && !s->emitter.analog) {
        error_setg(errp, "%s needs a waveform: give the source fidelity=analog",
                   info->name);
    } else if (s->facts && s->facts->has_samples &&
               ((needs & NEEDS_ENCODER) ||
                ((needs & NEEDS_CHROMA) && !s->facts->has_chroma))) {
        error_setg(errp, "%s cannot change the recorded waveform of '%s'",
                   info->name, s->options.file);
    } else {
        return true;
    }
    return false;
}

bool stb_source_check_knobs(const AvSource *s, Error **errp)
{
    for (Knob knob = 0; knob < KNOBS; knob++) {
        if (!source_check_knob(s, knob, s->values[knob], errp)) {
            return false;
        }
    }
    return true;
}

static void source_get_knob(Object *obj, Visitor *v, const char *name,
                            void *opaque, Error **errp)
{
    const struct KnobInfo *info = opaque;
    int64_t value = AV_SOURCE(obj)->values[info - knobs];
    bool flag = value;

    if (info->unit) {
        visit_type_int(v, name, &value, errp);
    } else {
        visit_type_bool(v, name, &flag, errp);
    }
}

static void source_set_knob(Object *obj, Visitor *v, const char *name,
                            void *opaque, Error **errp)
{
    AvSource *s = AV_SOURCE(obj);
    const struct KnobInfo *info = opaque;
    StbTimebase *timebase = &s->emitter.timebase;
    Knob knob = info - knobs;
    int64_t value = 0;
    bool flag = false;

    if (!(info->unit ? visit_type_int(v, name, &value, errp)
                     : visit_type_bool(v, name, &flag, errp)) ||
        !source_check_knob(s, knob, value + flag, errp)) {
        return;
    }
    s->values[knob] = value + flag;
    if (!s->programme) {
        return;
    }
    if (knob == LINE_RATE_ERROR) {
        int64_t now = stb_now();

        timebase->position = stb_timebase_position(timebase, now);
        timebase->tick = now;
    }
    stb_source_update(s);
    stb_net_update();
}

static const char *source_wss_name(int wss)
{
    return wss == WSS_AUTO ? "auto" : stb_wss_names[wss];
}

bool stb_source_check_wss(const AvSource *s, int wss, Error **errp)
{
    if (wss == STB_WSS_OFF || !s->facts) {
        return true;
    }
    if (s->facts->has_samples) {
        error_setg(errp, "wss cannot change the recorded waveform of '%s'",
                   s->options.file);
    } else if (s->facts->standard->raster != &stb_raster_625) {
        error_setg(errp, "wss needs 625 lines, and the standard is %s",
                   s->facts->standard->name);
    } else {
        return true;
    }
    return false;
}

static char *source_get_wss(Object *obj, Error **errp)
{
    return g_strdup(source_wss_name(AV_SOURCE(obj)->wss));
}

static void source_set_wss(Object *obj, const char *value, Error **errp)
{
    AvSource *s = AV_SOURCE(obj);
    g_autoptr(GString) names = g_string_new("");
    int wss = 0;

    while (wss <= WSS_AUTO && g_ascii_strcasecmp(value, source_wss_name(wss))) {
        g_string_append_printf(names, "%s%s", wss ? ", " : "",
                               source_wss_name(wss));
        wss++;
    }
    if (wss > WSS_AUTO) {
        error_setg(errp, "unknown wss '%s'; the values are %s", value,
                   names->str);
    } else if (stb_source_check_wss(s, wss, errp)) {
        s->wss = wss;
        if (s->programme) {
            stb_net_update();
        }
    }
}

void stb_source_init_knobs(Object *obj)
{
    for (Knob knob = 0; knob < KNOBS; knob++) {
        AV_SOURCE(obj)->values[knob] = knobs[knob].initial;
    }
}

void stb_source_add_knobs(ObjectClass *oc)
{
    for (const struct KnobInfo *info = knobs; info < knobs + KNOBS; info++) {
        object_class_property_add(oc, info->name, info->unit ? "int" : "bool",
                                  source_get_knob, source_set_knob, NULL,
                                  (void *)info);
        object_class_property_set_description(oc, info->name, info->help);
    }
    object_class_property_add_str(oc, "wss", source_get_wss, source_set_wss);
    object_class_property_set_description(
        oc, "wss", "the wide-screen signal: off, auto, 4:3, 16:9 and others");
}
