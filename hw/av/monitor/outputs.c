/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The monitor's speaker and recording. With neither, nothing here runs. */
#include "monitor.h"
#include "qemu/error-report.h"

#define BLOCK_PAIRS 512
#define TO_32_BITS ((int32_t)((INT64_C(1) << 31) / STB_AUDIO_FULL_SCALE))
/* A host that falls this far behind drops frames, and lets the guest run. */
#define MAX_BACKLOG_TICKS (STB_TICK_HZ / 2)
/* Of a digital recording that starts with no signal. */
#define IDLE_FRAME_TICKS (STB_TICK_HZ / 30)

static int64_t now_ns(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static void monitor_stop_recording(AvMonitor *s)
{
    g_autoptr(GError) error = NULL;

    if (!s->recorder) {
        return;
    }
    qemu_remove_exit_notifier(&s->exit);
    timer_del(s->timer);
    stb_tuner_release(&s->film);
    g_clear_pointer(&s->rgb.pixels, g_free);
    if (!stb_recorder_close(g_steal_pointer(&s->recorder), &error)) {
        error_report("av-monitor %s: recording stopped: %s",
                     DEVICE(s)->id ?: qdev_get_parent_bus(DEVICE(s))->name,
                     error->message);
    }
}

static void monitor_emit_sound(AvMonitor *s, size_t count)
{
    int32_t pairs[BLOCK_PAIRS][2], samples[BLOCK_PAIRS];

    for (int channel = 0; channel < 2; channel++) {
        stb_monitor_sound(s, channel, s->next_sample, count, samples);
        for (size_t i = 0; i < count; i++) {
            pairs[i][channel] = CLAMP(samples[i], -STB_AUDIO_FULL_SCALE,
                                      STB_AUDIO_FULL_SCALE - 1) *
                                TO_32_BITS;
        }
    }
    s->next_sample += (int64_t)count;
    if (s->speaker.voice) {
        stb_speaker_play(&s->speaker, pairs, count);
    }
    if (s->recorder && !stb_recorder_add_sound(s->recorder, pairs, count)) {
        monitor_stop_recording(s);
    }
}

void stb_monitor_catch_up(AvMonitor *s)
{
    int64_t end = stb_ns_to_sample(now_ns());

    if (!s->recorder) {
        int64_t wanted = s->speaker.voice ? STB_SPEAKER_QUEUE : 0;

        s->next_sample = MAX(s->next_sample, end - wanted);
    }
    while (s->next_sample < end) {
        monitor_emit_sound(s, MIN(end - s->next_sample, BLOCK_PAIRS));
    }
}

/* Each frame of the recording shows what is on the wires at its middle. */
static int64_t monitor_frame_tick(const AvMonitor *s)
{
    return stb_ns_to_tick(s->origin_ns) +
           (2 * s->next_frame + 1) * stb_recorder_frame_ticks(s->recorder) / 2;
}

static void monitor_await_frame(AvMonitor *s)
{
    if (s->recorder) {
        timer_mod(s->timer, stb_tick_to_ns(MAX(monitor_frame_tick(s), 0)));
    }
}

static bool monitor_record_analog(AvMonitor *s)
{
    return stb_recorder_add_picture(
        s->recorder, stb_monitor_draw(s, &s->film, monitor_frame_tick(s)),
        s->next_frame);
}

/*
 * Guest memory has no past, so frames that are overdue are left out. So are
 * enough others to give the guest as much time as this one took.
 */
static bool monitor_record_digital(AvMonitor *s)
{
    int64_t period = stb_recorder_frame_ticks(s->recorder), start = stb_now();
    StbRgbPicture *picture = &s->rgb;
    bool ok;

    s->next_frame += (start - monitor_frame_tick(s)) / period;
    stb_monitor_digital_size(s, &picture->width, &picture->height);
    picture->pixels = g_realloc(picture->pixels, stb_rgb_bytes(picture));
    stb_monitor_draw_digital(s, picture);
    ok = stb_recorder_add_rgb(s->recorder, picture, s->next_frame);
    s->next_frame += (2 * stb_now() - start - monitor_frame_tick(s)) / period;
    return ok;
}

static void monitor_record_frame(void *opaque)
{
    AvMonitor *s = opaque;
    int64_t late = stb_now() - monitor_frame_tick(s);

    if (late > MAX_BACKLOG_TICKS) {
        s->next_frame += late / stb_recorder_frame_ticks(s->recorder);
    }
    if (stb_recorder_takes_pictures(s->recorder) &&
        !(s->link ? monitor_record_digital(s) : monitor_record_analog(s))) {
        monitor_stop_recording(s);
    }
    s->next_frame++;
    stb_monitor_catch_up(s);
    monitor_await_frame(s);
}

void stb_monitor_rejoin_clock(AvMonitor *s)
{
    int64_t sample = stb_ns_to_sample(now_ns());

    s->origin_ns += stb_sample_to_ns(sample) - stb_sample_to_ns(s->next_sample);
    s->next_sample = sample;
    stb_tuner_forget(&s->film);
    monitor_await_frame(s);
}

static void monitor_refill(StbSpeaker *speaker)
{
    stb_monitor_catch_up(container_of(speaker, AvMonitor, speaker));
}

/* QEMU stops the machine before it loads a snapshot and before it exits. */
static void monitor_run_state_changed(void *opaque, bool running,
                                      RunState state)
{
    stb_monitor_catch_up(opaque);
}

static void monitor_exit(Notifier *notifier, void *data)
{
    AvMonitor *s = container_of(notifier, AvMonitor, exit);

    stb_monitor_catch_up(s);
    monitor_stop_recording(s);
}

static void monitor_choose_digital_format(AvMonitor *s)
{
    StbDigitalSignal signal;
    int width, height;

    if (s->standard) {
        stb_recorder_use_rgb(s->recorder, STB_WIDTH,
                             s->idle_raster->picture_rows,
                             2 * s->idle_raster->field_ticks);
        return;
    }
    stb_monitor_digital_size(s, &width, &height);
    stb_recorder_use_rgb(s->recorder, width, height,
                         stb_monitor_digital_signal(s, &signal)
                             ? signal.timing.frame_ticks
                             : IDLE_FRAME_TICKS);
}

static bool monitor_start_recording(AvMonitor *s, Error **errp)
{
    g_autoptr(GError) error = NULL;

    s->recorder = stb_recorder_new(s->record,
                                   s->standard ? s->idle_raster : NULL, &error);
    if (!s->recorder) {
        error_setg(errp, "%s", error->message);
        return false;
    }
    if (s->link) {
        monitor_choose_digital_format(s);
    }
    s->exit.notify = monitor_exit;
    qemu_add_exit_notifier(&s->exit);
    s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, monitor_record_frame, s);
    monitor_await_frame(s);
    return true;
}

bool stb_monitor_open_outputs(AvMonitor *s, Error **errp)
{
    s->origin_ns = now_ns();
    s->next_sample = stb_ns_to_sample(s->origin_ns);
    s->next_frame = 0;
    if (!stb_speaker_open(&s->speaker, monitor_refill, errp)) {
        return false;
    }
    if (s->record && !monitor_start_recording(s, errp)) {
        stb_speaker_close(&s->speaker);
        return false;
    }
    s->run_state =
        qemu_add_vm_change_state_handler(monitor_run_state_changed, s);
    return true;
}

void stb_monitor_close_outputs(AvMonitor *s)
{
    qemu_del_vm_change_state_handler(s->run_state);
    monitor_stop_recording(s);
    g_clear_pointer(&s->timer, timer_free);
    stb_speaker_close(&s->speaker);
}
