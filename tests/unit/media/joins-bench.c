/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a transport stream costs to play as it gets longer, with more joins. */
#include "play.h"
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define PART_SECONDS 2
#define FEW_PARTS 5
#define ROUNDS 3

typedef struct Cost {
    double seconds;
    long peak_kib;
} Cost;

/* Takes every field and sample from one on, as a TV does. */
static void watch(const char *name, int64_t from, int64_t to)
{
    StbProgrammeOptions options = play_options(name);
    g_autoptr(StbProgramme) p = play(&options);
    int32_t pairs[2 * STB_AUDIO_HZ / 50];

    for (int64_t field = from; field < to; field++) {
        g_assert_nonnull(stb_programme_picture(p, field));
        stb_programme_sound(p, field * STB_AUDIO_HZ / 50, STB_AUDIO_HZ / 50,
                            pairs);
    }
}

/* In a process of its own, so that the peak of memory is its own. */
static void measure(Cost *best, const char *name, int parts, bool whole)
{
    int64_t fields = 50LL * PART_SECONDS * parts;
    pid_t child = fork();
    struct rusage usage;
    double seconds;
    int status;

    if (!child) {
        watch(name, whole ? 0 : fields - 2, fields);
        _exit(0);
    }
    g_assert_cmpint(wait4(child, &status, 0, &usage), ==, child);
    g_assert_cmpint(status, ==, 0);
    seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
              (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    if (!best->seconds || seconds < best->seconds) {
        *best = (Cost){ seconds, usage.ru_maxrss };
    }
}

int main(void)
{
    scratch_run(FFMPEG "testsrc2=720x576:d=%d -f lavfi -i sine=d=%d:r=48000 "
                       "-bf 2 -b:v 1M -pix_fmt yuv422p part.ts && "
                       "for i in $(seq %d); do cat part.ts; done >short.ts && "
                       "for i in $(seq 10); do cat short.ts; done >long.ts",
                PART_SECONDS, PART_SECONDS, FEW_PARTS);
    for (int whole = 1; whole >= 0; whole--) {
        Cost few = { 0 }, many = { 0 };

        for (int round = 0; round < ROUNDS; round++) {
            measure(&few, "short.ts", FEW_PARTS, whole);
            measure(&many, "long.ts", 10 * FEW_PARTS, whole);
        }
        g_print("%s: %d parts take %.2f s and %ld KiB; ten times as many take "
                "%.2f times the time and %.2f times the memory\n",
                whole ? "Playing it all" : "Going to its end", FEW_PARTS,
                few.seconds, few.peak_kib, many.seconds / few.seconds,
                (double)many.peak_kib / few.peak_kib);
    }
    return 0;
}
