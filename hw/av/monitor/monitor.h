/* SPDX-License-Identifier: GPL-2.0-or-later */
/* av-monitor: a television on a connector. */
#ifndef STB_MONITOR_H
#define STB_MONITOR_H

#include "stb/connector.h"
#include "recorder.h"
#include "speaker.h"
#include "tuner.h"

#define TYPE_AV_MONITOR "av-monitor"
OBJECT_DECLARE_SIMPLE_TYPE(AvMonitor, AV_MONITOR)

typedef enum StbMonitorMode {
    STB_MONITOR_OFF,
    STB_MONITOR_WIDE,
    STB_MONITOR_NORMAL,
} StbMonitorMode;

typedef enum StbMonitorInput {
    STB_MONITOR_NO_VIDEO,
    STB_MONITOR_CVBS,
    STB_MONITOR_S_VIDEO,
    STB_MONITOR_RGB,
} StbMonitorInput;

struct AvMonitor {
    DeviceState parent_obj;

    char *record;
    char *standard;
    bool s_video;
    bool always_on;
    uint32_t filter_hz;

    StbNode node;
    QemuConsole *console;
    const StbRaster *idle_raster; /* of a screen with no signal */
    StbPicture *picture;          /* scratch, made on demand */
    StbTuner screen;
    StbEmitter tuned; /* the facts of what the screen's tuner follows */
    const StbEmitter *tuned_chroma;

    StbSpeaker speaker;
    int64_t next_sample; /* the first that is still to be played or recorded */
    VMChangeStateEntry *run_state;

    StbRecorder *recorder;
    StbTuner film; /* apart, so that a look leaves the recording as it is */
    QEMUTimer *timer;
    Notifier exit;
    int64_t origin_ns; /* the virtual time at which the recording starts */
    int64_t next_frame;
};

/* inputs.c: what the pins say. */
const StbSignals *stb_monitor_pins(const AvMonitor *s);
StbMonitorMode stb_monitor_mode(const AvMonitor *s);
StbMonitorInput stb_monitor_input(const AvMonitor *s);
/* The selected video, whether the set is on or not. */
StbVideoInput stb_monitor_video(const AvMonitor *s);
/* The same, but nothing while the set is off. */
StbVideoInput stb_monitor_shown(const AvMonitor *s);
/* Channel 0 is left. It can be beyond full scale, and is silent while off. */
void stb_monitor_sound(const AvMonitor *s, int channel, int64_t sample,
                       size_t count, int32_t *out);

/* screen.c: the picture. */
const StbPicture *stb_monitor_draw(AvMonitor *s, StbTuner *tuner, int64_t tick);
/* Call after changing a setting. */
void stb_monitor_retune(AvMonitor *s);

/* outputs.c: the speaker and the recording, which follow virtual time. */
bool stb_monitor_open_outputs(AvMonitor *s, Error **errp);
void stb_monitor_close_outputs(AvMonitor *s);
/* Call before anything changes the sound. */
void stb_monitor_catch_up(AvMonitor *s);
/* Call when the clock has jumped. The outputs go on with no gap. */
void stb_monitor_rejoin_clock(AvMonitor *s);

/* properties.c: those that can be read or set while it runs. */
void stb_monitor_add_properties(ObjectClass *oc);
bool stb_monitor_check_filter(uint32_t hz, Error **errp);

#endif
