/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Starts workers, times them, and leaves no process or file behind. */
#ifndef STB_RUNNER_SUPERVISOR_H
#define STB_RUNNER_SUPERVISOR_H

#include "report.h"

typedef struct Settings {
    const char *scratch;
    const char *out;
    const char *attach; /* see Run */
    bool isolate;
    double timeout; /* seconds for each test; 0 is for ever */
} Settings;

/*
 * Runs the tasks and reports each. Returns 0, or a signal that cut the run
 * short and that the caller should die of once it has cleaned up.
 */
int supervise(const Task *tasks, size_t count, const Settings *settings,
              Report *report);

#endif
