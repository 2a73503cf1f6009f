/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Results as TAP on stdout, and as JUnit XML. */
#ifndef STB_RUNNER_REPORT_H
#define STB_RUNNER_REPORT_H

#include "worker.h"

typedef struct Report {
    int counts[VERDICTS];
    double seconds;
    GString *cases; /* the XML so far */
} Report;

/* Prints the plan. */
Report report_begin(size_t count);
void report_clear(Report *report);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Report, report_clear)

/* The step is where it failed, or NULL if that was outside any. */
void report_result(Report *report, const Task *task, const Line *step,
                   const Result *result, double seconds);
/* For a script that cannot run. */
void report_fault(Report *report, const Task *task);

/* Caller frees. */
char *report_junit(const Report *report);
char *report_task_name(const Task *task);

#endif
