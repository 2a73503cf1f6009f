/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The boot ROM, and the two things that watch the boot loader that it starts.
 */
#ifndef STB_BOOT_ROM_H
#define STB_BOOT_ROM_H

#include "card.h"
#include "stb/boot.h"

typedef struct StbDdr StbDdr;
typedef struct StbSlot StbSlot;

/* What the ROM can boot from. It borrows all of this. */
typedef struct StbBootMedia {
    const StbBootOptions *options;
    const StbCard *card; /* NULL if it is not to be tried, and so for flash */
    BlockBackend *flash;
    StbSlot *slot; /* the card's */
    StbDdr *ddr;
} StbBootMedia;

/* Starts a boot loader at each reset. Exits if there is none to start now. */
void stb_boot_rom_add(const StbImx6 *imx6, MachineState *machine,
                      const StbBootMedia *media);

/*
 * Each watcher is undone at every reset, which leaves the machine as a snapshot
 * that knows nothing of it expects. It is started again for a boot loader.
 */

/* Repeats the RAM through the DDR's addresses, and sees a guest rely on that.
 */
StbDdr *stb_ddr_new(MachineState *machine);
void stb_ddr_undo(StbDdr *ddr);
void stb_ddr_start(StbDdr *ddr);

/* Sees a loader look for its card elsewhere. If may_move, the card can follow.
 */
StbSlot *stb_slot_new(const StbImx6 *imx6, const StbCard *card,
                      StbBootOptions *options, bool may_move);
/* Chooses the card's slot for the next start, if it may move. */
void stb_slot_follow_tree(StbSlot *slot, const void *loader_tree);
void stb_slot_undo(StbSlot *slot);
void stb_slot_start(StbSlot *slot, bool loader_is_first_stage);

#endif
