/* SPDX-License-Identifier: GPL-2.0-or-later */
/* QEMU's CPU time for a 1080p display at 60 Hz, with no guest code running. */
#include "hdmi-driver.h"
#include "scratch.h"

static double cpu_seconds(void)
{
    g_autofree char *pid = scratch_read(scratch_path("pid"), NULL);
    struct timespec time;
    clockid_t clock;

    g_assert_cmpint(
        clock_getcpuclockid((pid_t)g_ascii_strtoll(pid, NULL, 10), &clock), ==,
        0);
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* A rate of 0 is no sound. */
static void measure(const char *label, const char *record, unsigned hz,
                    int seconds)
{
    QTestState *qts =
        box_start("max9526", "-m 32M -pidfile %s", scratch_path("pid"));
    double before;

    qtest_memset(qts, HDMI_PICTURE, 0x55, 1920 * 1080 * 4);
    hdmi_start(qts, &hdmi_1080p);
    box_hmp(qts, "device_add av-monitor,bus=hdmi%s%s", record ? ",record=" : "",
            record ? scratch_path(record) : "");
    before = cpu_seconds();
    for (int i = 0; i < seconds; i++) {
        if (hz) {
            hdmi_sound_setup(qts, &hdmi_1080p, hz, 2);
            hdmi_sound_play(qts, HDMI_SOUND, 8 * hz);
        }
        qtest_clock_step(qts, 1000 * BOX_MS);
    }
    printf("%-32s %7.3f%% of a core\n", label,
           100 * (cpu_seconds() - before) / seconds);
    qtest_quit(qts);
}

int main(void)
{
    measure("Nobody looks", NULL, 0, 200);
    measure("Sound at 48 kHz", NULL, 48000, 20);
    measure("Sound at 44.1 kHz", NULL, 44100, 20);
    measure("A still picture into .mkv", "out.mkv", 0, 2);
    return 0;
}
