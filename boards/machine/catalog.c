/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The built-in boards, and loading any board's file. */
#include "machine.h"
#include "qemu/error-report.h"
#include "stb/chip.h"
#include "stb/plugin.h"

#define SUFFIX ".dtb"

static bool catalog_lookup(const char *compatible, StbBoardModel *model)
{
    const StbChipInfo *info = stb_chip_find(compatible);

    if (!info) {
        return false;
    }
    *model = (StbBoardModel){
        .type = info->name,
        .first_address = info->first_address,
        .last_address = info->last_address,
        .port_count = info->port_count,
        .has_bt656 = info->has_bt656,
        .has_irq = info->irq_pin != STB_IRQ_NONE,
    };
    return true;
}

static int catalog_compare(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* The built-in boards, sorted. */
static GStrv catalog_names(void)
{
    g_autofree char *path = stb_plugin_path("boards");
    g_autoptr(GDir) dir = g_dir_open(path, 0, NULL);
    GPtrArray *names = g_ptr_array_new();
    const char *file;

    while (dir && (file = g_dir_read_name(dir))) {
        if (g_str_has_suffix(file, SUFFIX)) {
            g_ptr_array_add(names,
                            g_strndup(file, strlen(file) - strlen(SUFFIX)));
        }
    }
    g_ptr_array_sort(names, catalog_compare);
    g_ptr_array_add(names, NULL);
    return (GStrv)g_ptr_array_free(names, false);
}

static char *catalog_path(const char *name, Error **errp)
{
    g_auto(GStrv) names = catalog_names();
    g_autofree char *list = NULL;

    for (char **known = names; *known; known++) {
        if (!g_ascii_strcasecmp(*known, name)) {
            g_autofree char *file =
                g_strconcat("boards/", *known, SUFFIX, NULL);

            return stb_plugin_path(file);
        }
    }
    if (strpbrk(name, "./") || g_file_test(name, G_FILE_TEST_EXISTS)) {
        return g_strdup(name);
    }
    list = g_strjoinv(", ", names);
    error_setg(errp, "unknown board '%s'; give a .dtb file or one of: %s", name,
               list);
    return NULL;
}

StbBoard *stb_catalog_load(const char *name, Error **errp)
{
    g_autofree char *path = catalog_path(name, errp);
    g_autoptr(GError) error = NULL;
    StbBoard *board;
    void *fdt;

    if (!path) {
        return NULL;
    }
    fdt = stb_tree_read(path, &error);
    board = fdt ? stb_board_parse(fdt, catalog_lookup, &error) : NULL;
    if (!board) {
        error_setg(errp, "board '%s': %s", name, error->message);
    }
    return board;
}

void stb_catalog_print(void)
{
    g_auto(GStrv) names = catalog_names();

    printf("Boards, and their connectors besides hdmi, lvds0 and lvds1:\n");
    for (char **name = names; *name; name++) {
        Error *error = NULL;
        g_autoptr(StbBoard) board = stb_catalog_load(*name, &error);

        if (!board) {
            warn_report_err(error);
            continue;
        }
        printf("%-10s %s\n%-10s", *name, board->model, "");
        for (unsigned i = 0; i < board->connector_count; i++) {
            printf(" %s", board->connectors[i].name);
        }
        printf("\n");
    }
}
