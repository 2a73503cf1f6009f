/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns the OF graph of a board into analog links and BT.656 buses. */
#include "stb/board.h"
#include "stb/imx6-map.h"

/* The TV encoder's analog port. Its others are the guest's business. */
#define ENCODER_OUTPUT 2

typedef struct Endpoint {
    int node;
    StbBoardPort at;
    uint32_t phandle; /* 0 if it has none; so for remote */
    uint32_t remote;
} Endpoint;

typedef struct Graph {
    StbBoard *board;
    Endpoint endpoints[STB_BOARD_MAX_ENDPOINTS];
    unsigned count;
} Graph;

int stb_board_find_ipu(const void *fdt, unsigned index)
{
    return stb_tree_find_block(fdt, "fsl,imx6q-ipu",
                               index ? IMX6_IPU2 : IMX6_IPU1);
}

static bool graph_is_named(const void *fdt, int node, const char *name)
{
    const char *full = fdt_get_name(fdt, node, NULL);
    size_t length = strcspn(full, "@");

    return length == strlen(name) && !strncmp(full, name, length);
}

static bool graph_add_port(Graph *graph, int port, StbBoardPort at,
                           GError **error)
{
    const void *fdt = graph->board->fdt;
    int node;

    at.port = stb_tree_cell(fdt, port, "reg", 0);
    if (at.part == STB_PART_ENCODER && at.port != ENCODER_OUTPUT) {
        return true;
    }
    if (at.part == STB_PART_CHIP) {
        const StbBoardModel *model = &graph->board->chips[at.index].model;
        unsigned count = model->port_count + model->has_bt656;

        if (at.port >= count) {
            return stb_tree_fail(fdt, port, error, "the %s has ports 0 to %u",
                                 model->type, count - 1);
        }
    }
    fdt_for_each_subnode (node, fdt, port) {
        if (graph->count == STB_BOARD_MAX_ENDPOINTS) {
            return stb_tree_fail(fdt, node, error,
                                 "more than the limit of %d endpoints",
                                 STB_BOARD_MAX_ENDPOINTS);
        }
        graph->endpoints[graph->count++] = (Endpoint){
            .node = node,
            .at = at,
            .phandle = fdt_get_phandle(fdt, node),
            .remote = stb_tree_cell(fdt, node, "remote-endpoint", 0),
        };
    }
    return true;
}

static bool graph_add_part(Graph *graph, int node, StbBoardPart part,
                           unsigned index, GError **error)
{
    const void *fdt = graph->board->fdt;
    int ports = fdt_subnode_offset(fdt, node, "ports");
    int port;

    fdt_for_each_subnode (port, fdt, ports < 0 ? node : ports) {
        if (graph_is_named(fdt, port, "port") &&
            !graph_add_port(graph, port, (StbBoardPort){ part, index },
                            error)) {
            return false;
        }
    }
    return true;
}

/* A node inside a disabled one is absent too, such as a chip behind a mux. */
static bool graph_add_others(Graph *graph, GError **error)
{
    const void *fdt = graph->board->fdt;
    int disabled_depth = G_MAXINT;
    int depth = 0;
    bool ok = true;

    for (int node = 0; ok && node >= 0 && depth >= 0;
         node = fdt_next_node(fdt, node, &depth)) {
        if (depth <= disabled_depth) {
            disabled_depth = stb_tree_enabled(fdt, node) ? G_MAXINT : depth;
        }
        if (stb_tree_enabled(fdt, node) &&
            !fdt_node_check_compatible(fdt, node, "stb,tv-encoder")) {
            ok = graph_add_part(graph, node, STB_PART_ENCODER, 0, error);
        } else if (depth >= disabled_depth &&
                   !graph_is_named(fdt, node, "ports")) {
            ok = graph_add_part(graph, node, STB_PART_ABSENT, 0, error);
        }
    }
    return ok;
}

static bool graph_add_parts(Graph *graph, GError **error)
{
    const StbBoard *board = graph->board;
    const void *fdt = board->fdt;
    bool ok = true;

    for (unsigned i = 0; ok && i < STB_BOARD_IPUS; i++) {
        int ipu = stb_board_find_ipu(fdt, i);

        ok = ipu < 0 || graph_add_part(graph, ipu, STB_PART_IPU, i, error);
    }
    for (unsigned i = 0; ok && i < board->chip_count; i++) {
        ok = graph_add_part(graph, board->chips[i].node, STB_PART_CHIP, i,
                            error);
    }
    for (unsigned i = 0; ok && i < board->connector_count; i++) {
        ok = graph_add_part(graph, board->connectors[i].node,
                            STB_PART_CONNECTOR, i, error);
    }
    return ok && graph_add_others(graph, error);
}

