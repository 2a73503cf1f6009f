/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Trace events for QEMU's -trace. They are made at run time, not by QEMU's
 * generator, so that each chip gets events under its own name.
 */
#ifndef STB_TRACE_H
#define STB_TRACE_H

#include "stb/compat.h"

typedef struct StbTrace {
    const char *name;
    uint16_t enabled;
} StbTrace;

/*
 * Registers the event PREFIX_NAME. Call it from a type_init() function: QEMU
 * matches -trace patterns before it initialises any class.
 */
void stb_trace_register(StbTrace *trace, const char *prefix, const char *name);

void stb_trace_print(const StbTrace *trace, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* Evaluates its arguments only while the event is enabled. */
#define stb_trace(trace, ...)                                                  \
    do {                                                                       \
        if (unlikely((trace)->enabled)) {                                      \
            stb_trace_print(trace, __VA_ARGS__);                               \
        }                                                                      \
    } while (0)

#endif
