/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Errors of the code that reads and writes media files. */
#ifndef STB_MEDIA_ERROR_H
#define STB_MEDIA_ERROR_H

#include <glib.h>

/* Sets the error to one line, "'PATH': CAUSE". Returns FALSE. */
gboolean stb_media_fail(GError **error, const char *path, const char *format,
                        ...) G_GNUC_PRINTF(3, 4);

#endif