static const Endpoint *graph_find(const Graph *graph, uint32_t phandle)
{
    for (unsigned i = 0; i < graph->count; i++) {
        if (graph->endpoints[i].phandle == phandle) {
            return &graph->endpoints[i];
        }
    }
    return NULL;
}

static bool graph_is_digital(const StbBoard *board, StbBoardPort at)
{
    return at.part == STB_PART_IPU ||
           (at.part == STB_PART_CHIP &&
            at.port == board->chips[at.index].model.port_count);
}

static bool graph_add_bus(StbBoard *board, const Endpoint *from,
                          const Endpoint *to, GError **error)
{
    StbBoardChip *chip = &board->chips[from->at.index];

    if (!graph_is_digital(board, from->at) || to->at.part != STB_PART_IPU ||
        to->at.port >= IMX6_IPU_CSIS) {
        return stb_tree_fail(board->fdt, from->node, error,
                             "a BT.656 output and an IPU's port 0 or 1 can be "
                             "linked only to each other");
    }
    for (unsigned i = 0; i < board->chip_count; i++) {
        const StbBoardChip *other = &board->chips[i];

        if (chip->csi >= 0 ||
            (other->csi == (int)to->at.port && other->ipu == to->at.index)) {
            return stb_tree_fail(board->fdt, from->node, error,
                                 "a BT.656 bus joins one chip to one CSI");
        }
    }
    chip->csi = (int)to->at.port;
    chip->ipu = to->at.index;
    return true;
}

static bool graph_add_link(StbBoard *board, const Endpoint *a,
                           const Endpoint *b, GError **error)
{
    const Endpoint *chip = a->at.part == STB_PART_CHIP ? a : b;
    const Endpoint *peer = chip == a ? b : a;

    if (chip->at.part != STB_PART_CHIP) {
        return stb_tree_fail(board->fdt, a->node, error,
                             "one end of a link must be a chip");
    }
    if (graph_is_digital(board, a->at) || graph_is_digital(board, b->at)) {
        return graph_add_bus(board, chip, peer, error);
    }
    board->links[board->link_count++] = (StbBoardLink){ chip->at, peer->at };
    return true;
}

static bool graph_follow(const Graph *graph, const Endpoint *from,
                         GError **error)
{
    const void *fdt = graph->board->fdt;
    const Endpoint *to = graph_find(graph, from->remote);

    if (!to) {
        /* The IPU's other links are the guest's business. */
        return from->at.part == STB_PART_IPU ||
               stb_tree_fail(fdt, from->node, error,
                             "remote-endpoint is not an endpoint of a chip, a "
                             "connector or an IPU");
    }
    if (to == from || (to->remote && to->remote != from->phandle)) {
        return stb_tree_fail(fdt, from->node, error,
                             "its remote-endpoint does not point back at it");
    }
    /* A link that both ends name is added from the first of them. */
    if (to->at.part == STB_PART_ABSENT || (to->remote && to < from)) {
        return true;
    }
    return graph_add_link(graph->board, from, to, error);
}

static bool graph_check_connectors(const Graph *graph, GError **error)
{
    const StbBoard *board = graph->board;
    bool wired[STB_BOARD_MAX_CONNECTORS] = { false };

    for (unsigned i = 0; i < board->link_count; i++) {
        if (board->links[i].peer.part == STB_PART_CONNECTOR) {
            wired[board->links[i].peer.index] = true;
        }
    }
    for (unsigned i = 0; i < board->connector_count; i++) {
        if (!wired[i]) {
            return stb_tree_fail(board->fdt, board->connectors[i].node, error,
                                 "the connector is wired to no chip");
        }
    }
    return true;
}

bool stb_board_trace_links(StbBoard *board, GError **error)
{
    g_autofree Graph *graph = g_new0(Graph, 1);

    graph->board = board;
    if (!graph_add_parts(graph, error)) {
        return false;
    }
    for (unsigned i = 0; i < graph->count; i++) {
        const Endpoint *from = &graph->endpoints[i];

        if (from->remote && from->at.part != STB_PART_ABSENT &&
            !graph_follow(graph, from, error)) {
            return false;
        }
    }
    return graph_check_connectors(graph, error);
}
