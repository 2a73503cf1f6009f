/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The monitor's live settings, and its readings, which are taken when asked. */
#include "monitor.h"
#include "meter.h"
#include "qapi/visitor.h"

#define NOMINAL_MV 1000
#define MAX_FILTER_HZ (STB_AUDIO_HZ / 2 - 1)

static char *monitor_get_mode(Object *obj, Error **errp)
{
    static const char *const names[] = { [STB_MONITOR_OFF] = "off",
                                         [STB_MONITOR_WIDE] = "16:9",
                                         [STB_MONITOR_NORMAL] = "4:3" };

    return g_strdup(names[stb_monitor_mode(AV_MONITOR(obj))]);
}

static char *monitor_get_input(Object *obj, Error **errp)
{
    static const char *const names[] = { [STB_MONITOR_NO_VIDEO] = "none",
                                         [STB_MONITOR_CVBS] = "cvbs",
                                         [STB_MONITOR_S_VIDEO] = "s-video",
                                         [STB_MONITOR_RGB] = "rgb" };

    return g_strdup(names[stb_monitor_input(AV_MONITOR(obj))]);
}

static StbTunerStatus monitor_status(AvMonitor *s)
{
    StbVideoInput video = stb_monitor_video(s);
    int64_t now = stb_now();

    stb_tuner_settle(&s->screen, &video, now);
    return stb_tuner_status(&s->screen, &video, now);
}

static double read_locked(AvMonitor *s, int channel)
{
    return monitor_status(s).raster != NULL;
}

static double read_colour(AvMonitor *s, int channel)
{
    return monitor_status(s).colour;
}

static double read_lines(AvMonitor *s, int channel)
{
    const StbRaster *raster = monitor_status(s).raster;

    return raster ? raster->lines : 0;
}

static double read_video_level(AvMonitor *s, int channel)
{
    const StbTerm *luma = stb_monitor_video(s).luma;
    StbWire wire = { 0 };

    if (!luma || !luma->emitter->ops->waveform) {
        return luma ? (double)NOMINAL_MV * luma->gain / STB_UNITY : 0;
    }
    /* A recorded waveform has whatever level it was captured at. */
    stb_wire_add(&wire, luma->emitter, STB_PART_LUMA, luma->gain);
    return NOMINAL_MV * 1000.0 *
           stb_wire_sync(&wire, stb_now() + STB_SYNC_WINDOW).depth_mv /
           luma->emitter->standard->sync_uv;
}

static double read_chroma_level(AvMonitor *s, int channel)
{
    const StbTerm *chroma = stb_monitor_video(s).chroma;

    return chroma ? 100.0 * chroma->gain / STB_UNITY : 0;
}

static double read_slow_switch(AvMonitor *s, int channel)
{
    return stb_monitor_pins(s)->slow_mv;
}

static double read_fast_switch(AvMonitor *s, int channel)
{
    return stb_monitor_pins(s)->fast;
}

/* What is about to play: the past may have come by another route. */
static int32_t *monitor_listen(AvMonitor *s, int channel)
{
    int32_t *samples = g_new(int32_t, STB_METER_SAMPLES);

    stb_monitor_sound(s, channel,
                      stb_ns_to_sample(qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL)),
                      STB_METER_SAMPLES, samples);
    return samples;
}

static double read_level(AvMonitor *s, int channel)
{
    g_autofree int32_t *samples = monitor_listen(s, channel);

    return stb_meter_level(samples, s->filter_hz);
}

static double read_frequency(AvMonitor *s, int channel)
{
    g_autofree int32_t *samples = monitor_listen(s, channel);

    return stb_meter_frequency(samples);
}

typedef struct Reading {
    const char *name;
    const char *type;
    double (*read)(AvMonitor *s, int channel);
    int channel;
    const char *help;
} Reading;

