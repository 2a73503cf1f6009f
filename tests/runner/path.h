/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of files. */
#ifndef STB_RUNNER_PATH_H
#define STB_RUNNER_PATH_H

#include <glib.h>

/* Caller frees. */
char *path_absolute(const char *path);

/* Whether the file exists and is one of these, under whatever name. */
gboolean path_is_among(const char *path, const GPtrArray *paths);

#endif
