/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * stb-overlay: writes a board's chips as an overlay, and as a script for the
 * many builds of U-Boot that cannot apply one.
 */
#include "stb/graft.h"
#include <stdio.h>
#include <sys/stat.h>
#include <zlib.h>

#define USAGE                                                                  \
    "usage: stb-overlay BOARD.dtb OUTPUT.dtbo OUTPUT.scr\n"                    \
    "Writes the board's chips as a device tree overlay and a U-Boot script.\n"

/* A script cannot renumber, so its phandles start above those of any tree. */
#define PHANDLE_BASE 0x100000

/* U-Boot's legacy image header. All its numbers are big-endian. */
typedef struct ScriptHeader {
    uint32_t magic;
    uint32_t header_crc;
    uint32_t time;
    uint32_t size;
    uint32_t load;
    uint32_t entry;
    uint32_t data_crc;
    uint8_t os;
    uint8_t arch;
    uint8_t type;
    uint8_t compression;
    char name[32];
} ScriptHeader;

#define IMAGE_MAGIC 0x27051956
#define IMAGE_OS_LINUX 5
#define IMAGE_ARCH_ARM 2
#define IMAGE_TYPE_SCRIPT 6

static void script_add_value(GString *script, const char *name,
                             const uint8_t *value, int size)
{
    bool phandles = !strcmp(name, "phandle") || !strcmp(name, "ports") ||
                    !strcmp(name, "remote-endpoint");

    g_string_append(script, phandles ? " \"<" : " \"[");
    for (int at = 0; phandles && at + sizeof(fdt32_t) <= size;
         at += sizeof(fdt32_t)) {
        g_string_append_printf(script, "%s0x%x", at ? " " : "",
                               fdt32_ld((const void *)(value + at)) +
                                   PHANDLE_BASE);
    }
    for (int at = 0; !phandles && at < size; at++) {
        g_string_append_printf(script, "%s%02x", at ? " " : "", value[at]);
    }
    g_string_append(script, phandles ? ">\"" : "]\"");
}

/* NOLINTNEXTLINE(misc-no-recursion): a tree's depth has a limit */
static void script_add_node(GString *script, const void *overlay, int node,
                            const char *path)
{
    int at;

    fdt_for_each_property_offset (at, overlay, node) {
        const char *name;
        int size;
        const void *value = fdt_getprop_by_offset(overlay, at, &name, &size);

        g_string_append_printf(script, "fdt set %s \"%s\"", path, name);
        if (size > 0) {
            script_add_value(script, name, value, size);
        }
        g_string_append_c(script, '\n');
    }
    fdt_for_each_subnode (at, overlay, node) {
        const char *name = fdt_get_name(overlay, at, NULL);
        g_autofree char *child = g_build_path("/", path, name, NULL);

        /* The SoC's tree has its CSI ports and its capture subsystem. */
        if ((!g_str_has_prefix(path, "ipu") &&
             strcmp(name, "capture-subsystem") != 0) ||
            !strcmp(name, STB_GRAFT_ENCODER_ENDPOINT)) {
            g_string_append_printf(script, "fdt mknode %s %s\n", path, name);
        }
        script_add_node(script, overlay, at, child);
    }
}

/* One part: its size, the 0 that ends the list of sizes, and its text. */
static void script_wrap(GString *script)
{
    uint32_t sizes[] = { GUINT32_TO_BE(script->len), 0 };
    ScriptHeader header = {
        .magic = GUINT32_TO_BE(IMAGE_MAGIC),
        .os = IMAGE_OS_LINUX,
        .arch = IMAGE_ARCH_ARM,
        .type = IMAGE_TYPE_SCRIPT,
        .name = "qemu-stb chips",
    };

    g_string_prepend_len(script, (char *)sizes, sizeof(sizes));
    header.size = GUINT32_TO_BE(script->len);
    header.data_crc = g_htonl(crc32(0, (Bytef *)script->str, script->len));
    header.header_crc = g_htonl(crc32(0, (Bytef *)&header, sizeof(header)));
    g_string_prepend_len(script, (char *)&header, sizeof(header));
}

static GString *script_new(const void *overlay)
{
    GString *script = g_string_new("");
    int fragment;

    g_string_printf(script, "fdt resize 0x%x\n", fdt_totalsize(overlay));
    fdt_for_each_subnode (fragment, overlay, 0) {
        const char *target = stb_tree_string(overlay, fragment, "target-path");

        if (target) {
            script_add_node(script, overlay,
                            fdt_first_subnode(overlay, fragment), target);
        }
    }
    script_wrap(script);
    return script;
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;

    return !strcmp(a, b) ||
           (stat(a, &first) == 0 && stat(b, &second) == 0 &&
            first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

static bool convert(const char *input, const char *dtbo, const char *scr,
                    GError **error)
{
    g_autofree void *board = stb_tree_read(input, error);
    g_autofree void *overlay =
        board ? stb_graft_overlay(board, NULL, error) : NULL;
    g_autoptr(GString) script = overlay ? script_new(overlay) : NULL;

    if (!script) {
        g_prefix_error(error, "board '%s': ", input);
        return false;
    }
    if (is_same_file(input, dtbo) || is_same_file(input, scr) ||
        is_same_file(dtbo, scr)) {
        return stb_tree_fail(NULL, -1, error, "the three files must differ");
    }
    return g_file_set_contents(dtbo, overlay, fdt_totalsize(overlay), error) &&
           g_file_set_contents(scr, script->str, (gssize)script->len, error);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    if (argc == 2 && !strcmp(argv[1], "--help")) {
        printf(USAGE);
    } else if (argc == 2 && !strcmp(argv[1], "--version")) {
        printf("stb-overlay " STB_VERSION "\n");
    } else if (argc != 4) {
        (void)fprintf(stderr, USAGE);
        return 2;
    } else if (!convert(argv[1], argv[2], argv[3], &error)) {
        (void)fprintf(stderr, "stb-overlay: %s\n", error->message);
        return 1;
    }
    return 0;
}
