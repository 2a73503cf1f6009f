/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The graft is an overlay, so QEMU's -dtb and a boot loader add the same nodes.
 * It holds the board's chips and connectors, and gives the capture driver only
 * the CSIs that they feed: it would wait for ever for another board's cameras.
 */
#include "stb/graft.h"
#include "vendor.h"
#include "stb/board.h"
#include "stb/imx6-map.h"

/* The overlay has each node's name twice, and a fixup for each link. */
#define OVERLAY_SIZE(board) (3 * fdt_totalsize(board) + 16384)
#define MAX_PATH 512

typedef struct Graft {
    const void *board;
    const void *tree; /* may be NULL */
    void *overlay;
    int status; /* libfdt's first error */
    unsigned fragments;
    GHashTable *phandles; /* those of the nodes that are in the overlay */
} Graft;

static int graft_note(Graft *graft, int result)
{
    if (result < 0 && graft->status == 0) {
        graft->status = result;
    }
    return result;
}

/* New nodes go first in their parent, so only the parent's offset stays true.
 */
static int graft_node(Graft *graft, int parent, const char *name)
{
    int node = fdt_add_subnode(graft->overlay, parent, name);

    if (node == -FDT_ERR_EXISTS) {
        node = fdt_subnode_offset(graft->overlay, parent, name);
    }
    return graft_note(graft, node);
}

static void graft_set(Graft *graft, int node, const char *name,
                      const void *value, int size)
{
    graft_note(graft, fdt_setprop(graft->overlay, node, name, value, size));
}

static void graft_set_string(Graft *graft, int node, const char *name,
                             const char *value)
{
    graft_set(graft, node, name, value, (int)strlen(value) + 1);
}

static int graft_fragment(Graft *graft, const char *target)
{
    g_autofree char *name = g_strdup_printf("fragment@%u", graft->fragments++);
    int fragment = graft_node(graft, 0, name);

    graft_set_string(graft, fragment, "target-path", target);
    return graft_node(graft, fragment, "__overlay__");
}

/* A fragment for a block of the SoC. */
static int graft_block(Graft *graft, const char *compatible, uint32_t address,
                       const char *alias)
{
    char path[MAX_PATH] = "";

    if (!graft->tree) {
        return graft_fragment(graft, alias);
    }
    graft_note(graft, fdt_get_path(
                          graft->tree,
                          stb_tree_find_block(graft->tree, compatible, address),
                          path, sizeof(path)));
    return graft_fragment(graft, path);
}

/* These name nodes of the board's SoC, which have other numbers in the tree. */
static bool graft_leaves_out(const char *property)
{
    return g_str_has_suffix(property, "-supply") ||
           g_str_has_suffix(property, "gpios") ||
           g_str_has_prefix(property, "pinctrl-") ||
           !strcmp(property, "interrupt-parent");
}

/* NOLINTNEXTLINE(misc-no-recursion): a tree's depth has a limit */
static void graft_copy(Graft *graft, int from, int parent)
{
    const void *board = graft->board;
    int to = graft_node(graft, parent, fdt_get_name(board, from, NULL));
    int at;

    g_hash_table_add(graft->phandles,
                     GUINT_TO_POINTER(fdt_get_phandle(board, from)));
    fdt_for_each_property_offset (at, board, from) {
        const char *name;
        int size;
        const void *value = fdt_getprop_by_offset(board, at, &name, &size);

        if (!graft_leaves_out(name)) {
            graft_set(graft, to, name, value, size);
        }
    }
    fdt_for_each_subnode (at, board, from) {
        graft_copy(graft, at, to);
    }
}

static int graft_find_bus(const void *fdt, unsigned bus)
{
    return stb_tree_find_block(fdt, "fsl,imx21-i2c", IMX6_I2C(bus));
}

/* The tree's enabled device at the address of a chip of the board's, if any. */
static int graft_find_rival(const void *board, int chip, const void *tree,
                            unsigned bus)
{
    uint32_t address = stb_tree_cell(board, chip, "reg", 0);
    int parent = tree ? graft_find_bus(tree, bus) : -1;
    int node;

    if (parent < 0) {
        return -1;
    }
    fdt_for_each_subnode (node, tree, parent) {
        if (stb_tree_cell(tree, node, "reg", 0) == address &&
            stb_tree_enabled(tree, node)) {
            return node;
        }
    }
    return -1;
}

