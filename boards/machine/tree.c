/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/tree.h"
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define MAX_PATH_SHOWN 256
#define FIRST_VERSION 17

bool stb_tree_fail(const void *fdt, int node, GError **error,
                   const char *format, ...)
{
    g_autoptr(GString) text = g_string_new("");
    char path[MAX_PATH_SHOWN];
    va_list args;

    if (node >= 0) {
        bool fits = fdt_get_path(fdt, node, path, sizeof(path)) == 0;

        g_string_printf(text, "%.*s: ", MAX_PATH_SHOWN,
                        fits ? path : fdt_get_name(fdt, node, NULL));
    }
    va_start(args, format);
    g_string_append_vprintf(text, format, args);
    va_end(args);
    /* The message is one line, whatever bytes the tree's names hold. */
    for (char *c = text->str; *c; c++) {
        *c = g_ascii_isprint(*c) ? *c : '?';
    }
    g_set_error_literal(error, STB_TREE_ERROR, 0, text->str);
    return false;
}

#define refuse(error, ...) stb_tree_fail(NULL, -1, error, __VA_ARGS__)

static bool tree_check_header(const void *fdt, size_t size, GError **error)
{
    if (size == 0) {
        return refuse(error, "the file is empty");
    }
    if (size > STB_TREE_MAX_SIZE) {
        return refuse(error, "larger than the limit of %d KiB for a tree",
                      STB_TREE_MAX_SIZE / 1024);
    }
    if (memmem(fdt, size, "/dts-v1/", strlen("/dts-v1/")) &&
        fdt_magic(fdt) != FDT_MAGIC) {
        return refuse(error, "this is device tree source; compile it with "
                             "'dtc -o NAME.dtb NAME.dts'");
    }
    if (size < sizeof(struct fdt_header) || fdt_magic(fdt) != FDT_MAGIC) {
        return refuse(error, "not a compiled device tree (.dtb)");
    }
    if (fdt_totalsize(fdt) > size) {
        return refuse(error, "truncated: it has %zu of its %u bytes", size,
                      fdt_totalsize(fdt));
    }
    if (fdt_version(fdt) < FIRST_VERSION) {
        return refuse(error, "the tree has format version %u; %d is needed",
                      fdt_version(fdt), FIRST_VERSION);
    }
    return true;
}

/*
 * libfdt 1.6 adds a property's length to its offset unchecked, so a huge one
 * sends it back over the same tag for ever.
 */
static bool tree_tags_advance(const void *fdt)
{
    int next;

    for (int at = 0; fdt_next_tag(fdt, at, &next) != FDT_END; at = next) {
        const struct fdt_property *property =
            fdt_offset_ptr(fdt, at, sizeof(*property));

        if (property && fdt32_ld(&property->tag) == FDT_PROP &&
            fdt32_ld(&property->len) > STB_TREE_MAX_SIZE) {
            return false;
        }
    }
    return true;
}

bool stb_tree_check(const void *fdt, size_t size, GError **error)
{
    int status;
    int depth = 0;

    if (!tree_check_header(fdt, size, error)) {
        return false;
    }
    status = fdt_check_header(fdt);
    if (status == 0) {
        bool sound = fdt_off_dt_struct(fdt) % sizeof(fdt32_t) == 0 &&
                     tree_tags_advance(fdt) && fdt_get_name(fdt, 0, NULL);

        status = sound ? fdt_check_full(fdt, size) : -FDT_ERR_BADSTRUCTURE;
    }
    if (status < 0) {
        return refuse(error, "the tree is damaged (%s)", fdt_strerror(status));
    }
    for (int node = 0; node >= 0 && depth >= 0;
         node = fdt_next_node(fdt, node, &depth)) {
        if (depth > STB_TREE_MAX_DEPTH) {
            return refuse(error, "nodes are nested deeper than the limit of %d",
                          STB_TREE_MAX_DEPTH);
        }
    }
    return true;
}

void *stb_tree_read(const char *path, GError **error)
{
    /* A named pipe with no writer must not block the open. */
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    g_autofree char *fdt = g_malloc(STB_TREE_MAX_SIZE + 1);
    size_t size = 0;
    ssize_t got = -1;

    if (fd >= 0 && fcntl(fd, F_SETFL, 0) == 0) {
        while ((got = read(fd, fdt + size, STB_TREE_MAX_SIZE + 1 - size)) > 0) {
            size += got;
        }
    }
    if (got < 0) {
        refuse(error, "%s", g_strerror(errno));
    }
    if (fd >= 0) {
        close(fd);
    }
    if (got < 0 || !stb_tree_check(fdt, size, error)) {
        return NULL;
    }
    return g_memdup2(fdt, size);
}

uint32_t stb_tree_cell(const void *fdt, int node, const char *name,
                       uint32_t fallback)
{
    int size;
    const fdt32_t *cells = fdt_getprop(fdt, node, name, &size);

    return cells && size >= sizeof(*cells) ? fdt32_ld(cells) : fallback;
}

const char *stb_tree_string(const void *fdt, int node, const char *name)
{
    return fdt_stringlist_get(fdt, node, name, 0, NULL);
}

bool stb_tree_enabled(const void *fdt, int node)
{
    const char *status = stb_tree_string(fdt, node, "status");

    return !status || !strcmp(status, "okay") || !strcmp(status, "ok");
}

int stb_tree_find_block(const void *fdt, const char *compatible,
                        uint32_t address)
{
    int node = -1;

    do {
        node = fdt_node_offset_by_compatible(fdt, node, compatible);
    } while (node >= 0 && stb_tree_cell(fdt, node, "reg", 0) != address);
    return node;
}
