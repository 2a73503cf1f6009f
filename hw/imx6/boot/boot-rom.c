/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the i.MX6's boot ROM does to start a boot loader from a card or flash.
 */
#include "boot-rom.h"
#include "hw/core/cpu.h"
#include "qemu/error-report.h"

/* The boot mode registers, from which an SPL learns where it came from. */
#define SRC_SBMR1 (IMX6_SRC + 0x04)
#define SBMR1_SD_4_BIT 0x2040
#define SBMR1_EMMC_4_BIT 0x2060
#define SBMR1_PORT_SHIFT 11
/* A flash with 24-bit addresses, on chip select 1 of ECSPI1. */
#define SBMR1_SPI_FLASH 0x18000030
#define SRC_SBMR2 (IMX6_SRC + 0x1c)
#define SBMR2_INTERNAL_BOOT 0x02000000

/* The ROM's stack lies under its exception vectors, at the top of the OCRAM. */
#define ROM_STACK 0x0093ffb8
#define GDB_REGISTER_SP 13

/* A header counts padding up to a multiple of this, which files leave out. */
#define LOADER_PADDING 4096

typedef struct BootRom {
    Notifier machine_done;
    CPUState *cpu;
    StbBootMedia media;
    uint64_t ram_size;
    BlockBackend *drive; /* that of the media which was last tried */
    StbBootImage image;
} BootRom;

static uint32_t rom_load(uint32_t address, unsigned width)
{
    uint8_t bytes[sizeof(uint32_t)] = { 0 };

    cpu_physical_memory_read(address, bytes, width);
    return ldl_le_p(bytes);
}

static void rom_store(uint32_t address, unsigned width, uint32_t value)
{
    uint8_t bytes[sizeof(uint32_t)];

    stl_le_p(bytes, value);
    cpu_physical_memory_write(address, bytes, width);
}

static bool rom_check_holds(const StbBootStep *step)
{
    uint32_t bits = rom_load(step->address, step->width) & step->value;

    switch (step->action) {
    case STB_BOOT_ALL_CLEAR:
        return bits == 0;
    case STB_BOOT_ANY_CLEAR:
        return bits != step->value;
    case STB_BOOT_ALL_SET:
        return bits == step->value;
    default:
        return bits != 0;
    }
}

static void rom_apply(const StbBootStep *step)
{
    uint32_t address = step->address;

    switch (step->action) {
    case STB_BOOT_WRITE:
        rom_store(address, step->width, step->value);
        break;
    case STB_BOOT_CLEAR:
        rom_store(address, step->width,
                  rom_load(address, step->width) & ~step->value);
        break;
    case STB_BOOT_SET:
        rom_store(address, step->width,
                  rom_load(address, step->width) | step->value);
        break;
    default:
        /* Every handshake that is modelled ends at once. */
        if (!rom_check_holds(step)) {
            qemu_log_mask(LOG_UNIMP,
                          "boot ROM: the DCD waits in vain for bits %08Xh at "
                          "%08Xh; going on\n",
                          step->value, address);
        }
    }
}

static bool rom_uses_card(const BootRom *rom)
{
    return rom->drive != rom->media.flash;
}

/* A card that is out, or has no header, gives way to a flash that has one. */
static bool rom_read_head(BootRom *rom, uint8_t *head, Error **errp)
{
    const StbBootMedia *media = &rom->media;
    bool done;

    rom->drive = media->card && (blk_bs(media->card->drive) || !media->flash)
                     ? media->card->drive
                     : media->flash;
    done = stb_card_read(rom->drive, head, STB_BOOT_HEAD_SIZE, errp);
    if (done && media->flash && !stb_boot_image_present(head)) {
        uint8_t other[STB_BOOT_HEAD_SIZE];

        if (stb_card_read(media->flash, other, sizeof(other), NULL) &&
            stb_boot_image_present(other)) {
            rom->drive = media->flash;
            memcpy(head, other, sizeof(other));
        }
    }
    return done;
}

static bool rom_read_header(BootRom *rom, Error **errp)
{
    uint8_t head[STB_BOOT_HEAD_SIZE];
    g_autoptr(GError) error = NULL;
    const char *format;

    if (!rom_read_head(rom, head, errp)) {
        return false;
    }
    if (stb_boot_image_parse(&rom->image, head, rom->ram_size, &error)) {
        return true;
    }
    format = stb_card_image_format(head);
    if (format) {
        error_setg(
            errp, "it is a %s image, not a raw one; %sgive format=%s", format,
            rom_uses_card(rom) && rom->media.card->was_packed ? "unpack it and "
                                                              : "",
            format);
    } else if (stb_card_image_packing(head) != STB_PACKING_NONE) {
        error_setg(errp, "it holds packed data; unpack that, as the machine "
                         "does so only for a card that is a whole local file");
    } else {
        error_setg(errp, "%s", error->message);
    }
    return false;
}

