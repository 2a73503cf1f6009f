/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A box whose CPU time a benchmark reads. */
#ifndef STB_BENCH_BOX_H
#define STB_BENCH_BOX_H

#include "box.h"
#include "scratch.h"

static inline double cpu_seconds(clockid_t clock)
{
    struct timespec now;

    g_assert_cmpint(clock_gettime(clock, &now), ==, 0);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Like box_start(), and finds the CPU clock of the whole QEMU process. */
static inline QTestState *bench_box_start(const char *board,
                                          const char *options, clockid_t *clock)
{
    const char *pid_file = scratch_path("pid");
    QTestState *qts = box_start(board, "-pidfile %s %s", pid_file, options);
    g_autofree char *pid = scratch_read(pid_file, NULL);

    g_assert_cmpint(clock_getcpuclockid(g_ascii_strtoll(pid, NULL, 10), clock),
                    ==, 0);
    return qts;
}

#endif