static void graft_add_chips(Graft *graft, unsigned bus)
{
    g_autofree char *alias = g_strdup_printf("i2c%u", bus);
    int from = graft_find_bus(graft->board, bus);
    int to;
    int chip;

    if (from < 0 || fdt_first_subnode(graft->board, from) < 0) {
        return;
    }
    to = graft_block(graft, "fsl,imx21-i2c", IMX6_I2C(bus), alias);
    graft_set_string(graft, to, "status", "okay");
    fdt_for_each_subnode (chip, graft->board, from) {
        int rival = graft_find_rival(graft->board, chip, graft->tree, bus);

        if (!stb_tree_enabled(graft->board, chip)) {
            continue;
        }
        if (rival >= 0) {
            const char *name = fdt_get_name(graft->tree, rival, NULL);

            graft_set_string(graft, graft_node(graft, to, name), "status",
                             "disabled");
        }
        graft_copy(graft, chip, to);
        graft_set_string(
            graft,
            graft_node(graft, to, fdt_get_name(graft->board, chip, NULL)),
            "status", "okay");
    }
}

/* A chip keeps its "clocks" only if that is a fixed-clock, copied here. */
static void graft_add_clocks(Graft *graft, unsigned bus)
{
    int parent = graft_find_bus(graft->board, bus);
    int depth = 0;

    if (parent < 0) {
        return;
    }
    for (int chip = fdt_next_node(graft->board, parent, &depth);
         chip >= 0 && depth > 0;
         chip = fdt_next_node(graft->board, chip, &depth)) {
        int clock = stb_board_find_clock(graft->board, chip);
        uint32_t phandle = fdt_get_phandle(graft->board, clock);

        if (clock >= 0 && !g_hash_table_contains(graft->phandles,
                                                 GUINT_TO_POINTER(phandle))) {
            graft_copy(
                graft, clock,
                graft_node(graft, graft_fragment(graft, "/"), "av-clocks"));
        }
    }
}

static void graft_add_connectors(Graft *graft)
{
    const void *board = graft->board;
    int to = graft_node(graft, graft_fragment(graft, "/"), "av-connectors");

    /* Linux defers a chip until its connectors have devices. */
    graft_set_string(graft, to, "compatible", "simple-mfd");
    for (int node = 0; node >= 0; node = fdt_next_node(board, node, NULL)) {
        if (stb_board_is_connector(board, node)) {
            graft_copy(graft, node, to);
        }
    }
}

static void graft_add_csis(Graft *graft, unsigned ipu)
{
    const void *board = graft->board;
    int from = stb_board_find_ipu(board, ipu);
    int to = -1;
    int port;

    if (from < 0) {
        return;
    }
    fdt_for_each_subnode (port, board, from) {
        if (stb_tree_cell(board, port, "reg", 0) >= IMX6_IPU_CSIS) {
            continue;
        }
        if (to < 0) {
            to =
                graft_block(graft, "fsl,imx6q-ipu", ipu ? IMX6_IPU2 : IMX6_IPU1,
                            ipu ? "ipu1" : "ipu0");
        }
        graft_copy(graft, port, to);
    }
}

static void graft_add_capture(Graft *graft)
{
    int subsystem = fdt_node_offset_by_compatible(graft->board, -1,
                                                  "fsl,imx-capture-subsystem");

    if (subsystem < 0) {
        return;
    }
    for (unsigned ipu = 0; ipu < STB_BOARD_IPUS; ipu++) {
        graft_add_csis(graft, ipu);
    }
    graft_copy(graft, subsystem, graft_fragment(graft, "/"));
}

/* The encoder gets an endpoint of its own on DI0, beside the tree's outputs. */
static void graft_add_encoder(Graft *graft)
{
    const void *board = graft->board;
    int encoder = fdt_node_offset_by_compatible(board, -1, "stb,tv-encoder");
    int ipu = stb_tree_find_block(board, "fsl,imx6q-ipu", IMX6_IPU1);
    int port = ipu < 0 ? ipu : fdt_subnode_offset(board, ipu, "port@2");
    int from = port < 0 ? port : fdt_first_subnode(board, port);
    uint32_t phandle = fdt_get_phandle(board, from);
    int to;

    if (encoder < 0 || !stb_tree_enabled(board, encoder) || !phandle) {
        return;
    }
    graft_copy(graft, encoder, graft_fragment(graft, "/"));
    to = graft_block(graft, "fsl,imx6q-ipu", IMX6_IPU1, "ipu0");
    to = graft_node(graft, graft_node(graft, to, "port@2"),
                    STB_GRAFT_ENCODER_ENDPOINT);
    graft_note(graft, fdt_setprop_u32(graft->overlay, to, "reg",
                                      STB_GRAFT_ENCODER_REG));
    graft_note(graft, fdt_setprop_u32(graft->overlay, to, "phandle", phandle));
    graft_note(graft, fdt_setprop_u32(
                          graft->overlay, to, "remote-endpoint",
                          stb_tree_cell(board, from, "remote-endpoint", 0)));
    g_hash_table_add(graft->phandles, GUINT_TO_POINTER(phandle));
}

