/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What goes in a slot: an SD card that reports its true size, or an eMMC. */
#include "card.h"
#include "hw/sd/sd.h"
#include "qemu/error-report.h"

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

/* QEMU keeps the size of its card to itself, so ours can add no fields. */
static const DeviceState *watched_card;
static QEMUTimer *watch_timer;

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

static StbSdSize card_do_command(SDState *card, SDRequest *request,
                                 STB_SD_RESPONSE_PARAMETER(response))
{
    SDCardClass *stock = SD_CARD_CLASS(object_class_by_name(TYPE_SD_CARD));
    StbSdSize size =
        stock->do_command(card, request, STB_SD_RESPONSE(response));

    if (DEVICE(card) == watched_card) {
        timer_del(watch_timer);
    }
    if (request->cmd == SEND_CSD && size == CSD_SIZE) {
        int64_t capacity = stb_card_padded_capacity(blk_by_dev(card));

        if (capacity) {
            csd_set_capacity(response, capacity);
        }
    }
    return size;
}

void stb_card_stop_on_command(const StbCard *card, QEMUTimer *timer)
{
    watched_card = card->device;
    watch_timer = timer;
}

static bool card_unpack(StbCard *card, bool boots, Error **errp)
{
    uint8_t head[STB_BOOT_HEAD_SIZE];
    bool temporary = stb_card_is_temporary(card->drive);
    StbPacking packing;

    if (!stb_card_read(card->drive, head, sizeof(head), errp)) {
        return false;
    }
    packing = stb_card_image_packing(head);
    /* A guest can read a tar archive straight from a card. */
    if (packing == STB_PACKING_NONE || (packing == STB_PACKING_TAR && !boots)) {
        return true;
    }
    /* It is the file that is unpacked, and that may hold more than the card. */
    if (!stb_card_is_whole_file(card->drive, head)) {
        return true;
    }
    if (!stb_card_unpack(card->drive, packing, errp)) {
        return false;
    }
    card->was_packed = true;
    if (!temporary) {
        warn_report("card '%s': the image is packed, so what the guest writes "
                    "lasts only until QEMU ends; unpack it to keep that, or "
                    "give snapshot=on",
                    stb_card_file(card->drive));
    }
    return true;
}

static bool card_prepare(StbCard *card, unsigned slot, bool boots, Error **errp)
{
    if (!card_unpack(card, boots, errp)) {
        return false;
    }
    card->length = blk_getlength(card->drive);
    if (card->length > STB_CARD_MAX_SIZE) {
        error_setg(errp, "the image is over an SD card's limit of 2 TiB");
        return false;
    }
    return stb_card_pad(card, slot, errp);
}

BusState *stb_card_bus(const StbImx6 *imx6, unsigned slot)
{
    g_autofree char *host = g_strdup_printf("sdhc%u", slot + 1);

    return qdev_get_child_bus(stb_imx6_block(imx6, host), "sd-bus");
}

void stb_card_insert(StbCard *card, const StbImx6 *imx6, unsigned slot,
                     bool boots)
{
    Error *error = NULL;

    if (card->is_emmc && !object_class_by_name(TYPE_STOCK_EMMC)) {
        error_report("emmc-slot: QEMU has an eMMC from 9.1, and this is "
                     "QEMU " QEMU_VERSION "; an SD card can stand in its slot");
        exit(1);
    }
    if (blk_bs(card->drive) && !card_prepare(card, slot, boots, &error)) {
        error_propagate_prepend(&error_fatal, error,
                                "card '%s': ", stb_card_file(card->drive));
    }
    card->device = qdev_new(card->is_emmc ? TYPE_STOCK_EMMC : TYPE_STB_CARD);
    qdev_prop_set_drive_err(card->device, "drive", card->drive, &error_fatal);
    qdev_realize_and_unref(card->device, stb_card_bus(imx6, slot),
                           &error_fatal);
}

static void card_class_init(ObjectClass *oc, StbClassData *data)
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
