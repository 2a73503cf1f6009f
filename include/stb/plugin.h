/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The plugin as a whole. */
#ifndef STB_PLUGIN_H
#define STB_PLUGIN_H

/* The path of a file beside the plugin, such as "boards". Caller frees. */
char *stb_plugin_path(const char *name);

/* For a type_init() function: calls back once QEMU has its own types too. */
void stb_after_all_types(void (*callback)(void));

#endif
