/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The picture on the monitor's screen. */
#include "monitor.h"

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
