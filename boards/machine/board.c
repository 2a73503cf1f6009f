/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the chips and connectors in a board's tree. */
#include "stb/board.h"
#include "stb/imx6-map.h"

#define GIC_SPI 0
#define GIC_LEVEL_HIGH 4
#define GIC_CELLS 3
#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_."

static bool board_check_name(const void *fdt, int node, const char *name,
                             GError **error)
{
    if (!g_ascii_isalpha(*name) || name[strspn(name, NAME_CHARACTERS)] ||
        strlen(name) > STB_BOARD_MAX_NAME) {
        return stb_tree_fail(fdt, node, error,
                             "label '%.64s' must be a letter and then letters, "
                             "digits, '-', '_' or '.', at most %d in all",
                             name, STB_BOARD_MAX_NAME);
    }
    return true;
}

/* The GPC passes interrupts on to the GIC under the same numbers. */
static bool board_interrupts_reach_gic(const void *fdt, int node)
{
    uint32_t phandle = 0;

    for (; node >= 0 && !phandle; node = fdt_parent_offset(fdt, node)) {
        phandle = stb_tree_cell(fdt, node, "interrupt-parent", 0);
    }
    node = fdt_node_offset_by_phandle(fdt, phandle);
    return !fdt_node_check_compatible(fdt, node, "arm,cortex-a9-gic") ||
           !fdt_node_check_compatible(fdt, node, "fsl,imx6q-gpc");
}

static bool board_parse_interrupt(const void *fdt, StbBoardChip *chip,
                                  GError **error)
{
    int size;
    const fdt32_t *cells = fdt_getprop(fdt, chip->node, "interrupts", &size);

    if (fdt_getprop(fdt, chip->node, "interrupts-extended", NULL)) {
        return stb_tree_fail(fdt, chip->node, error,
                             "use 'interrupts', not 'interrupts-extended'");
    }
    if (!cells) {
        return true;
    }
    if (!chip->model.has_irq) {
        return stb_tree_fail(fdt, chip->node, error,
                             "the %s has no interrupt pin", chip->model.type);
    }
    if (size != GIC_CELLS * sizeof(*cells) || fdt32_ld(&cells[0]) != GIC_SPI ||
        fdt32_ld(&cells[1]) < IMX6_FIRST_PIN_SPI ||
        fdt32_ld(&cells[1]) > IMX6_LAST_PIN_SPI ||
        fdt32_ld(&cells[2]) != GIC_LEVEL_HIGH ||
        !board_interrupts_reach_gic(fdt, chip->node)) {
        return stb_tree_fail(fdt, chip->node, error,
                             "interrupts must be <0 N 4> at the GIC, with N "
                             "from %d to %d",
                             IMX6_FIRST_PIN_SPI, IMX6_LAST_PIN_SPI);
    }
    chip->spi = (int)fdt32_ld(&cells[1]);
    return true;
}

int stb_board_find_clock(const void *fdt, int chip)
{
    int size;
    const fdt32_t *cells = fdt_getprop(fdt, chip, "clocks", &size);
    int node = cells && size == sizeof(*cells)
                   ? fdt_node_offset_by_phandle(fdt, fdt32_ld(cells))
                   : -1;

    if (node < 0 || fdt_node_check_compatible(fdt, node, "fixed-clock") ||
        !stb_tree_enabled(fdt, node)) {
        return -1;
    }
    return node;
}

static void board_parse_clock(const void *fdt, StbBoardChip *chip)
{
    int clock = stb_board_find_clock(fdt, chip->node);
    const char *name = stb_tree_string(fdt, chip->node, "clock-names");

    if (clock >= 0) {
        chip->clock_hz = stb_tree_cell(fdt, clock, "clock-frequency", 0);
        chip->crystal = !g_strcmp0(name, "xtal");
    }
}

static bool board_check_clashes(const StbBoard *board, const StbBoardChip *chip,
                                GError **error)
{
    for (unsigned i = 0; i < board->chip_count; i++) {
        const StbBoardChip *other = &board->chips[i];

        if (other->bus == chip->bus && other->address == chip->address) {
            return stb_tree_fail(board->fdt, chip->node, error,
                                 "%s already has address 0x%02x", other->name,
                                 chip->address);
        }
        if (chip->spi >= 0 && other->spi == chip->spi) {
            return stb_tree_fail(board->fdt, chip->node, error,
                                 "%s already has interrupt %d", other->name,
                                 chip->spi);
        }
        if (!strcmp(other->name, chip->name)) {
            return stb_tree_fail(board->fdt, chip->node, error,
                                 "another chip is called %s; give this one a "
                                 "label of its own",
                                 chip->name);
        }
    }
    return true;
}

