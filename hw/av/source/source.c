/* SPDX-License-Identifier: GPL-2.0-or-later */
/* av-source: a cable that brings a file, a pattern or a tone to a connector. */
#include "source.h"
#include "monitor/monitor.h"
#include "qemu/coroutine.h"
#include "qemu/error-report.h"

/* How often, in virtual time, a source looks whether its files still play. */
#define WATCH_TICKS (STB_TICK_HZ / 10)

static const StbPicture *source_picture(StbEmitter *emitter, int64_t field)
{
    return stb_programme_picture(
        container_of(emitter, AvSource, emitter)->programme, field);
}

static void source_waveform(StbEmitter *emitter, int32_t luma_gain,
                            int32_t chroma_gain, int64_t tick, size_t count,
                            int16_t *out)
{
    stb_programme_samples(container_of(emitter, AvSource, emitter)->programme,
                          luma_gain, chroma_gain,
                          stb_timebase_position(&emitter->timebase, tick),
                          count, out);
}

static void source_audio(StbEmitter *emitter, int64_t sample, size_t count,
                         int32_t *out)
{
    AvSource *s = container_of(emitter, AvSource, emitter);

    stb_programme_sound(s->programme, sample - s->first_sample, count, out);
}

static StbWss source_wss(StbEmitter *emitter, int64_t field)
{
    AvSource *s = container_of(emitter, AvSource, emitter);

    return s->wss == WSS_AUTO ? stb_programme_shape(s->programme, field)
                              : s->wss;
}

static const StbEmitterOps source_picture_ops = {
    .picture = source_picture,
    .audio = source_audio,
    .wss = source_wss,
};

static const StbEmitterOps source_sample_ops = {
    .picture = source_picture,
    .waveform = source_waveform,
    .audio = source_audio,
};

static void source_route_video(AvSource *s, StbSignals *out)
{
    int32_t luma = (int64_t)STB_UNITY * s->values[LEVEL] / 100;
    int32_t chroma = (int64_t)luma * s->values[BURST] / 100;
    StbWire *wires = out->wires;

    stb_signals_emit(out, &s->emitter, luma, chroma);
    if (s->values[S_VIDEO] || !s->facts->has_pictures) {
        wires[STB_PIN_RC] = wires[STB_PIN_G] = wires[STB_PIN_B] =
            (StbWire){ 0 };
    }
    if (s->values[S_VIDEO]) {
        wires[STB_PIN_CVBS] = wires[STB_PIN_Y];
        wires[STB_PIN_RC] = wires[STB_PIN_C];
    }
}

static void source_route(StbNode *node)
{
    AvSource *s = container_of(node, AvSource, node);
    StbSignals *out = &node->ports->out;

    out->slow_mv = s->values[SLOW_SWITCH];
    out->fast = s->values[FAST_SWITCH];
    if (!s->values[SIGNAL] || s->ended) {
        return;
    }
    if (s->facts->has_pictures || s->facts->has_samples) {
        source_route_video(s, out);
    }
    if (s->facts->has_sound) {
        stb_wire_add(&out->wires[STB_PIN_LEFT], &s->emitter, STB_PART_LEFT,
                     STB_UNITY);
        stb_wire_add(&out->wires[STB_PIN_RIGHT], &s->emitter, STB_PART_RIGHT,
                     STB_UNITY);
    }
}

static char *source_why(StbNode *node, StbContent content)
{
    const AvSource *s = container_of(node, AvSource, node);
    bool sound = content == STB_CONTENT_SOUND;
    const char *why = NULL;

    if (sound && !s->facts->has_sound) {
        why = "has no sound; give it tone=HZ or audio=FILE";
    } else if (!sound && !s->facts->has_pictures && !s->facts->has_samples) {
        why = "has no picture; give it pattern=NAME or a file with one";
    } else if (s->ended) {
        why = s->options.loop ? "can no longer read its file; plug it in again"
                              : "has ended; plug it in again, with loop=on to "
                                "keep it playing";
    } else if (!s->values[SIGNAL]) {
        why = "has signal=off; set signal=on";
    } else if (content == STB_CONTENT_PICTURE) {
        return stb_source_why_knob(s, LEVEL);
    } else if (!sound && s->values[S_VIDEO] && s->values[BURST]) {
        why = "has s-video=on; set s-video=off, or route its chroma to an "
              "S-video input";
    } else if (!sound) {
        return stb_source_why_knob(s, BURST);
    }
    return why ? g_strdup_printf("source %s %s", s->emitter.name, why) : NULL;
}

static const StbNodeOps source_node_ops = {
    .route = source_route,
    .why = source_why,
};

/* It may be INT64_MAX if the end is after the next watch. */
static int64_t source_end_tick(const AvSource *s)
{
    const StbTimebase *timebase = &s->emitter.timebase;
    int64_t length = stb_programme_length(
        s->programme, stb_timebase_position(timebase, s->watch_tick));

    return length ? stb_timebase_tick(timebase, length) : INT64_MAX;
}

static void source_report(AvSource *s, const char *kind, const char *warning)
{
    if (warning) {
        /* On standard error, even in a device_add whose answer nobody reads. */
        Monitor *monitor = monitor_set_cur(qemu_coroutine_self(), NULL);

        warn_report("av-source %s: %s%s", s->emitter.name, kind, warning);
        monitor_set_cur(qemu_coroutine_self(), monitor);
    }
}

