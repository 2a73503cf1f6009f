/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each board has its card in another slot, and its boot loader knows which.
 * Until the loader sends the card a command, this looks at the other slots for
 * signs that it is searching there.
 */
#include "boot-rom.h"
#include "hw/sd/sd.h"
#include "migration/vmstate.h"
#include "qemu/error-report.h"
#include "stb/snapshot.h"

#define INTERVAL_MS 1000
/* A first stage only wants its card. A whole loader has other things to try. */
#define LOOKS_AT_FIRST_STAGE 2
#define LOOKS_AT_WHOLE_LOADER 5

#define USDHC_CMD_XFR_TYP 0x0c
#define USDHC_SYS_CTRL 0x2c
#define NO_SLOT IMX6_SD_SLOTS

struct StbSlot {
    const StbImx6 *imx6;
    const StbCard *card;
    StbBootOptions *options;
    unsigned first; /* where the card was inserted */
    bool may_move;
    unsigned chosen; /* for the next start */

    QEMUTimer *timer;
    uint8_t saved; /* the card's slot, on its way to or from a snapshot */
    uint8_t suspect;
    uint8_t looks; /* in a row that found the suspect */
    bool first_stage;
    bool moved; /* by a look, which happens once */
};

static unsigned slot_now(const StbSlot *s)
{
    return s->options->sd_slot - 1;
}

static void slot_move(StbSlot *s, unsigned to)
{
    if (to != slot_now(s)) {
        sdbus_reparent_card(SD_BUS(stb_card_bus(s->imx6, slot_now(s))),
                            SD_BUS(stb_card_bus(s->imx6, to)));
        s->options->sd_slot = to + 1;
    }
}

static bool slot_clock_is_set(unsigned slot)
{
    return stb_imx6_peek(IMX6_USDHC(slot) + USDHC_SYS_CTRL) !=
           IMX6_USDHC_SYS_CTRL_RESET;
}

/*
 * An empty slot that was sent a command. Failing that, one whose clock was set
 * while the card's was not, as a loader may ask only the card-detect line.
 */
static unsigned slot_find_searched(const StbSlot *s)
{
    bool ignores_card = !slot_clock_is_set(slot_now(s));
    unsigned found = NO_SLOT;

    for (unsigned slot = 0; slot < IMX6_SD_SLOTS; slot++) {
        if (!QTAILQ_EMPTY(&stb_card_bus(s->imx6, slot)->children)) {
            continue;
        }
        if (stb_imx6_peek(IMX6_USDHC(slot) + USDHC_CMD_XFR_TYP)) {
            return slot;
        }
        if (ignores_card && slot_clock_is_set(slot)) {
            found = slot;
        }
    }
    return found;
}

static void slot_is_wrong(StbSlot *s)
{
    const char *file = stb_card_file(s->card->drive);

    /* A whole loader may be at its prompt, where a reset would lose work. */
    if (s->may_move && s->first_stage && !s->moved) {
        info_report("card '%s': the boot loader looks for it in slot %u, so "
                    "the box starts again with it there; -M sd-slot=%u saves "
                    "the detour",
                    file, s->suspect + 1, s->suspect + 1);
        s->chosen = s->suspect;
        s->moved = true;
        qemu_system_reset_request(SHUTDOWN_CAUSE_SUBSYSTEM_RESET);
        return;
    }
    warn_report("card '%s': it is in slot %u, but the boot loader has only "
                "tried slot %u, which is empty; try -M sd-slot=%u",
                file, slot_now(s) + 1, s->suspect + 1, s->suspect + 1);
}

static void slot_schedule(StbSlot *s)
{
    timer_mod(s->timer, qemu_clock_get_ms(QEMU_CLOCK_VIRTUAL) + INTERVAL_MS);
}

static void slot_look(void *opaque)
{
    StbSlot *s = opaque;
    unsigned searched = slot_find_searched(s);

    s->looks = searched == s->suspect ? s->looks + 1 : 1;
    s->suspect = searched;
    if (searched != NO_SLOT &&
        s->looks >=
            (s->first_stage ? LOOKS_AT_FIRST_STAGE : LOOKS_AT_WHOLE_LOADER)) {
        slot_is_wrong(s);
    } else {
        slot_schedule(s);
    }
}

void stb_slot_follow_tree(StbSlot *s, const void *loader_tree)
{
    if (s->may_move) {
        s->chosen = stb_card_image_slot(loader_tree, s->first);
    }
    if (s->chosen != s->first) {
        info_report("card '%s': it goes in slot %u, the only one that its boot "
                    "loader's device tree has for a card",
                    stb_card_file(s->card->drive), s->chosen + 1);
    }
}

void stb_slot_undo(StbSlot *s)
{
    timer_del(s->timer);
    slot_move(s, s->first);
}

void stb_slot_start(StbSlot *s, bool loader_is_first_stage)
{
    slot_move(s, s->chosen);
    s->first_stage = loader_is_first_stage;
    s->suspect = NO_SLOT;
    if (!s->card->is_emmc) {
        slot_schedule(s);
    }
}

static int slot_pre_save(void *opaque)
{
    StbSlot *s = opaque;

    s->saved = slot_now(s);
    return 0;
}

static int slot_post_load(void *opaque, int version)
{
    StbSlot *s = opaque;

    if (s->saved >= IMX6_SD_SLOTS || s->suspect > NO_SLOT) {
        return stb_snapshot_refuse("card", "the slot is impossible");
    }
    if (s->saved != slot_now(s) && !s->may_move) {
        return stb_snapshot_refuse("card", "it was in slot %u", s->saved + 1);
    }
    /* The hosts have their own state, so they are not told. */
    if (s->saved != slot_now(s)) {
        qdev_set_parent_bus(s->card->device, stb_card_bus(s->imx6, s->saved),
                            &error_abort);
        s->options->sd_slot = s->saved + 1;
    }
    s->chosen = s->saved;
    return 0;
}

static const VMStateDescription slot_vmstate = {
    .name = "stb-card-slot",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = slot_pre_save,
    .post_load = slot_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8(saved, StbSlot),
            VMSTATE_UINT8(suspect, StbSlot),
            VMSTATE_UINT8(looks, StbSlot),
            VMSTATE_BOOL(first_stage, StbSlot),
            VMSTATE_BOOL(moved, StbSlot),
            VMSTATE_TIMER_PTR(timer, StbSlot),
            VMSTATE_END_OF_LIST(),
        },
};

StbSlot *stb_slot_new(const StbImx6 *imx6, const StbCard *card,
                      StbBootOptions *options, bool may_move)
{
    StbSlot *s = g_new0(StbSlot, 1);

    s->imx6 = imx6;
    s->card = card;
    s->options = options;
    s->first = s->chosen = slot_now(s);
    s->may_move = may_move;
    s->timer = timer_new_ms(QEMU_CLOCK_VIRTUAL, slot_look, s);
    stb_card_stop_on_command(card, s->timer);
    vmstate_register(NULL, 0, &slot_vmstate, s);
    return s;
}
