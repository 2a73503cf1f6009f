/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "path.h"
#include <sys/stat.h>

char *path_absolute(const char *path)
{
    g_autofree char *here = g_get_current_dir();

    return g_path_is_absolute(path) ? g_strdup(path)
                                    : g_build_filename(here, path, NULL);
}

gboolean path_is_among(const char *path, const GPtrArray *paths)
{
    struct stat file, other;

    if (stat(path, &file) < 0) {
        return FALSE;
    }
    for (guint i = 0; i < paths->len; i++) {
        if (!stat(paths->pdata[i], &other) && file.st_dev == other.st_dev &&
            file.st_ino == other.st_ino) {
            return TRUE;
        }
    }
    return FALSE;
}
