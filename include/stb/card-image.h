/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a card's file shows before anything runs. Nothing here needs QEMU. */
#ifndef STB_CARD_IMAGE_H
#define STB_CARD_IMAGE_H

#include "stb/boot-image.h"

/* Boot loaders lie within this much of a card's start. */
#define STB_CARD_START_SIZE (4 * 1024 * 1024)
#define STB_CARD_MAX_SIZE (INT64_C(2) << 40)

typedef enum StbPacking {
    STB_PACKING_NONE,
    STB_PACKING_GZIP,
    STB_PACKING_STREAM,  /* xz, Zstandard, bzip2 or LZ4 */
    STB_PACKING_ARCHIVE, /* zip or 7z */
    STB_PACKING_TAR,
} StbPacking;

StbPacking stb_card_image_packing(const uint8_t head[STB_BOOT_HEAD_SIZE]);

/* Whether a file starts with a boot header or a partition table. */
bool stb_card_image_plausible(const uint8_t head[STB_BOOT_HEAD_SIZE]);

/* QEMU's name for the format of a virtual disk that is not raw, or NULL. */
const char *stb_card_image_format(const uint8_t head[STB_BOOT_HEAD_SIZE]);

/*
 * These two take STB_CARD_START_SIZE bytes. The first names a part that reaches
 * past the card's length, and sets where it ends. It returns NULL if none does.
 */
const char *stb_card_image_cut(const uint8_t *start, uint64_t length,
                               uint64_t *end);

/* A copy of the device tree in the boot loader, or NULL. Caller frees. */
void *stb_card_image_tree(const uint8_t *start);

/* Returns the usual slot unless the tree shows that a card goes in another. */
unsigned stb_card_image_slot(const void *tree, unsigned usual);

/*
 * Writes the card that a packed file holds to an empty file, with holes. It
 * gives up once cancelled() is true. Errors do not name the file.
 */
bool stb_card_image_unpack(const char *path, StbPacking packing, int output,
                           bool (*cancelled)(void), GError **error);

#endif
