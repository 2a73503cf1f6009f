/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The plugin as a whole. */
#ifndef STB_PLUGIN_H
#define STB_PLUGIN_H

#include "stb/compat.h"

/* The path of a file beside the plugin, such as "boards". Caller frees. */
char *stb_plugin_path(const char *name);

/* For a type_init() function: calls back once QEMU has its own types too. */
void stb_after_all_types(void (*callback)(void));

/*
 * The offset of a field in a device whose structure QEMU keeps to itself, by
 * its name in a snapshot. Ends QEMU if there is none.
 */
size_t stb_saved_field(ObjectClass *device, const char *name);

#endif
