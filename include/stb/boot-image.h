/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The header that the i.MX6 boot ROM reads first. It needs no QEMU. */
#ifndef STB_BOOT_IMAGE_H
#define STB_BOOT_IMAGE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The ROM reads this much first. It holds all of the header. */
#define STB_BOOT_HEAD_SIZE 4096
#define STB_BOOT_MAX_SIZE (256 * 1024 * 1024)
/* No command has fewer than 8 bytes for each of its steps. */
#define STB_BOOT_MAX_STEPS (STB_BOOT_HEAD_SIZE / 8)

typedef enum StbBootAction {
    STB_BOOT_WRITE,
    STB_BOOT_CLEAR,
    STB_BOOT_SET,
    STB_BOOT_ALL_CLEAR, /* this and the rest wait for bits */
    STB_BOOT_ANY_CLEAR,
    STB_BOOT_ALL_SET,
    STB_BOOT_ANY_SET,
} StbBootAction;

/* One step of the device configuration data (DCD). */
typedef struct StbBootStep {
    StbBootAction action;
    unsigned width; /* 1, 2 or 4 bytes */
    uint32_t address;
    uint32_t value; /* or mask */
} StbBootStep;

typedef struct StbBootImage {
    uint32_t start; /* where the card's first byte goes */
    uint32_t size;
    uint32_t entry;
    StbBootStep steps[STB_BOOT_MAX_STEPS];
    unsigned step_count;
} StbBootImage;

/* On success, the image lies in the on-chip RAM or in ram_size bytes of DDR. */
bool stb_boot_image_parse(StbBootImage *image,
                          const uint8_t head[STB_BOOT_HEAD_SIZE],
                          uint64_t ram_size, GError **error);

/* Whether there is a header at all, be it sound or not. */
bool stb_boot_image_present(const uint8_t head[STB_BOOT_HEAD_SIZE]);

#endif
