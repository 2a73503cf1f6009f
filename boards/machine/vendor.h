/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the drivers of NXP's kernels need of a grafted tree. */
#ifndef STB_BOARDS_VENDOR_H
#define STB_BOARDS_VENDOR_H

#include "stb/tree.h"

/* The room that stb_vendor_adapt() may need in a tree. */
#define STB_VENDOR_ROOM 8192

/* Leaves a mainline tree as it is. Returns 0, or libfdt's error. */
int stb_vendor_adapt(void *fdt);

#endif
