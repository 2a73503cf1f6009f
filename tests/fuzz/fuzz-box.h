/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A target that includes this runs inside QEMU, where a call of libqtest is a
 * function call. One QEMU serves a series of cases:
 *
 * - box_start() and qtest_init() return the running box. If it has other
 *   options, a new QEMU starts, and the case begins again there.
 * - qtest_quit() unplugs what the case plugged in, and resets the box. The
 *   clock, RAM, properties and scratch files stay as they are.
 */
#ifndef STB_FUZZ_BOX_H
#define STB_FUZZ_BOX_H

#include "box.h"
#include "fuzz.h"

/* A number below count that holds for a series, by which to vary options. */
int fuzz_box_variant(int count);

/* Draws a monitor's screen, as screendump does. False if there is none. */
bool fuzz_box_look(QTestState *qts, const char *id);

/* Gives the Ethernet controller a frame, if it listens. */
void fuzz_box_receive(QTestState *qts, const uint8_t *frame, size_t length);

/* The option that a box needs for the next two. */
#define FUZZ_BOX_BARE_STATES "-global migration.send-configuration=off"

/* Writes a migration stream with the devices' states, and no RAM. */
void fuzz_box_save(QTestState *qts, const char *path);

/*
 * Sets the clock, even back, and loads such a stream. If the box refuses it,
 * this returns false, and the box must be given one that it takes.
 */
bool fuzz_box_load(QTestState *qts, const char *path, int64_t ns);

#endif
