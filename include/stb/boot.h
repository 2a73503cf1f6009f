/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the machine starts software that was built for another i.MX6 box. */
#ifndef STB_BOOT_H
#define STB_BOOT_H

#include "stb/imx6.h"

typedef enum StbBootSource {
    STB_BOOT_FROM_ANY, /* a card with a boot header, or else the flash */
    STB_BOOT_FROM_SD,
    STB_BOOT_FROM_SPI,
} StbBootSource;

/* Slots count from 1, as the uSDHCs do. */
typedef struct StbBootOptions {
    StbBootSource source;
    uint8_t sd_slot;   /* of the first card; it follows a card that moves */
    bool slot_given;   /* the user chose sd_slot, so the card stays there */
    uint8_t emmc_slot; /* 0 if all the drives are SD cards */
} StbBootOptions;

/* Call before the SoC is built. Exits if "-drive if=mtd" cannot be a flash. */
void stb_boot_check_flash(void);

/*
 * Inserts the cards and, unless there is a -kernel, adds the boot ROM. Returns
 * whether that has something to start. Borrows the options. Exits on an error.
 * Sets loader_tree to the boot loader's own device tree or NULL; caller frees.
 */
bool stb_boot_setup(const StbImx6 *imx6, MachineState *machine,
                    StbBootOptions *options, void **loader_tree);

/*
 * Gives a lone -serial to the UART on which the guest prints, and warns of text
 * that no -serial shows.
 */
void stb_boot_find_console(const StbImx6 *imx6);

#endif
