/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/media-error.h"

gboolean stb_media_fail(GError **error, const char *path, const char *format,
                        ...)
{
    g_autofree char *cause = NULL;
    va_list args;

    va_start(args, format);
    cause = g_strdup_vprintf(format, args);
    va_end(args);
    g_set_error(error, g_quark_from_static_string("stb-media"), 0, "'%s': %s",
                path, cause);
    return FALSE;
}