static const Reading readings[] = {
    { "locked", "bool", read_locked, 0, "whether the input has sync" },
    { "colour", "bool", read_colour, 0, "whether the input has chroma" },
    { "lines", "int", read_lines, 0, "625, 525, or 0 with no lock" },
    { "video-level", "int", read_video_level, 0, "sync to white, in mV" },
    { "chroma-level", "int", read_chroma_level, 0, "in percent of nominal" },
    { "slow-switch", "int", read_slow_switch, 0, "the pin, in mV" },
    { "fast-switch", "bool", read_fast_switch, 0, "the pin" },
    { "left-level", "number", read_level, 0, "RMS, in dBV" },
    { "right-level", "number", read_level, 1, "RMS, in dBV" },
    { "left-frequency", "int", read_frequency, 0, "of a tone, in Hz" },
    { "right-frequency", "int", read_frequency, 1, "of a tone, in Hz" },
};

static void monitor_get_reading(Object *obj, Visitor *v, const char *name,
                                void *opaque, Error **errp)
{
    const Reading *reading = opaque;
    double value = reading->read(AV_MONITOR(obj), reading->channel);
    int64_t whole = (int64_t)(value + 0.5);
    bool flag = whole;

    if (!strcmp(reading->type, "bool")) {
        visit_type_bool(v, name, &flag, errp);
    } else if (!strcmp(reading->type, "int")) {
        visit_type_int(v, name, &whole, errp);
    } else {
        visit_type_number(v, name, &value, errp);
    }
}

/* For both, the opaque is the offset of the flag. */
static void monitor_get_flag(Object *obj, Visitor *v, const char *name,
                             void *opaque, Error **errp)
{
    visit_type_bool(v, name, G_STRUCT_MEMBER_P(obj, (uintptr_t)opaque), errp);
}

static void monitor_set_flag(Object *obj, Visitor *v, const char *name,
                             void *opaque, Error **errp)
{
    bool value;

    if (visit_type_bool(v, name, &value, errp)) {
        stb_monitor_catch_up(AV_MONITOR(obj));
        G_STRUCT_MEMBER(bool, obj, (uintptr_t)opaque) = value;
        stb_monitor_retune(AV_MONITOR(obj));
    }
}

bool stb_monitor_check_filter(uint32_t hz, Error **errp)
{
    if (hz > MAX_FILTER_HZ) {
        error_setg(errp, "filter goes from 0 to %d Hz, not %u", MAX_FILTER_HZ,
                   hz);
        return false;
    }
    return true;
}

static void monitor_get_filter(Object *obj, Visitor *v, const char *name,
                               void *opaque, Error **errp)
{
    visit_type_uint32(v, name, &AV_MONITOR(obj)->filter_hz, errp);
}

static void monitor_set_filter(Object *obj, Visitor *v, const char *name,
                               void *opaque, Error **errp)
{
    uint32_t hz;

    if (visit_type_uint32(v, name, &hz, errp) &&
        stb_monitor_check_filter(hz, errp)) {
        AV_MONITOR(obj)->filter_hz = hz;
    }
}

static void monitor_add_flag(ObjectClass *oc, const char *name, size_t offset,
                             const char *help)
{
    object_class_property_add(oc, name, "bool", monitor_get_flag,
                              monitor_set_flag, NULL, GSIZE_TO_POINTER(offset));
    object_class_property_set_description(oc, name, help);
}

void stb_monitor_add_properties(ObjectClass *oc)
{
    monitor_add_flag(oc, "s-video", offsetof(AvMonitor, s_video),
                     "take Y and C in place of CVBS");
    monitor_add_flag(oc, "always-on", offsetof(AvMonitor, always_on),
                     "play even while the slow switch says off");
    object_class_property_add(oc, "filter", "uint32", monitor_get_filter,
                              monitor_set_filter, NULL, NULL);
    object_class_property_set_description(
        oc, "filter", "the frequency in Hz that the levels measure; 0 is all");
    object_class_property_add_str(oc, "mode", monitor_get_mode, NULL);
    object_class_property_set_description(oc, "mode", "off, 16:9 or 4:3");
    object_class_property_add_str(oc, "input", monitor_get_input, NULL);
    object_class_property_set_description(oc, "input",
                                          "cvbs, s-video, rgb or none");
    for (const Reading *r = readings; r < readings + ARRAY_SIZE(readings);
         r++) {
        object_class_property_add(oc, r->name, r->type, monitor_get_reading,
                                  NULL, NULL, (void *)r);
        object_class_property_set_description(oc, r->name, r->help);
    }
}
