/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Corrects QEMU's SD card and eMMC, where a command would spoil a transfer,
 * read beyond a buffer or abort QEMU. Which of these depends on its version.
 */
#include "fixes.h"
#include "hw/sd/sd.h"
#include "migration/vmstate.h"
#include "stb/plugin.h"

enum {
    GO_IDLE_STATE = 0,
    SWITCH = 6,
    SELECT_CARD = 7,
    STOP_TRANSMISSION = 12,
    SEND_STATUS = 13,
    GO_INACTIVE_STATE = 15,
    IO_RW_DIRECT = 52, /* is for SDIO, so it is always illegal */
};

#define STATE_STANDBY 3
#define STATE_SLEEP 10
#define BLOCK_SIZE 512

/* clang-format off */
FIELD(SWITCH, VALUE, 8, 8)
FIELD(SWITCH, INDEX, 16, 8)
FIELD(SWITCH, SETS_BITS, 24, 1)
/* clang-format on */
#define PARTITION_CONFIG 179
#define GENERAL_PARTITIONS BIT(2)
#define READ_ONLY_INDEX 255

/* The fields of the card's state that describe a transfer. */
static struct {
    const char *name;
    size_t size, at;
} progress[] = {
    { "current_cmd", sizeof(uint8_t) },
    { "multi_blk_cnt", sizeof(uint32_t) },
    { "data_start", sizeof(uint64_t) },
    { "data_offset", sizeof(uint32_t) },
};

static size_t state_at, length_at;
static typeof(((SDCardClass *)NULL)->do_command) stock_do_command;

static bool card_moves_data(SDState *card)
{
    const SDCardClass *methods = (void *)object_get_class(OBJECT(card));

    return methods->data_ready(card) || methods->receive_ready(card);
}

/*
 * Newer QEMUs keep a transfer's length between its offset and its buffer.
 * Snapshots lack it, and some commands leave it as it is, which at first is 0.
 */
static void card_expect_block(void *card)
{
    if (length_at) {
        *(size_t *)((uint8_t *)card + length_at) = BLOCK_SIZE;
    }
}

static int card_post_load(void *card, int version)
{
    card_expect_block(card);
    return 0;
}

static void emmc_correct_request(SDState *card, SDRequest *request)
{
    uint8_t *state = (uint8_t *)card + state_at;
    uint32_t arg = request->arg;

    if (request->cmd == GO_IDLE_STATE && ldl_he_p(state) == STATE_SLEEP) {
        stl_he_p(state, STATE_STANDBY);
    } else if (request->cmd == SWITCH && FIELD_EX32(arg, SWITCH, SETS_BITS) &&
               FIELD_EX32(arg, SWITCH, INDEX) == PARTITION_CONFIG &&
               FIELD_EX32(arg, SWITCH, VALUE) & GENERAL_PARTITIONS) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "emmc: there is no general-purpose partition\n");
        /* So that the card reports SWITCH_ERROR. */
        request->arg = FIELD_DP32(arg, SWITCH, INDEX, READ_ONLY_INDEX);
    }
}

/* The standard allows APP_CMD too, but no command that may follow it. */
static bool card_takes_within_transfer(uint8_t command)
{
    return command == GO_IDLE_STATE || command == SELECT_CARD ||
           command == STOP_TRANSMISSION || command == SEND_STATUS ||
           command == GO_INACTIVE_STATE;
}

static StbSdSize card_do_command(SDState *card, SDRequest *original,
                                 STB_SD_RESPONSE_PARAMETER(response))
{
    uint64_t kept[ARRAY_SIZE(progress)];
    SDRequest request = *original;
    StbSdSize size;

    if (!card_moves_data(card)) {
        card_expect_block(card);
        if (!object_dynamic_cast(OBJECT(card), TYPE_SD_CARD)) {
            emmc_correct_request(card, &request);
        }
        return stock_do_command(card, &request, STB_SD_RESPONSE(response));
    }
    if (!card_takes_within_transfer(request.cmd)) {
        qemu_log_mask(LOG_GUEST_ERROR, "sd: CMD%u within a transfer\n",
                      request.cmd);
        request.cmd = IO_RW_DIRECT;
    }
    for (size_t i = 0; i < ARRAY_SIZE(progress); i++) {
        memcpy(&kept[i], (uint8_t *)card + progress[i].at, progress[i].size);
    }
    size = stock_do_command(card, &request, STB_SD_RESPONSE(response));
    for (size_t i = 0; i < ARRAY_SIZE(progress) && card_moves_data(card); i++) {
        memcpy((uint8_t *)card + progress[i].at, &kept[i], progress[i].size);
    }
    return size;
}

static void card_correct_class(ObjectClass *oc, void *vmstate)
{
    SDCardClass *methods = (SDCardClass *)oc;

    DEVICE_CLASS(oc)->vmsd = vmstate;
    /* A subclass with a method of its own calls its parent's. */
    if (methods->do_command == stock_do_command) {
        methods->do_command = card_do_command;
    }
}

void stb_sd_card_correct(void)
{
    static VMStateDescription vmstate;
    ObjectClass *card = object_class_by_name(TYPE_SD_CARD);
    ObjectClass *emmc = object_class_by_name(TYPE_STOCK_EMMC);
    size_t buffer_at = stb_saved_field(card, "data");

    for (size_t i = 0; i < ARRAY_SIZE(progress); i++) {
        progress[i].at = stb_saved_field(card, progress[i].name);
    }
    state_at = stb_saved_field(card, "state");
    if (buffer_at - stb_saved_field(card, "data_offset") > sizeof(uint32_t)) {
        length_at = buffer_at - sizeof(size_t);
    }
    stock_do_command = SD_CARD_CLASS(card)->do_command;
    vmstate = *DEVICE_CLASS(card)->vmsd;
    vmstate.post_load = card_post_load;
    object_class_foreach(card_correct_class, TYPE_SD_CARD, false, &vmstate);
    if (emmc) {
        card_correct_class(emmc, &vmstate);
    }
}
