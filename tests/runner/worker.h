/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs tests in a child process. libqtest aborts when QEMU dies and blocks when
 * it hangs; either way the parent lives to report it and to clean up.
 */
#ifndef STB_RUNNER_WORKER_H
#define STB_RUNNER_WORKER_H

#include <stdbool.h>
#include "result.h"
#include "script.h"

/* A test to run; with no test, a script that has a fault. */
typedef struct Task {
    const Script *script;
    const Test *test;
    int number; /* from 1, over all shards */
} Task;

typedef struct Worker {
    const Task *tasks, *end; /* of one script */
    const char *log;         /* a file for QEMU's output */
    const char *out;         /* the folder for wrong pictures; absolute */
    const char *attach;      /* see Run */
    bool isolate;
    int results;                /* takes one Result for each task */
    const Line *volatile *step; /* shared memory: the line in hand */
} Worker;

/* Runs tasks until one fails. */
void worker_run(const Worker *worker);

#endif
