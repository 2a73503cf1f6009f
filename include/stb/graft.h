/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A board's chips as additions to the tree of another i.MX6 board. */
#ifndef STB_GRAFT_H
#define STB_GRAFT_H

#include "stb/tree.h"

/* The TV encoder's endpoint on IPU1's DI0. The SoC's tree has those below. */
#define STB_GRAFT_ENCODER_REG 5
#define STB_GRAFT_ENCODER_ENDPOINT                                             \
    "endpoint@" G_STRINGIFY(STB_GRAFT_ENCODER_REG)

/*
 * An overlay that needs no symbols. It finds its targets in the given tree, or
 * if that is NULL, through the aliases of the SoC's usual tree. Caller frees.
 */
void *stb_graft_overlay(const void *board, const void *tree, GError **error);

/*
 * The tree with the board's chips added, or unchanged if it has one of them
 * already. Both are trees that stb_tree_check() has passed. Caller frees.
 */
void *stb_graft(const void *board, const void *tree, GError **error);

#endif
