/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Frames per CPU-second, on one thread: hacktv making 27 MHz PAL, and those
 * samples going from their file to BT.656 words. It fails if the decoder is not
 * TARGET times as fast, or if its memory grows with the length of the file.
 */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include "rig.h"
#include "scratch.h"
#include "stb/bt656.h"

#define TARGET 2.7
#define SHORT_FRAMES 12
#define LONG_FRAMES 120
#define FRAME_BYTES (2 * 625 * 1728)
/* Each job is run this often, and its quickest run counts. */
#define REPEATS 3
#define MEMORY_SLACK_KIB 512

typedef struct Cost {
    double seconds;
    long peak_kib;
} Cost;

typedef void Job(const char *path, int frames);

/* The pipe's other end is in this process, and its time does not count. */
static void make_with_hacktv(const char *path, int frames)
{
    g_assert_nonnull(freopen("/dev/null", "w", stderr));
    execlp("hacktv", "hacktv", "-o", "file:-", "-m", "pal", "-s", "27000000",
           "-t", "int16", "test:colourbars", NULL);
    _exit(127);
}

static void save_frames(int from, const char *path, int frames)
{
    static char block[FRAME_BYTES / 40];
    FILE *in = fdopen(from, "r"), *out = fopen(path, "w");

    g_assert_true(in && out);
    for (int i = 0; i < 40 * frames; i++) {
        g_assert_cmpint(fread(block, sizeof(block), 1, in), ==, 1);
        g_assert_cmpint(fwrite(block, sizeof(block), 1, out), ==, 1);
    }
    fclose(in);
    g_assert_cmpint(fclose(out), ==, 0);
}

static void decode(const char *path, int frames)
{
    static uint16_t words[STB_BT656_MAX_LINE];
    static int16_t samples[STB_DECODER_MAX_SAMPLES];
    StbSamples *file = stb_samples_open(path, NULL, STB_TICK_HZ, NULL);
    StbDecoder *decoder = stb_decoder_new();
    StbControls controls = stb_controls_unity();
    StbMeasurement m = { 0 };
    StbField field = { 0 };

    /* The chip's default saturation, so that the controls have work to do. */
    stb_controls_set_chroma(&controls, STB_CONTROL_ONE * 136 / 128, 0);
    for (int64_t tick = 0; tick < (int64_t)frames * FRAME_BYTES / 2;) {
        size_t count = stb_decoder_wanted(decoder);

        g_assert_true(stb_samples_render(file, true, STB_UNITY, STB_UNITY, tick,
                                         count, samples, NULL));
        stb_decoder_run(decoder, &STB_DECODER_DEFAULTS, samples, true, NULL, &m,
                        &field);
        for (int line = 0; line < field.lines; line++) {
            stb_bt656_line(&field, line, &(StbBt656Options){ &controls },
                           words);
        }
        tick += count;
    }
    g_assert_true(m.line_locked && m.colour_locked && field.rows == 288);
}

static void encode(const char *path, int frames)
{
    Rig *rig = rig_new(STB_PAL);
    int ticks = stb_raster_625.field_ticks;

    for (int64_t field = 0; field < 2 * frames; field++) {
        stb_encoder_render(rig->encoder, &rig->source, field * ticks, ticks,
                           rig->samples);
    }
}

/* Runs a job in a process of its own. */
static Cost run(Job *job, const char *path, int frames)
{
    struct rusage usage;
    int ends[2], status;
    pid_t child;

    g_assert_cmpint(pipe(ends), ==, 0);
    child = fork();
    if (!child) {
        close(ends[0]);
        dup2(ends[1], STDOUT_FILENO);
        job(path, frames);
        _exit(0);
    }
    close(ends[1]);
    if (job == make_with_hacktv) {
        save_frames(ends[0], path, frames);
        kill(child, SIGKILL);
    } else {
        close(ends[0]);
    }
    g_assert_cmpint(wait4(child, &status, 0, &usage), ==, child);
    g_assert_true(job == make_with_hacktv || status == 0);
    return (Cost){ usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
                       (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6,
                   usage.ru_maxrss };
}

/* The difference between a long and a short run leaves out the start-up. */
static double measure(const char *name, Job *job, long *growth_kib)
{
    const char *paths[2] = { scratch_path("short.s16"),
                             scratch_path("long.s16") };
    Cost best[2] = { { G_MAXDOUBLE }, { G_MAXDOUBLE } };
    double rate;

    for (int i = 0; i < 2 * REPEATS; i++) {
        Cost cost = run(job, paths[i % 2], i % 2 ? LONG_FRAMES : SHORT_FRAMES);

        best[i % 2] = cost.seconds < best[i % 2].seconds ? cost : best[i % 2];
    }
    rate = (LONG_FRAMES - SHORT_FRAMES) / (best[1].seconds - best[0].seconds);
    printf("%-8s %5.0f frames per CPU-second; peak %ld KiB for %d frames, %ld "
           "KiB for %d\n",
           name, rate, best[0].peak_kib, SHORT_FRAMES, best[1].peak_kib,
           LONG_FRAMES);
    fflush(stdout);
    *growth_kib = best[1].peak_kib - best[0].peak_kib;
    return rate;
}

int main(void)
{
    long growth_kib;
    double yardstick = measure("hacktv", make_with_hacktv, &growth_kib);
    double ratio;

    measure("encoder", encode, &growth_kib);
    ratio = measure("decoder", decode, &growth_kib) / yardstick;
    printf("The decoder is %.1f times as fast as hacktv; the target is %.1f.\n",
           ratio, TARGET);
    return ratio < TARGET || growth_kib > MEMORY_SLACK_KIB;
}
