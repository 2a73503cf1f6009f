/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts the drives in their places, and decides what the box boots from. */
#include "boot-rom.h"
#include "qemu/config-file.h"
#include "qemu/error-report.h"
#include "qemu/option.h"

static G_NORETURN G_GNUC_PRINTF(1, 2) void boot_refuse(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    error_vreport(format, args);
    va_end(args);
    exit(1);
}

static BlockBackend *boot_drive(BlockInterfaceType type, int index)
{
    DriveInfo *info = drive_get_by_index(type, index);

    return info ? blk_by_legacy_dinfo(info) : NULL;
}

static BlockBackend *boot_flash(void)
{
    BlockBackend *flash = boot_drive(IF_MTD, 0);

    return flash && blk_bs(flash) ? flash : NULL;
}

void stb_boot_check_flash(void)
{
    BlockBackend *flash = boot_flash();

    if (flash && blk_getlength(flash) < IMX6_FLASH_SIZE) {
        g_autofree char *quoted = g_shell_quote(stb_card_file(flash));
        uint8_t head[STB_BOOT_HEAD_SIZE];

        if (stb_card_read(flash, head, sizeof(head), NULL) &&
            stb_card_image_packing(head) != STB_PACKING_NONE) {
            boot_refuse("flash '%s': the image is packed; unpack it first",
                        stb_card_file(flash));
        }
        boot_refuse("flash '%s': the file is smaller than the chip; extend it "
                    "with: truncate -s 2M %s",
                    stb_card_file(flash), quoted);
    }
}

static int boot_is_loader(void *opaque, QemuOpts *device, Error **errp)
{
    return !g_strcmp0(qemu_opt_get(device, "driver"), "loader");
}

/* Whether "-device loader" may have brought a program of the user's. */
static bool boot_has_loader_device(void)
{
    return qemu_opts_foreach(qemu_find_opts("device"), boot_is_loader, NULL,
                             NULL);
}

static bool boot_has_header(BlockBackend *drive)
{
    uint8_t head[STB_BOOT_HEAD_SIZE];

    return stb_card_read(drive, head, sizeof(head), NULL) &&
           stb_boot_image_present(head);
}

static unsigned boot_count_cards(void)
{
    unsigned count = 0;

    for (int i = 0; i < IMX6_SD_SLOTS; i++) {
        count += boot_drive(IF_SD, i) != NULL;
    }
    return count;
}

/* Returns the first card, if it has a medium. */
static const StbCard *boot_insert_cards(const StbImx6 *imx6,
                                        StbBootOptions *options, bool boots)
{
    static StbCard cards[IMX6_SD_SLOTS];
    bool has_emmc = false;

    if (options->emmc_slot && !options->slot_given && boot_count_cards() == 1) {
        options->sd_slot = options->emmc_slot;
    }
    for (int i = 0; i < IMX6_SD_SLOTS; i++) {
        unsigned slot = (options->sd_slot - 1 + i) % IMX6_SD_SLOTS;

        cards[i].drive = boot_drive(IF_SD, i);
        if (cards[i].drive) {
            cards[i].is_emmc =
                slot + 1 == options->emmc_slot && blk_bs(cards[i].drive);
            has_emmc |= cards[i].is_emmc;
            stb_card_insert(&cards[i], imx6, slot, boots && i == 0);
        }
    }
    if (options->emmc_slot && !has_emmc) {
        boot_refuse("emmc-slot=%u: no '-drive if=sd' is in that slot; the "
                    "first is in slot %u (sd-slot), and the others follow it",
                    options->emmc_slot, options->sd_slot);
    }
    return cards[0].drive && blk_bs(cards[0].drive) ? cards : NULL;
}

/* Leaves in the media only what the ROM is to try. */
static void boot_select(StbBootMedia *media)
{
    switch (media->options->source) {
    case STB_BOOT_FROM_SD:
        media->flash = NULL;
        if (!media->card) {
            boot_refuse("boot=sd: there is no card; give "
                        "-drive if=sd,format=raw,file=FILE");
        }
        break;
    case STB_BOOT_FROM_SPI:
        media->card = NULL;
        if (!media->flash) {
            boot_refuse("boot=spi: there is no flash; give "
                        "-drive if=mtd,format=raw,file=FILE");
        }
        break;
    default:
        if (media->flash && !media->card &&
            (boot_has_loader_device() || !boot_has_header(media->flash))) {
            media->flash = NULL;
        }
    }
}

/* It is no error: gdb, qtest or a snapshot may yet supply a program. */
static void boot_warn_of_nothing(const MachineState *machine)
{
    BlockBackend *flash = boot_flash();

    if (boot_has_loader_device() || machine->dumpdtb ||
        runstate_check(RUN_STATE_INMIGRATE)) {
        return;
    }
    if (flash) {
        warn_report("nothing to boot: there is no -kernel and no card, and "
                    "flash '%s' has no i.MX boot header at byte 1024",
                    stb_card_file(flash));
    } else if (!qtest_enabled()) {
        warn_report("nothing to boot: give -kernel, a card (-drive if=sd) or "
                    "a flash (-drive if=mtd)");
    }
}

/* Warns if the card is cut short, and returns its boot loader's tree. */
static void *boot_inspect(const StbBootMedia *media)
{
    const StbCard *card = media->card;
    bool from_card = card && boot_has_header(card->drive);
    g_autofree uint8_t *start = g_malloc(STB_CARD_START_SIZE);
    const char *cut;
    uint64_t end;
    void *tree;

    stb_card_read(from_card ? card->drive : media->flash, start,
                  STB_CARD_START_SIZE, &error_fatal);
    tree = stb_card_image_tree(start);
    if (!from_card) {
        return tree;
    }
    cut = stb_card_image_cut(start, card->length, &end);
    if (cut) {
        warn_report("card '%s': the image is cut short: it has %" PRId64
                    " bytes, but its %s ends at %" PRIu64,
                    stb_card_file(card->drive), card->length, cut, end);
    }
    if (tree) {
        stb_slot_follow_tree(media->slot, tree);
    }
    return tree;
}

bool stb_boot_setup(const StbImx6 *imx6, MachineState *machine,
                    StbBootOptions *options, void **loader_tree)
{
    bool has_kernel = machine->kernel_filename;
    StbBootMedia media = { .options = options, .flash = boot_flash() };

    *loader_tree = NULL;
    if (has_kernel && options->source != STB_BOOT_FROM_ANY) {
        boot_refuse("boot: -kernel takes the boot ROM's place, so give only "
                    "one of the two");
    }
    media.card = boot_insert_cards(
        imx6, options, !has_kernel && options->source != STB_BOOT_FROM_SPI);
    if (has_kernel) {
        return false;
    }
    boot_select(&media);
    if (!media.card && !media.flash) {
        boot_warn_of_nothing(machine);
        return false;
    }
    if (media.card) {
        media.slot = stb_slot_new(imx6, media.card, options,
                                  !options->slot_given && !options->emmc_slot &&
                                      boot_count_cards() == 1);
    }
    media.ddr = stb_ddr_new(machine);
    stb_boot_rom_add(imx6, machine, &media);
    *loader_tree = boot_inspect(&media);
    return true;
}
