/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SD cards whose images have any size. */
#ifndef STB_CARD_H
#define STB_CARD_H

#include "stb/compat.h"

/* The SD card counts its capacity in these, at the coarsest. */
#define STB_CARD_UNIT (512 * 1024)

/* Makes a drive's length a power of 2, if it is not, and leaves its file alone.
 */
bool stb_card_pad(BlockBackend *drive, unsigned slot, Error **errp);

/* The size of a padded drive's image in whole units, or 0 if it is not padded.
 */
int64_t stb_card_padded_capacity(BlockBackend *drive);

/* The name of the file in a drive that has a medium. */
const char *stb_card_file(BlockBackend *drive);

/* Reads from the start of a card. What lies past its end is zero. */
bool stb_card_read(BlockBackend *drive, void *bytes, size_t size, Error **errp);

#endif
