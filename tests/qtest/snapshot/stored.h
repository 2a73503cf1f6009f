/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The states in the folder v1: one section of a migration stream for each of
 * our devices, saved from one box at one moment. Every later release must load
 * them.
 */
#ifndef STB_STORED_H
#define STB_STORED_H

#include "migrate.h"

#define STORED_BOARD "all"
#define STORED_NS (310 * BOX_MS)
#define STORED_OPTIONS                                                         \
    "-global migration.send-configuration=off "                                \
    "-machine suppress-vmdesc=on "                                             \
    "-device av-source,id=in,bus=max9670-vcr,pattern=bars75,tone=20,"          \
    "fidelity=analog -device av-monitor,id=tv,bus=max9670-tv"

/* The files' names, in order. Caller frees. */
GPtrArray *stored_names(void);

/* One file's section. Caller frees. */
GByteArray *stored_read(const char *name);

/* Writes a stream of all the sections, one of them replaced, and names it. */
const char *stored_stream(const char *name, const GByteArray *replacement);

/* Where a section's own data starts. Its last 5 bytes are a footer. */
guint stored_data_offset(const GByteArray *section);
#define STORED_FOOTER 5

/* Cuts our devices' sections out of a stream, into files in a folder. */
void stored_split(const char *stream, const char *folder);

#endif