static bool board_find_model(const void *fdt, StbBoardChip *chip,
                             StbBoardLookup *lookup, GError **error)
{
    int size;
    const char *list = fdt_getprop(fdt, chip->node, "compatible", &size);

    if (!list || size == 0 || list[size - 1]) {
        stb_tree_fail(fdt, chip->node, error,
                      "a chip needs a compatible string");
        return false;
    }
    for (int at = 0; at < size; at += (int)strlen(list + at) + 1) {
        if (lookup(list + at, &chip->model)) {
            return true;
        }
    }
    stb_tree_fail(fdt, chip->node, error,
                  "no chip is compatible with '%.64s'; mark the node "
                  "'stb,external' if -device supplies it",
                  list);
    return false;
}

static bool board_parse_chip(StbBoard *board, int node, unsigned bus,
                             StbBoardLookup *lookup, GError **error)
{
    const void *fdt = board->fdt;
    StbBoardChip chip = {
        .node = node,
        .name = stb_tree_string(fdt, node, "label"),
        .bus = bus,
        .address = stb_tree_cell(fdt, node, "reg", 0),
        .spi = -1,
        .csi = -1,
    };

    if (board->chip_count == STB_BOARD_MAX_CHIPS) {
        return stb_tree_fail(fdt, node, error,
                             "more than the limit of %d chips",
                             STB_BOARD_MAX_CHIPS);
    }
    if (!board_find_model(fdt, &chip, lookup, error)) {
        return false;
    }
    if (chip.address < chip.model.first_address ||
        chip.address > chip.model.last_address) {
        return stb_tree_fail(fdt, node, error,
                             "reg must be an address that the %s's pins can "
                             "strap: 0x%02x to 0x%02x",
                             chip.model.type, chip.model.first_address,
                             chip.model.last_address);
    }
    chip.name = chip.name ? chip.name : chip.model.type;
    if (!board_check_name(fdt, node, chip.name, error) ||
        !board_parse_interrupt(fdt, &chip, error) ||
        !board_check_clashes(board, &chip, error)) {
        return false;
    }
    board_parse_clock(fdt, &chip);
    board->chips[board->chip_count++] = chip;
    return true;
}

static bool board_parse_chips(StbBoard *board, StbBoardLookup *lookup,
                              GError **error)
{
    const void *fdt = board->fdt;

    for (unsigned bus = 0; bus < IMX6_I2C_BUSES; bus++) {
        int parent = stb_tree_find_block(fdt, "fsl,imx21-i2c", IMX6_I2C(bus));
        int node;

        if (parent < 0) {
            continue;
        }
        fdt_for_each_subnode (node, fdt, parent) {
            if (stb_tree_enabled(fdt, node) &&
                !fdt_getprop(fdt, node, "stb,external", NULL) &&
                !board_parse_chip(board, node, bus, lookup, error)) {
                return false;
            }
        }
    }
    return true;
}

bool stb_board_is_connector(const void *fdt, int node)
{
    return !fdt_node_check_compatible(fdt, node, "stb,av-connector") ||
           !fdt_node_check_compatible(fdt, node, "composite-video-connector") ||
           !fdt_node_check_compatible(fdt, node, "svideo-connector");
}

static bool board_parse_connector(StbBoard *board, int node, GError **error)
{
    const void *fdt = board->fdt;
    const char *name = stb_tree_string(fdt, node, "label");

    if (board->connector_count == STB_BOARD_MAX_CONNECTORS) {
        return stb_tree_fail(fdt, node, error,
                             "more than the limit of %d connectors",
                             STB_BOARD_MAX_CONNECTORS);
    }
    if (!name) {
        return stb_tree_fail(fdt, node, error,
                             "a connector needs a label, which is its name");
    }
    if (!board_check_name(fdt, node, name, error)) {
        return false;
    }
    for (unsigned i = 0; i < board->connector_count; i++) {
        if (!strcmp(board->connectors[i].name, name)) {
            return stb_tree_fail(fdt, node, error,
                                 "another connector is called %s", name);
        }
    }
    board->connectors[board->connector_count++] =
        (StbBoardConnector){ .node = node, .name = name };
    return true;
}

static bool board_parse_connectors(StbBoard *board, GError **error)
{
    const void *fdt = board->fdt;

    for (int node = 0; node >= 0; node = fdt_next_node(fdt, node, NULL)) {
        if (stb_board_is_connector(fdt, node) && stb_tree_enabled(fdt, node) &&
            !board_parse_connector(board, node, error)) {
            return false;
        }
    }
    return true;
}

StbBoard *stb_board_parse(void *fdt, StbBoardLookup *lookup, GError **error)
{
    g_autoptr(StbBoard) board = g_new0(StbBoard, 1);
    const char *model = stb_tree_string(fdt, 0, "model");

    board->fdt = fdt;
    board->model = model ? model : "";
    if (fdt_node_check_compatible(fdt, 0, "fsl,imx6q")) {
        stb_tree_fail(fdt, 0, error,
                      "not a board for this SoC: compatible lacks 'fsl,imx6q'");
        return NULL;
    }
    if (!board_parse_chips(board, lookup, error) ||
        !board_parse_connectors(board, error) ||
        !stb_board_trace_links(board, error)) {
        return NULL;
    }
    return g_steal_pointer(&board);
}

void stb_board_free(StbBoard *board)
{
    g_free(board->fdt);
    g_free(board);
}