/* Lists the cells of a property for libfdt to renumber with their nodes. */
static void graft_add_fixup(Graft *graft, const char *path, const char *name,
                            int size)
{
    g_auto(GStrv) parts = g_strsplit(path + 1, "/", -1);
    int node = graft_node(graft, 0, "__local_fixups__");

    for (char **part = parts; *part; part++) {
        node = graft_node(graft, node, *part);
    }
    for (int at = 0; at + sizeof(fdt32_t) <= size; at += sizeof(fdt32_t)) {
        graft_note(graft, fdt_appendprop_u32(graft->overlay, node, name, at));
    }
}

/* A link to a node that was not copied is cut. */
static void graft_resolve(Graft *graft, const char *name)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    void *overlay = graft->overlay;
    int fixups = fdt_subnode_offset(overlay, 0, "__local_fixups__");
    int node = fixups < 0 ? 0 : fdt_next_subnode(overlay, fixups);

    for (; node >= 0; node = fdt_next_node(overlay, node, NULL)) {
        uint32_t phandle = stb_tree_cell(overlay, node, name, 0);
        char path[MAX_PATH];

        if (!phandle) {
            continue;
        }
        if (!g_hash_table_contains(graft->phandles,
                                   GUINT_TO_POINTER(phandle))) {
            fdt_delprop(overlay, node, name);
        } else if (graft_note(graft, fdt_get_path(overlay, node, path,
                                                  sizeof(path))) == 0) {
            g_ptr_array_add(paths, g_strdup(path));
        }
    }
    for (unsigned i = 0; i < paths->len; i++) {
        int size = 0;

        fdt_getprop(overlay, fdt_path_offset(overlay, paths->pdata[i]), name,
                    &size);
        graft_add_fixup(graft, paths->pdata[i], name, MAX(size, 0));
    }
}

static void *graft_fail(int status, GError **error)
{
    stb_tree_fail(NULL, -1, error,
                  "cannot add the board's chips (%s); is it a tree for the "
                  "i.MX6? graft=off leaves it alone",
                  fdt_strerror(status));
    return NULL;
}

void *stb_graft_overlay(const void *board, const void *tree, GError **error)
{
    g_autoptr(GHashTable) phandles = g_hash_table_new(NULL, NULL);
    g_autofree void *overlay = g_malloc0(OVERLAY_SIZE(board));
    Graft graft = { board, tree, overlay, .phandles = phandles };

    fdt_create_empty_tree(overlay, (int)OVERLAY_SIZE(board));
    for (unsigned bus = 0; bus < IMX6_I2C_BUSES; bus++) {
        graft_add_chips(&graft, bus);
        graft_add_clocks(&graft, bus);
    }
    graft_add_connectors(&graft);
    graft_add_capture(&graft);
    graft_add_encoder(&graft);
    graft_resolve(&graft, "remote-endpoint");
    graft_resolve(&graft, "ports");
    graft_resolve(&graft, "clocks");
    if (graft.status < 0) {
        return graft_fail(graft.status, error);
    }
    fdt_pack(overlay);
    return g_steal_pointer(&overlay);
}

static bool graft_is_present(const void *board, const void *tree)
{
    for (unsigned bus = 0; bus < IMX6_I2C_BUSES; bus++) {
        int parent = graft_find_bus(board, bus);
        int chip;

        if (parent < 0) {
            continue;
        }
        fdt_for_each_subnode (chip, board, parent) {
            const char *compatible = stb_tree_string(board, chip, "compatible");
            int rival = graft_find_rival(board, chip, tree, bus);

            if (compatible && rival >= 0 &&
                !fdt_node_check_compatible(tree, rival, compatible)) {
                return true;
            }
        }
    }
    return false;
}

void *stb_graft(const void *board, const void *tree, GError **error)
{
    g_autofree void *overlay = NULL;
    g_autofree void *result = NULL;
    int size;
    int status;

    if (graft_is_present(board, tree)) {
        return g_memdup2(tree, fdt_totalsize(tree));
    }
    overlay = stb_graft_overlay(board, tree, error);
    if (!overlay) {
        return NULL;
    }
    size =
        (int)(fdt_totalsize(tree) + fdt_totalsize(overlay) + STB_VENDOR_ROOM);
    result = g_malloc0(size);
    status = fdt_open_into(tree, result, size);
    if (status == 0) {
        status = fdt_overlay_apply(result, overlay);
    }
    if (status == 0) {
        status = stb_vendor_adapt(result);
    }
    if (status < 0) {
        return graft_fail(status, error);
    }
    fdt_pack(result);
    return g_steal_pointer(&result);
}
