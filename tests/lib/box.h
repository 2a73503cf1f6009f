/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A set-top box under qtest. */
#ifndef STB_BOX_H
#define STB_BOX_H

#include "i2c-master.h"

#define BOX_MS INT64_C(1000000)

/* A variadic function's arguments as one string. Caller frees. */
#define BOX_FORMATTED(format)                                                  \
    ({                                                                         \
        va_list args;                                                          \
        va_start(args, format);                                                \
        char *text = g_strdup_vprintf(format, args);                           \
        va_end(args);                                                          \
        text;                                                                  \
    })

/* Starts a board with further QEMU options, and watches the GIC's inputs. */
QTestState *box_start(const char *board, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* The level at a shared peripheral interrupt of the GIC. */
bool box_spi(QTestState *qts, int spi);

/* Runs a monitor command that must print nothing, such as qom-set. */
void box_hmp(QTestState *qts, const char *format, ...) G_GNUC_PRINTF(2, 3);

/*
 * Runs the launcher with these options, which it must refuse with one line.
 * Returns the line; caller frees.
 */
char *box_refusal(const char *format, ...) G_GNUC_PRINTF(1, 2);

#endif