static void source_warn(AvSource *s)
{
    source_report(s, "no sound: ", stb_programme_warning(s->programme));
    source_report(
        s, "a part does not play: ", stb_programme_omission(s->programme));
}

void stb_source_update(AvSource *s)
{
    s->emitter.copy_protection = s->values[COPY_PROTECTION];
    s->emitter.snr_db = s->values[SNR];
    s->emitter.jitter_ns = s->values[JITTER];
    s->emitter.timebase.ppm = s->values[LINE_RATE_ERROR];
    if (s->ended || !(s->options.file || s->options.audio)) {
        timer_del(s->timer);
    } else {
        /* Just after the tick, so that a field which ends on it is whole. */
        timer_mod(s->timer,
                  stb_tick_to_ns(MIN(s->watch_tick, source_end_tick(s))) + 1);
    }
}

static void source_watch(void *opaque)
{
    AvSource *s = opaque;
    const char *failure = stb_programme_failure(s->programme);

    if (failure) {
        warn_report("av-source %s: signal lost: %s", s->emitter.name, failure);
    }
    source_warn(s);
    s->watch_tick = stb_now() + WATCH_TICKS;
    s->ended = failure || stb_now() >= source_end_tick(s);
    stb_source_update(s);
    if (s->ended) {
        stb_net_update();
    }
}

/* The checks that need to know what it plays. */
static bool source_check(AvSource *s, Error **errp)
{
    bool exact = s->fidelity && !g_ascii_strcasecmp(s->fidelity, "exact");
    bool analog = s->fidelity && !g_ascii_strcasecmp(s->fidelity, "analog");

    if (s->fidelity && !exact && !analog) {
        error_setg(errp, "fidelity is exact or analog, not '%s'", s->fidelity);
        return false;
    }
    if (exact && s->facts->has_samples) {
        error_setg(errp, "'%s' holds a waveform, so it has no fidelity=exact",
                   s->options.file);
        return false;
    }
    s->emitter.analog = analog || s->facts->has_samples;
    return stb_source_check_knobs(s, errp) &&
           stb_source_check_wss(s, s->wss, errp);
}

static void source_realize(DeviceState *dev, Error **errp)
{
    AvSource *s = AV_SOURCE(dev);
    StbConnector *connector = stb_connector_of(dev);
    g_autoptr(GError) error = NULL;

    if (!stb_connector_check(connector, STB_CABLE_SOURCE, errp)) {
        return;
    }
    s->programme = stb_programme_open(&s->options, &error);
    if (!s->programme) {
        error_setg(errp, "%s", error->message);
        return;
    }
    s->facts = stb_programme_facts(s->programme);
    if (!source_check(s, errp)) {
        g_clear_pointer(&s->programme, stb_programme_close);
        s->facts = NULL;
        return;
    }
    s->emitter.ops =
        s->facts->has_samples ? &source_sample_ops : &source_picture_ops;
    s->emitter.name = dev->id ?: BUS(connector)->name;
    s->emitter.standard = s->facts->standard;
    s->emitter.timebase.tick = stb_now();
    s->first_sample = stb_ns_to_sample(qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
    s->watch_tick = stb_now() + WATCH_TICKS;
    s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, source_watch, s);
    source_report(s, "", s->facts->caveat);
    source_warn(s);
    stb_source_update(s);
    stb_connector_plug(connector, STB_CABLE_SOURCE, &s->node, &source_node_ops);
}

static void source_unrealize(DeviceState *dev)
{
    AvSource *s = AV_SOURCE(dev);

    stb_connector_unplug(stb_connector_of(dev), STB_CABLE_SOURCE);
    g_clear_pointer(&s->timer, timer_free);
    stb_emitter_release(&s->emitter);
    g_clear_pointer(&s->programme, stb_programme_close);
    s->facts = NULL;
}

static Property source_properties[] = {
    DEFINE_PROP_STRING("file", AvSource, options.file),
    DEFINE_PROP_UINT32("programme", AvSource, options.programme, 0),
    DEFINE_PROP_STRING("pattern", AvSource, options.pattern),
    DEFINE_PROP_STRING("standard", AvSource, options.standard),
    DEFINE_PROP_STRING("samples", AvSource, options.samples),
    DEFINE_PROP_UINT32("rate", AvSource, options.rate, 0),
    DEFINE_PROP_STRING("audio", AvSource, options.audio),
    DEFINE_PROP_UINT32("tone", AvSource, options.tone, 0),
    DEFINE_PROP_INT32("tone-right", AvSource, options.tone_right, -1),
    DEFINE_PROP_BOOL("loop", AvSource, options.loop, true),
    DEFINE_PROP_STRING("fidelity", AvSource, fidelity),
    DEFINE_PROP_UINT32("seed", AvSource, emitter.seed, 0),
    STB_PROPS_END
};

/* It has no reset: a cable from outside the box plays on through a reboot. */
static void source_class_init(ObjectClass *oc, StbClassData *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->desc = "Analog audio/video source";
    dc->realize = source_realize;
    dc->unrealize = source_unrealize;
    dc->vmsd = &stb_source_vmstate;
    device_class_set_props(dc, source_properties);
    set_bit(DEVICE_CATEGORY_INPUT, dc->categories);
    stb_source_add_knobs(oc);
}

static const TypeInfo source_types[] = { {
    .name = TYPE_AV_SOURCE,
    .parent = TYPE_STB_CABLE,
    .instance_size = sizeof(AvSource),
    .instance_init = stb_source_init_knobs,
    .class_init = source_class_init,
} };

DEFINE_TYPES(source_types)
