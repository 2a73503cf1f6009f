/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The card slots, and an SD card that reports the true size of its image. */
#include "card.h"
#include "hw/qdev-properties-system.h"
#include "hw/sd/sd.h"
#include "qemu/units.h"
#include "stb/boot-image.h"
#include "stb/imx6.h"

#define TYPE_STB_CARD "stb-sd-card"

#define SEND_CSD 9
#define CSD_SIZE 16
#define CSD_BITS (CSD_SIZE * 8)
#define CRC7_POLYNOMIAL 0x09

/* Fields of the CSD register: the lowest bit, and the width. */
#define CSD_STRUCTURE 126, 2
#define CSD_READ_BL_LEN 80, 4
#define CSD_V1_C_SIZE 62, 12
#define CSD_V1_C_SIZE_MULT 47, 3
#define CSD_V2_C_SIZE 48, 22
#define CSD_MAX_CAPACITY (2048 * GiB)

static unsigned csd_get(const uint8_t *csd, unsigned low, unsigned width)
{
    unsigned value = 0;

    for (unsigned bit = low + width; bit-- > low;) {
        value = value << 1 | (csd[CSD_SIZE - 1 - bit / 8] >> bit % 8 & 1);
    }
    return value;
}

static void csd_set(uint8_t *csd, unsigned low, unsigned width, unsigned value)
{
    for (unsigned bit = low; bit < low + width; bit++, value >>= 1) {
        uint8_t *byte = &csd[CSD_SIZE - 1 - bit / 8];

        *byte = deposit32(*byte, bit % 8, 1, value);
    }
}

static void csd_set_capacity(uint8_t *csd, int64_t capacity)
{
    unsigned crc = 0;

    if (csd_get(csd, CSD_STRUCTURE) == 0) {
        unsigned unit_bits = csd_get(csd, CSD_V1_C_SIZE_MULT) + 2 +
                             csd_get(csd, CSD_READ_BL_LEN);

        csd_set(csd, CSD_V1_C_SIZE, (capacity >> unit_bits) - 1);
    } else {
        csd_set(csd, CSD_V2_C_SIZE, capacity / STB_CARD_UNIT - 1);
    }
    for (unsigned bit = CSD_BITS; bit-- > 8;) {
        bool feedback = (crc >> 6 & 1) != csd_get(csd, bit, 1);

        crc = crc << 1 ^ (feedback ? CRC7_POLYNOMIAL : 0);
    }
    csd_set(csd, 1, 7, crc);
}

static int card_do_command(SDState *card, SDRequest *request, uint8_t *response)
{
    SDCardClass *stock = SD_CARD_CLASS(object_class_by_name(TYPE_SD_CARD));
    int size = stock->do_command(card, request, response);

    if (request->cmd == SEND_CSD && size == CSD_SIZE) {
        int64_t capacity = stb_card_padded_capacity(blk_by_dev(card));

        if (capacity) {
            csd_set_capacity(response, capacity);
        }
    }
    return size;
}

bool stb_card_read(BlockBackend *drive, void *bytes, size_t size, Error **errp)
{
    int64_t length = blk_getlength(drive);
    int64_t status = length;

    memset(bytes, 0, size);
    if (length > 0) {
        status = blk_pread(drive, 0, MIN(size, length), bytes, 0);
    }
    if (status < 0) {
        error_setg_errno(errp, (int)-status, "cannot read it");
    }
    return status >= 0;
}

static bool card_check_image(BlockBackend *drive, Error **errp)
{
    uint8_t head[STB_BOOT_HEAD_SIZE];
    const char *unpacker;

    if (!stb_card_read(drive, head, sizeof(head), errp)) {
        return false;
    }
    unpacker = stb_boot_image_unpacker(head);
    if (unpacker) {
        g_autofree char *quoted = g_shell_quote(stb_card_file(drive));

        error_setg(errp, "the image is compressed; unpack it with: %s %s",
                   unpacker, quoted);
        return false;
    }
    if (blk_getlength(drive) > CSD_MAX_CAPACITY) {
        error_setg(errp, "the image is over an SD card's limit of 2 TiB");
        return false;
    }
    return true;
}

static void card_insert(const StbImx6 *imx6, BlockBackend *drive, unsigned slot)
{
    g_autofree char *host = g_strdup_printf("sdhc%u", slot + 1);
    DeviceState *card = qdev_new(TYPE_STB_CARD);
    Error *error = NULL;

    if (blk_bs(drive) && !(card_check_image(drive, &error) &&
                           stb_card_pad(drive, slot, &error))) {
        error_propagate_prepend(&error_fatal, error,
                                "card '%s': ", stb_card_file(drive));
    }
    qdev_prop_set_drive_err(card, "drive", drive, &error_fatal);
    qdev_realize_and_unref(
        card, qdev_get_child_bus(stb_imx6_block(imx6, host), "sd-bus"),
        &error_fatal);
}

BlockBackend *stb_imx6_add_cards(const StbImx6 *imx6, unsigned slot)
{
    BlockBackend *first = NULL;

    for (int i = 0; i < IMX6_SD_SLOTS; i++) {
        DriveInfo *info = drive_get_by_index(IF_SD, i);
        BlockBackend *drive = info ? blk_by_legacy_dinfo(info) : NULL;

        if (drive) {
            card_insert(imx6, drive, (slot + i) % IMX6_SD_SLOTS);
        }
        if (i == 0 && drive && blk_bs(drive)) {
            first = drive;
        }
    }
    return first;
}

static void card_class_init(ObjectClass *oc, void *data)
{
    DEVICE_CLASS(oc)->user_creatable = false;
    SD_CARD_CLASS(oc)->do_command = card_do_command;
}

static const TypeInfo card_types[] = { {
    .name = TYPE_STB_CARD,
    .parent = TYPE_SD_CARD,
    .class_init = card_class_init,
} };

DEFINE_TYPES(card_types)
