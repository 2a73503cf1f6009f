/* SPDX-License-Identifier: GPL-2.0-or-later */
/* See "Program image" in the System Boot chapter of the reference manual. */
#include "stb/boot-image.h"
#include "stb/imx6-map.h"
#include <string.h>

/* The image vector table, and the offsets of its little-endian pointers. */
#define IVT_OFFSET 0x400
#define IVT_SIZE 32
#define IVT_ENTRY 4
#define IVT_DCD 12
#define IVT_BOOT_DATA 16
#define IVT_SELF 20

#define BOOT_DATA_START 0
#define BOOT_DATA_LENGTH 4
#define BOOT_DATA_PLUGIN 8
#define BOOT_DATA_SIZE 12

/* A header is a tag, a big-endian length that includes it, and a parameter. */
#define HEADER_SIZE 4
#define TAG_IVT 0xd1
#define TAG_DCD 0xd2
#define TAG_WRITE 0xcc
#define TAG_CHECK 0xcf
#define TAG_NOP 0xc0
#define TAG_UNLOCK 0xb2
#define MAJOR_VERSION 4

#define PARAMETER_WIDTH 0x07
#define PARAMETER_MASK 0x08
#define PARAMETER_SET 0x10
#define PAIR_SIZE 8

#define refuse(error, ...)                                                     \
    (g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, __VA_ARGS__), false)

static uint32_t boot_le32(const uint8_t *bytes)
{
    uint32_t value;

    memcpy(&value, bytes, sizeof(value));
    return GUINT32_FROM_LE(value);
}

static uint32_t boot_be32(const uint8_t *bytes)
{
    return GUINT32_SWAP_LE_BE(boot_le32(bytes));
}

static unsigned boot_length(const uint8_t *header)
{
    return header[1] << 8 | header[2];
}

static bool boot_has_header(const uint8_t *header, uint8_t tag)
{
    return header[0] == tag && header[3] >> 4 == MAJOR_VERSION;
}

static bool boot_has_ivt(const uint8_t *bytes)
{
    return boot_has_header(bytes, TAG_IVT) && boot_length(bytes) == IVT_SIZE;
}

bool stb_boot_image_present(const uint8_t head[STB_BOOT_HEAD_SIZE])
{
    return boot_has_ivt(head + IVT_OFFSET);
}

static bool boot_within(uint64_t address, uint64_t size, uint64_t base,
                        uint64_t limit)
{
    return address >= base && address + size <= base + limit;
}

/* Where one of the table's pointers leads, or NULL if it leaves the head. */
static const uint8_t *boot_follow(const uint8_t *head, unsigned pointer,
                                  unsigned size)
{
    const uint8_t *ivt = head + IVT_OFFSET;
    uint32_t offset =
        boot_le32(ivt + pointer) - boot_le32(ivt + IVT_SELF) + IVT_OFFSET;

    return boot_within(offset, size, 0, STB_BOOT_HEAD_SIZE) ? head + offset
                                                            : NULL;
}

/* The ROM lets the DCD reach only what is needed to bring up memory. */
static bool boot_may_configure(uint32_t address)
{
    static const uint32_t blocks[] = {
        IMX6_CCM,     IMX6_ANATOP,  IMX6_EPIT1, IMX6_IOMUXC,
        IMX6_MMDC(0), IMX6_MMDC(1), IMX6_EIM,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++) {
        if (boot_within(address, 1, blocks[i], IMX6_BLOCK_SIZE)) {
            return true;
        }
    }
    return address >= IMX6_EIM_MEMORY ||
           boot_within(address, 1, IMX6_OCRAM, IMX6_OCRAM_SIZE);
}

static StbBootAction boot_action(const uint8_t *command)
{
    bool mask = command[3] & PARAMETER_MASK;
    bool set = command[3] & PARAMETER_SET;

    if (command[0] == TAG_WRITE) {
        return !mask ? STB_BOOT_WRITE : set ? STB_BOOT_SET : STB_BOOT_CLEAR;
    }
    if (set) {
        return mask ? STB_BOOT_ANY_SET : STB_BOOT_ALL_SET;
    }
    return mask ? STB_BOOT_ANY_CLEAR : STB_BOOT_ALL_CLEAR;
}

static bool boot_add_step(StbBootImage *image, const uint8_t *command,
                          const uint8_t *pair, GError **error)
{
    StbBootStep step = {
        .action = boot_action(command),
        .width = command[3] & PARAMETER_WIDTH,
        .address = boot_be32(pair),
        .value = boot_be32(pair + sizeof(uint32_t)),
    };

    if ((step.width != 1 && step.width != 2 && step.width != 4) ||
        step.address % step.width) {
        return refuse(error, "the DCD has an access of %u bytes at 0x%08x",
                      step.width, step.address);
    }
    if (command[0] == TAG_WRITE && !boot_may_configure(step.address)) {
        return refuse(error,
                      "the DCD writes to 0x%08x, which the i.MX6 Quad's boot "
                      "ROM does not allow; is the image for another SoC?",
                      step.address);
    }
    image->steps[image->step_count++] = step;
    return true;
}

