/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SD cards whose images have any size, or are packed. Slots count from 0. */
#ifndef STB_CARD_H
#define STB_CARD_H

#include "stb/imx6.h"
#include "stb/card-image.h"

/* The SD card counts its capacity in these, at the coarsest. */
#define STB_CARD_UNIT (512 * 1024)

typedef struct StbCard {
    BlockBackend *drive;
    DeviceState *device;
    int64_t length; /* of the image, before padding; 0 with no medium */
    bool is_emmc;
    bool was_packed;
} StbCard;

/*
 * Prepares the card's drive, and makes its device in a slot. Only a card to
 * boot from is taken out of a plain tar archive. Exits on an error.
 */
void stb_card_insert(StbCard *card, const StbImx6 *imx6, unsigned slot,
                     bool boots);

BusState *stb_card_bus(const StbImx6 *imx6, unsigned slot);

/* From now on, any command to the card stops this timer. */
void stb_card_stop_on_command(const StbCard *card, QEMUTimer *timer);

/* Makes a drive's length a power of 2, if it is not, and leaves its file alone.
 */
bool stb_card_pad(const StbCard *card, unsigned slot, Error **errp);

/* The size of a padded drive's image in whole units, or 0 if it is not padded.
 */
int64_t stb_card_padded_capacity(BlockBackend *drive);

/* The name of the user's file. It is empty for a drive with no medium. */
const char *stb_card_file(BlockBackend *drive);
const char *stb_card_node_file(const BlockDriverState *node);

/* Reads from the start of a drive. What lies past its end is zero. */
bool stb_card_read(BlockBackend *drive, void *bytes, size_t size, Error **errp);

/* Whether the guest sees all of a local file's bytes, and only those. */
bool stb_card_is_whole_file(BlockBackend *drive,
                            const uint8_t head[STB_BOOT_HEAD_SIZE]);

/* Puts a temporary, unpacked copy in the place of the drive's file. */
bool stb_card_unpack(BlockBackend *drive, StbPacking packing, Error **errp);

/* Whether writes to a drive with a medium last only until QEMU ends. */
bool stb_card_is_temporary(BlockBackend *drive);

#endif
