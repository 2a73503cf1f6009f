/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of the machine stb-imx6. */
#ifndef STB_BOARDS_MACHINE_H
#define STB_BOARDS_MACHINE_H

#include "stb/compat.h"
#include "stb/board.h"
#include "stb/imx6.h"

/* Loads a built-in board by name, or any other by its path. */
StbBoard *stb_catalog_load(const char *name, Error **errp);

/* Prints the built-in boards and their connectors. */
void stb_catalog_print(void);

/* Makes the board's chips and connectors, and wires them up. */
bool stb_board_assemble(const StbBoard *board, const StbImx6 *imx6,
                        Object *machine, Error **errp);

/*
 * Makes the power chips that a tree has, where their addresses are free. With
 * no tree, it makes the one that most boards have.
 */
void stb_board_add_pmics(const void *fdt, const StbImx6 *imx6);

#endif
