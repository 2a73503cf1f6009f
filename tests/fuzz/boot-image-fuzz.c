/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Damaged boot headers. What the parser accepts must be safe to carry out. */
#include "fuzz.h"
#include "stb/boot-image.h"

const int fuzz_short_runs = 20000;

#define RAM 0x10000000
#define RAM_SIZE 0x40000000
#define OCRAM 0x00900000
#define OCRAM_SIZE 0x40000
#define IVT_OFFSET 0x400

/* clang-format off */
static const uint8_t header[] = {
    /* The image vector table, and the boot data. */
    0xd1, 0x00, 0x20, 0x40, 0x00, 0x00, 0x80, 0x17, 0, 0, 0, 0,
    0x2c, 0xf4, 0x7f, 0x17, 0x20, 0xf4, 0x7f, 0x17, 0x00, 0xf4, 0x7f, 0x17,
    0, 0, 0, 0, 0, 0, 0, 0,
    0x00, 0xf0, 0x7f, 0x17, 0x00, 0x70, 0x08, 0x00, 0, 0, 0, 0,
    /* A DCD with two writes, a check with a count, and a NOP. */
    0xd2, 0x00, 0x2c, 0x40,
    0xcc, 0x00, 0x14, 0x04, 0x02, 0x0e, 0x05, 0xa8, 0, 0, 0, 0x30,
    0x02, 0x1b, 0x00, 0x1c, 0, 0, 0x80, 0,
    0xcf, 0x00, 0x10, 0x14, 0x02, 0x1b, 0x00, 0x1c, 0, 0, 0x40, 0, 0, 0, 0, 9,
    0xc0, 0x00, 0x04, 0x00,
};
/* clang-format on */

static bool lies_in(const StbBootImage *image, uint64_t base, uint64_t size)
{
    return image->start >= base &&
           (uint64_t)image->start + image->size <= base + size;
}

void fuzz_case(GRand *rand)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_autofree uint8_t *head = g_malloc0(STB_BOOT_HEAD_SIZE);
    g_autofree StbBootImage *image = g_new(StbBootImage, 1);
    g_autoptr(GError) error = NULL;

    memcpy(head + IVT_OFFSET, header, sizeof(header));
    g_assert_true(stb_boot_image_parse(image, head, RAM_SIZE, NULL));
    g_assert_cmpuint(image->step_count, ==, 3);

    g_byte_array_append(bytes, header, sizeof(header));
    fuzz_mutate(rand, bytes);
    memcpy(head + IVT_OFFSET, bytes->data,
           MIN(bytes->len, STB_BOOT_HEAD_SIZE - IVT_OFFSET));
    if (!stb_boot_image_parse(image, head, RAM_SIZE, &error)) {
        g_assert_null(strchr(error->message, '\n'));
        return;
    }
    g_assert_true(lies_in(image, RAM, RAM_SIZE) ||
                  lies_in(image, OCRAM, OCRAM_SIZE));
    g_assert_cmpuint(image->entry - image->start, <, image->size);
    for (unsigned i = 0; i < image->step_count; i++) {
        g_assert_cmpuint(image->steps[i].width, <=, 4);
        g_assert_cmpuint(image->steps[i].address % image->steps[i].width, ==,
                         0);
    }
}
