/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * -device stb-stopwatch: reads the virtual clock, and pauses the machine at a
 * given time. Under -icount that is the same instruction in every run, which
 * the monitor's "stop" cannot give.
 */
#include "stb/compat.h"
#include "hw/core/cpu.h"
#include "qapi/visitor.h"

#define TYPE_STB_STOPWATCH "stb-stopwatch"
OBJECT_DECLARE_SIMPLE_TYPE(StbStopwatch, STB_STOPWATCH)

struct StbStopwatch {
    DeviceState parent_obj;

    QEMUTimer *alarm;
    QEMUTimer *brake;
};

static void stopwatch_ring(void *opaque)
{
    StbStopwatch *s = opaque;
    CPUState *cpu;

    /* vm_stop() waits for all timers to return, so the main loop must do it. */
    qemu_system_vmstop_request_prepare();
    qemu_system_vmstop_request(RUN_STATE_PAUSED);
    for (int i = 0; (cpu = qemu_get_cpu(i)); i++) {
        cpu->stop = true;
        qemu_cpu_kick(cpu);
    }
    /* It first sees idle cores, and skips to the next timer. This is that. */
    timer_mod(s->brake, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + 1);
}

static void stopwatch_ignore(void *opaque)
{
}

static void stopwatch_get_now(Object *obj, Visitor *v, const char *name,
                              void *opaque, Error **errp)
{
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    visit_type_int64(v, name, &now, errp);
}

static void stopwatch_set_alarm(Object *obj, Visitor *v, const char *name,
                                void *opaque, Error **errp)
{
    StbStopwatch *s = STB_STOPWATCH(obj);
    int64_t ns;

    if (!visit_type_int64(v, name, &ns, errp)) {
        return;
    }
    if (!s->alarm) {
        error_setg(errp, "%s is for qom-set, not for -device", name);
    } else if (ns < 0) {
        timer_del(s->alarm);
    } else {
        timer_mod(s->alarm, ns);
    }
}

static void stopwatch_realize(DeviceState *dev, Error **errp)
{
    StbStopwatch *s = STB_STOPWATCH(dev);

    s->alarm = timer_new_ns(QEMU_CLOCK_VIRTUAL, stopwatch_ring, s);
    s->brake = timer_new_ns(QEMU_CLOCK_VIRTUAL, stopwatch_ignore, s);
}

/* It is the host's tool, so no reset or snapshot of the box touches it. */
static void stopwatch_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->desc = "Reads virtual time, and pauses the machine at a set time";
    dc->realize = stopwatch_realize;
    dc->hotpluggable = false;
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
    object_class_property_add(oc, "now", "int", stopwatch_get_now, NULL, NULL,
                              NULL);
    object_class_property_set_description(oc, "now", "virtual time, in ns");
    object_class_property_add(oc, "pause-at", "int", NULL, stopwatch_set_alarm,
                              NULL, NULL);
    object_class_property_set_description(
        oc, "pause-at", "the time in ns at which to pause once; -1 is never");
}

static const TypeInfo stopwatch_types[] = { {
    .name = TYPE_STB_STOPWATCH,
    .parent = TYPE_DEVICE,
    .instance_size = sizeof(StbStopwatch),
    .class_init = stopwatch_class_init,
} };

DEFINE_TYPES(stopwatch_types)
