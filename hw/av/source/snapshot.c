/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Saves an av-source, and loads it only if it still plays the same. */
#include "source.h"
#include "migration/vmstate.h"
#include "stb/snapshot.h"

static int source_pre_save(void *opaque)
{
    AvSource *s = opaque;
    g_autoptr(GError) error = NULL;

    if (!stb_programme_digest(s->programme, s->digest, &error)) {
        error_report("av-source %s: no snapshot: %s", s->emitter.name,
                     error->message);
        return -EINVAL;
    }
    return 0;
}

static int source_pre_load(void *opaque)
{
    AV_SOURCE(opaque)->wss = STB_WSS_OFF;
    return 0;
}

static int source_post_load(void *opaque, int version)
{
    AvSource *s = opaque;
    const char *name = s->emitter.name;
    g_autoptr(GError) error = NULL;
    uint8_t digest[STB_MEDIA_DIGEST];
    Error *err = NULL;

    if (!stb_programme_digest(s->programme, digest, &error)) {
        return stb_snapshot_refuse(name, "%s", error->message);
    }
    if (memcmp(digest, s->digest, sizeof(digest)) != 0) {
        return stb_snapshot_refuse(
            name, "'%s' or the source's options have changed since it was saved",
            s->options.file ?: s->options.audio ?: s->options.pattern ?: "tone");
    }
    if (!stb_source_check_knobs(s, &err)) {
        error_reportf_err(err, "%s: snapshot refused: ", name);
        return -EINVAL;
    }
    if (s->wss > WSS_AUTO || !stb_source_check_wss(s, s->wss, NULL)) {
        s->wss = STB_WSS_OFF;
        return stb_snapshot_refuse(name, "its wss is impossible");
    }
    if (!stb_tick_possible(s->emitter.timebase.tick) ||
        !stb_tick_possible(s->emitter.timebase.position) ||
        !stb_tick_possible(s->first_sample) ||
        !stb_tick_possible(s->watch_tick)) {
        return stb_snapshot_refuse(name, "its times are impossible");
    }
    stb_source_update(s);
    stb_net_restore();
    return 0;
}

static bool source_sends_wss(void *opaque)
{
    return AV_SOURCE(opaque)->wss != STB_WSS_OFF;
}

static const VMStateDescription vmstate_source_wss = {
    .name = TYPE_AV_SOURCE "/wss",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = source_sends_wss,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8(wss, AvSource),
            VMSTATE_END_OF_LIST(),
        },
};

const VMStateDescription stb_source_vmstate = {
    .name = TYPE_AV_SOURCE,
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = source_pre_save,
    .pre_load = source_pre_load,
    .post_load = source_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8_ARRAY(digest, AvSource, STB_MEDIA_DIGEST),
            VMSTATE_INT32_ARRAY(values, AvSource, KNOBS),
            VMSTATE_INT64(emitter.timebase.tick, AvSource),
            VMSTATE_INT64(emitter.timebase.position, AvSource),
            VMSTATE_UINT32(emitter.seed, AvSource),
            VMSTATE_INT64(first_sample, AvSource),
            VMSTATE_INT64(watch_tick, AvSource),
            VMSTATE_BOOL(ended, AvSource),
            VMSTATE_END_OF_LIST(),
        },
    .subsections = (const VMStateDescription *[]){ &vmstate_source_wss, NULL },
};
