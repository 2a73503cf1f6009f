/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of the chip engine share. */
#ifndef STB_CHIPS_INTERNAL_H
#define STB_CHIPS_INTERNAL_H

#include "stb/chip.h"

/* Refuses a chip whose tables have a mistake. */
void stb_chip_check(const StbChipInfo *info);

void stb_chip_bus_class_init(I2CSlaveClass *sc);
void stb_chip_try_power_cycle(StbChip *chip);

#endif
