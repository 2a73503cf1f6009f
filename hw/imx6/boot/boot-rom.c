/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the i.MX6's boot ROM does when the fuses select an SD card. */
#include "card.h"
#include "exec/address-spaces.h"
#include "hw/core/cpu.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "stb/boot-image.h"
#include "stb/imx6.h"

/* The boot mode registers, from which an SPL learns where it came from. */
#define SRC_SBMR1 (IMX6_SRC + 0x04)
#define SBMR1_SD_4_BIT 0x2040
#define SBMR1_PORT_SHIFT 11
#define SRC_SBMR2 (IMX6_SRC + 0x1c)
#define SBMR2_INTERNAL_BOOT 0x02000000

/* The ROM's stack lies under its exception vectors, at the top of the OCRAM. */
#define ROM_STACK 0x0093ffb8
#define GDB_REGISTER_SP 13

#define SMALLEST_DDR (64 * MiB)

typedef struct BootRom {
    Notifier machine_done;
    CPUState *cpu;
    BlockBackend *card;
    unsigned slot;
    uint64_t ram_size;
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

static bool rom_read_header(BootRom *rom, Error **errp)
{
    uint8_t head[STB_BOOT_HEAD_SIZE];
    g_autoptr(GError) error = NULL;

    if (!stb_card_read(rom->card, head, sizeof(head), errp)) {
        return false;
    }
    if (!stb_boot_image_parse(&rom->image, head, rom->ram_size, &error)) {
        error_setg(errp, "%s", error->message);
        return false;
    }
    return true;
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
    if (!stb_card_read(rom->card, program, image->size, errp)) {
        return false;
    }
    rom_store(SRC_SBMR1, sizeof(uint32_t),
              SBMR1_SD_4_BIT | rom->slot << SBMR1_PORT_SHIFT);
    rom_store(SRC_SBMR2, sizeof(uint32_t), SBMR2_INTERNAL_BOOT);
    for (unsigned i = 0; i < image->step_count; i++) {
        rom_apply(&image->steps[i]);
    }
    cpu_physical_memory_write(image->start, program, image->size);
    rom_jump(rom);
    return true;
}

static void rom_report(const BootRom *rom, Error *error)
{
    error_reportf_err(error, "card '%s': ",
                      blk_bs(rom->card) ? stb_card_file(rom->card) : "");
}

/* A card that no longer boots leaves nothing to run, so the machine stops. */
static void rom_reset(void *opaque)
{
    Error *error = NULL;

    if (!rom_boot(opaque, &error)) {
        rom_report(opaque, error);
        qemu_system_shutdown_request(SHUTDOWN_CAUSE_HOST_ERROR);
    }
}

/* Handlers run in the order of their registration, and the devices' is first.
 */
static void rom_machine_done(Notifier *notifier, void *data)
{
    qemu_register_reset_nosnapshotload(
        rom_reset, container_of(notifier, BootRom, machine_done));
}

/* A DDR ignores the address lines that it lacks, which tells U-Boot its size.
 */
static void rom_mirror_ram(MachineState *machine)
{
    uint64_t size = machine->ram_size;

    if (size < SMALLEST_DDR || !is_power_of_2(size)) {
        return;
    }
    for (uint64_t at = size; at < IMX6_RAM_MAX_SIZE; at += size) {
        MemoryRegion *mirror = g_new(MemoryRegion, 1);

        memory_region_init_alias(mirror, OBJECT(machine), "ddr-mirror",
                                 machine->ram, 0,
                                 MIN(size, IMX6_RAM_MAX_SIZE - at));
        memory_region_add_subregion(get_system_memory(), IMX6_RAM + at, mirror);
    }
}

void stb_imx6_add_boot_rom(const StbImx6 *imx6, MachineState *machine,
                           BlockBackend *card, unsigned slot)
{
    BootRom *rom = g_new0(BootRom, 1);
    Error *error = NULL;

    rom->cpu = (CPUState *)stb_imx6_block(imx6, "cpu0");
    rom->card = card;
    rom->slot = slot;
    rom->ram_size = machine->ram_size;
    if (!rom_read_header(rom, &error)) {
        rom_report(rom, error);
        exit(1);
    }
    rom_mirror_ram(machine);
    rom->machine_done.notify = rom_machine_done;
    qemu_add_machine_init_done_notifier(&rom->machine_done);
}
