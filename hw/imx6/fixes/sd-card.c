/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A command such as SEND_STATUS leaves a card's transfer as it is. QEMU's card
 * takes the rest of the data for that command's: 7.2 then reads beyond a
 * buffer, and later versions abort at a write.
 */
#include "fixes.h"
#include "hw/sd/sd.h"
#include "stb/plugin.h"

#define SWITCH_FUNCTION 6

static typeof(((SDCardClass *)NULL)->do_command) stock_do_command;
static size_t command_at;

static bool card_moves_data(SDState *card)
{
    const SDCardClass *methods = (void *)object_get_class(OBJECT(card));

    return methods->data_ready(card) || methods->receive_ready(card);
}

static StbSdSize card_do_command(SDState *card, SDRequest *request,
                                 STB_SD_RESPONSE_PARAMETER(response))
{
    uint8_t *command = (uint8_t *)card + command_at;
    uint8_t earlier = *command;
    bool moved_data = card_moves_data(card);
    StbSdSize size = stock_do_command(card, request, STB_SD_RESPONSE(response));
    /* QEMU 7.2 lets this one start a transfer in place of another. */
    bool replaced = request->cmd == SWITCH_FUNCTION && size;

    if (moved_data && card_moves_data(card) && !replaced) {
        *command = earlier;
    }
    return size;
}

void stb_sd_card_correct(void)
{
    ObjectClass *card = object_class_by_name(TYPE_SD_CARD);
    SDCardClass *emmc = (void *)object_class_by_name("emmc");

    command_at = stb_saved_field(card, "current_cmd");
    stock_do_command = SD_CARD_CLASS(card)->do_command;
    SD_CARD_CLASS(card)->do_command = card_do_command;
    if (emmc) {
        emmc->do_command = card_do_command;
    }
}
