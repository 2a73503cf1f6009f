/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The picture on the monitor's screen. */
#include "monitor.h"
#include "edid.h"

const StbPicture *stb_monitor_draw(AvMonitor *s, StbTuner *tuner, int64_t tick)
{
    StbVideoInput shown = stb_monitor_shown(s);
    const StbTerm *luma = stb_monitor_video(s).luma;

    if (!s->picture) {
        s->picture = g_new(StbPicture, 1);
    }
    stb_tuner_draw(tuner, &shown, tick,
                   luma ? luma->emitter->standard->raster : s->idle_raster,
                   s->picture);
    return s->picture;
}

void stb_monitor_digital_size(const AvMonitor *s, int *width, int *height)
{
    StbDigitalSignal signal;

    if (stb_monitor_digital_signal(s, &signal)) {
        *width = (int)signal.timing.width;
        *height = (int)signal.timing.height;
    } else {
        *width = s->standard ? STB_WIDTH : STB_EDID_WIDTH;
        *height = s->standard ? s->idle_raster->picture_rows : STB_EDID_HEIGHT;
    }
}

void stb_monitor_draw_digital(const AvMonitor *s, StbRgbPicture *picture)
{
    StbDigitalSignal signal;

    if (stb_monitor_digital_signal(s, &signal) && !signal.muted &&
        stb_monitor_is_on(s)) {
        stb_monitor_digital_draw(s, &signal, picture->pixels);
    } else {
        memset(picture->pixels, 0, stb_rgb_bytes(picture));
    }
}

/* The screen shows a change at once, so its tuner must not linger on the old.
 */
void stb_monitor_retune(AvMonitor *s)
{
    StbVideoInput video = stb_monitor_video(s);
    const StbEmitter *chroma = video.chroma ? video.chroma->emitter : NULL;
    StbEmitter facts;

    memset(&facts, 0, sizeof(facts));
    if (video.luma) {
        memcpy(&facts, video.luma->emitter, offsetof(StbEmitter, encoder));
    }
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): zero-filled */
    if (memcmp(&facts, &s->tuned, sizeof(facts)) != 0 ||
        chroma != s->tuned_chroma) {
        memcpy(&s->tuned, &facts, sizeof(facts));
        s->tuned_chroma = chroma;
        stb_tuner_forget(&s->screen);
    }
}
