/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SoC's digital outputs, which every board has: HDMI and LVDS. */
#ifndef STB_BOARDS_OUTPUTS_H
#define STB_BOARDS_OUTPUTS_H

#include "stb/compat.h"
#include "stb/board.h"

/* Adds their connectors, but for any whose name the board has given its own. */
void stb_outputs_add_connectors(const StbBoard *board, DeviceState *panel);

/*
 * Adds HDMI to a board's tree, unless that has it already. The tree must have
 * room. Exits if it lacks a block that HDMI depends on.
 */
void stb_outputs_describe_hdmi(void *fdt);

/*
 * The displays share one video PLL. If a tree has both HDMI and the TV encoder,
 * this gives the encoder another clock, so that each keeps its own rate.
 */
void stb_outputs_separate_clocks(void *fdt);

#endif
