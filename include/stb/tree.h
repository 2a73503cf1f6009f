/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Flattened device trees from users, checked before anything looks inside. */
#ifndef STB_TREE_H
#define STB_TREE_H

#include <glib.h>
#include <libfdt.h>
#include <stdbool.h>

#define STB_TREE_MAX_SIZE (1024 * 1024)
#define STB_TREE_MAX_DEPTH 32

#define STB_TREE_ERROR g_quark_from_static_string("stb-tree")

/* Whether libfdt can walk these bytes, and they are within the limits. */
bool stb_tree_check(const void *fdt, size_t size, GError **error);

/* Reads and checks a file. Errors do not name it. Caller frees. */
void *stb_tree_read(const char *path, GError **error);

/* Sets an error that starts with the node's path, if any. Returns false. */
bool stb_tree_fail(const void *fdt, int node, GError **error,
                   const char *format, ...) G_GNUC_PRINTF(4, 5);

/* The first cell of a property, or the fallback if it has none. */
uint32_t stb_tree_cell(const void *fdt, int node, const char *name,
                       uint32_t fallback);

/* The first string of a property, or NULL. */
const char *stb_tree_string(const void *fdt, int node, const char *name);

bool stb_tree_enabled(const void *fdt, int node);

/* The node of the SoC's block at this address, or a negative number. */
int stb_tree_find_block(const void *fdt, const char *compatible,
                        uint32_t address);

#endif