static uint32_t rom_boot_config(const BootRom *rom)
{
    if (!rom_uses_card(rom)) {
        return SBMR1_SPI_FLASH;
    }
    return (rom->media.card->is_emmc ? SBMR1_EMMC_4_BIT : SBMR1_SD_4_BIT) |
           (rom->media.options->sd_slot - 1) << SBMR1_PORT_SHIFT;
}

static void rom_start_watchers(const BootRom *rom)
{
    if (runstate_check(RUN_STATE_INMIGRATE)) {
        return;
    }
    stb_ddr_start(rom->media.ddr);
    if (rom_uses_card(rom)) {
        stb_slot_start(rom->media.slot, rom->image.start < IMX6_RAM);
    }
}

/* barebox runs C before it has a stack of its own. */
static void rom_jump(const BootRom *rom)
{
    uint8_t stack[sizeof(uint32_t)];

    stl_le_p(stack, ROM_STACK);
    CPU_CLASS(object_get_class(OBJECT(rom->cpu)))
        ->gdb_write_register(rom->cpu, stack, GDB_REGISTER_SP);
    cpu_set_pc(rom->cpu, rom->image.entry);
}

static bool rom_boot(BootRom *rom, Error **errp)
{
    const StbBootImage *image = &rom->image;
    g_autofree uint8_t *program = NULL;

    if (!rom_read_header(rom, errp)) {
        return false;
    }
    program = g_malloc(image->size);
    if (!stb_card_read(rom->drive, program, image->size, errp)) {
        return false;
    }
    rom_start_watchers(rom);
    rom_store(SRC_SBMR1, sizeof(uint32_t), rom_boot_config(rom));
    rom_store(SRC_SBMR2, sizeof(uint32_t), SBMR2_INTERNAL_BOOT);
    for (unsigned i = 0; i < image->step_count; i++) {
        rom_apply(&image->steps[i]);
    }
    cpu_physical_memory_write(image->start, program, image->size);
    rom_jump(rom);
    return true;
}

static const char *rom_medium(const BootRom *rom)
{
    return rom_uses_card(rom) ? "card" : "flash";
}

static void rom_report(const BootRom *rom, Error *error)
{
    error_reportf_err(error, "%s '%s': ", rom_medium(rom),
                      stb_card_file(rom->drive));
}

/* A medium that no longer boots leaves nothing to run, so the machine stops. */
static void rom_reset(void *opaque)
{
    Error *error = NULL;

    if (!rom_boot(opaque, &error)) {
        rom_report(opaque, error);
        qemu_system_shutdown_request(SHUTDOWN_CAUSE_HOST_ERROR);
    }
}

static void rom_undo_watchers(void *opaque)
{
    const BootRom *rom = opaque;

    stb_ddr_undo(rom->media.ddr);
    if (rom->media.slot) {
        stb_slot_undo(rom->media.slot);
    }
}

/* Handlers run in the order of their registration, and the devices' is first.
 */
static void rom_machine_done(Notifier *notifier, void *data)
{
    BootRom *rom = container_of(notifier, BootRom, machine_done);

    qemu_register_reset(rom_undo_watchers, rom);
    qemu_register_reset_nosnapshotload(rom_reset, rom);
}

/* What is missing can be mere room for a signature, so the loader may run. */
static void rom_warn_if_cut(const BootRom *rom)
{
    int64_t length = rom_uses_card(rom) ? rom->media.card->length
                                        : blk_getlength(rom->drive);

    if (length + LOADER_PADDING <= rom->image.size ||
        length <= rom->image.entry - rom->image.start) {
        warn_report("%s '%s': the image is cut short: it has %" PRId64
                    " bytes, but its boot loader ends at %u",
                    rom_medium(rom), stb_card_file(rom->drive), length,
                    rom->image.size);
    }
}

void stb_boot_rom_add(const StbImx6 *imx6, MachineState *machine,
                      const StbBootMedia *media)
{
    BootRom *rom = g_new0(BootRom, 1);
    Error *error = NULL;

    rom->cpu = (CPUState *)stb_imx6_block(imx6, "cpu0");
    rom->media = *media;
    rom->ram_size = machine->ram_size;
    if (!rom_read_header(rom, &error)) {
        rom_report(rom, error);
        exit(1);
    }
    rom_warn_if_cut(rom);
    rom->machine_done.notify = rom_machine_done;
    qemu_add_machine_init_done_notifier(&rom->machine_done);
}
