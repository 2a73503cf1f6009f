/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Migration to and from a file. */
#ifndef STB_MIGRATE_H
#define STB_MIGRATE_H

#include "box.h"

/* For a box that is to load a file. Little RAM makes saving quick. */
#define MIGRATE_RAM "-m 32M "
#define MIGRATE_INCOMING MIGRATE_RAM "-incoming defer "

/* The box stays stopped afterwards. Returns whether it was saved. */
bool migrate_save(QTestState *qts, const char *path);

/* The qtest clock is no part of a snapshot, so give the time of saving. */
void migrate_load(QTestState *qts, const char *path, int64_t ns);

/*
 * Loads the file into a new box, which then runs for a moment. Returns NULL, or
 * what it printed when it refused; caller frees. It must not crash.
 */
char *migrate_try(const char *board, const char *options, const char *path,
                  int64_t ns);

#endif