static bool boot_parse_command(StbBootImage *image, const uint8_t *command,
                               GError **error)
{
    unsigned size = boot_length(command) - HEADER_SIZE;
    /* A check can end with the number of times to poll. */
    bool is_check = command[0] == TAG_CHECK &&
                    (size == PAIR_SIZE || size == PAIR_SIZE + sizeof(uint32_t));
    bool is_write = command[0] == TAG_WRITE && size % PAIR_SIZE == 0;

    if (command[0] == TAG_NOP || command[0] == TAG_UNLOCK) {
        return true;
    }
    if (!is_check && !is_write) {
        return refuse(error, "the DCD has no command %02Xh of %u bytes",
                      command[0], boot_length(command));
    }
    for (unsigned at = 0; at + PAIR_SIZE <= size; at += PAIR_SIZE) {
        if (!boot_add_step(image, command, command + HEADER_SIZE + at, error)) {
            return false;
        }
    }
    return true;
}

static bool boot_parse_dcd(StbBootImage *image, const uint8_t *head,
                           GError **error)
{
    const uint8_t *dcd = boot_follow(head, IVT_DCD, HEADER_SIZE);
    unsigned size = dcd ? boot_length(dcd) : 0;

    if (!dcd || !boot_has_header(dcd, TAG_DCD) ||
        !boot_follow(head, IVT_DCD, size)) {
        return refuse(error, "the header points to no DCD (tag D2h) within the "
                             "first 4 KiB");
    }
    for (unsigned at = HEADER_SIZE; at < size; at += boot_length(dcd + at)) {
        if (size - at < HEADER_SIZE || boot_length(dcd + at) < HEADER_SIZE ||
            boot_length(dcd + at) > size - at) {
            return refuse(
                error, "the DCD's command at byte %u has a wrong length", at);
        }
        if (!boot_parse_command(image, dcd + at, error)) {
            return false;
        }
    }
    return true;
}

static bool boot_check_place(const StbBootImage *image, uint64_t ram_size,
                             GError **error)
{
    if (image->size > STB_BOOT_MAX_SIZE) {
        return refuse(error, "the boot loader is over the limit of %d MiB",
                      STB_BOOT_MAX_SIZE >> 20);
    }
    if (!boot_within(image->start, image->size, IMX6_RAM, ram_size) &&
        !boot_within(image->start, image->size, IMX6_OCRAM, IMX6_OCRAM_SIZE)) {
        return refuse(error,
                      "the boot loader's %u bytes at 0x%08x are outside the "
                      "RAM; is -m too small, or the image for another SoC?",
                      image->size, image->start);
    }
    if (!boot_within(image->entry, 1, image->start, image->size)) {
        return refuse(error,
                      "the entry point 0x%08x is outside the boot loader",
                      image->entry);
    }
    return true;
}

bool stb_boot_image_parse(StbBootImage *image,
                          const uint8_t head[STB_BOOT_HEAD_SIZE],
                          uint64_t ram_size, GError **error)
{
    const uint8_t *ivt = head + IVT_OFFSET;
    const uint8_t *data = boot_follow(head, IVT_BOOT_DATA, BOOT_DATA_SIZE);

    if (!boot_has_ivt(ivt)) {
        return refuse(error,
                      "no i.MX boot header: looked for D1 00 20 4x at byte "
                      "1024, found %02X %02X %02X %02X; %s",
                      ivt[0], ivt[1], ivt[2], ivt[3],
                      boot_has_ivt(head)
                          ? "this is a bare boot loader, so write it in place "
                            "with 'dd bs=1k seek=1 conv=notrunc'"
                          : "write U-Boot there, or give -kernel");
    }
    if (!data) {
        return refuse(error, "the header points to no boot data within the "
                             "first 4 KiB");
    }
    if (boot_le32(data + BOOT_DATA_PLUGIN)) {
        return refuse(error, "the boot loader is a ROM plugin, and those are "
                             "not modelled; build it with a DCD or an SPL");
    }
    image->start = boot_le32(data + BOOT_DATA_START);
    image->size = boot_le32(data + BOOT_DATA_LENGTH);
    image->entry = boot_le32(ivt + IVT_ENTRY);
    image->step_count = 0;
    return boot_check_place(image, ram_size, error) &&
           (!boot_le32(ivt + IVT_DCD) || boot_parse_dcd(image, head, error));
}
