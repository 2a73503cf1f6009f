/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads a text file in any Unicode encoding and with any line ending. */
#ifndef STB_RUNNER_TEXT_H
#define STB_RUNNER_TEXT_H

#include <glib.h>

/* The path that stands for standard input. */
#define TEXT_STDIN "-"
#define TEXT_MAX_MIB 4

/* The lines in UTF-8, or NULL and a message that names the file. */
GStrv text_read_lines(const char *path, char **error);

#endif
