/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The machine stb-imx6: an i.MX6 Quad on a board that a device tree gives. */
#include "machine.h"
#include "hw/arm/boot.h"
#include "qemu/error-report.h"
#include "qemu/help_option.h"
#include "qemu/units.h"

#define TYPE_STB_MACHINE MACHINE_TYPE_NAME("stb-imx6")
OBJECT_DECLARE_SIMPLE_TYPE(StbMachine, STB_MACHINE)

#define DEFAULT_BOARD "max9526"
#define MAX_CPUS 4
/* Room in the guest's tree for the memory node and the command line. */
#define TREE_SLACK (64 * KiB)

struct StbMachine {
    MachineState parent_obj;

    char *board_name;
    StbBoard *board;
    StbImx6 imx6;
    struct arm_boot_info boot;
};

static void *machine_get_tree(const struct arm_boot_info *boot, int *size)
{
    const void *fdt = container_of(boot, StbMachine, boot)->board->fdt;
    void *copy;

    *size = (int)(fdt_totalsize(fdt) + TREE_SLACK);
    copy = g_malloc0(*size);
    fdt_open_into(fdt, copy, *size);
    return copy;
}

/* The guest starts the other cores itself, through the reset controller. */
static void machine_leave_secondary(ARMCPU *cpu,
                                    const struct arm_boot_info *boot)
{
}

static void machine_load_kernel(StbMachine *s)
{
    MachineState *machine = MACHINE(s);

    s->boot = (struct arm_boot_info){
        .loader_start = IMX6_RAM,
        .ram_size = machine->ram_size,
        .board_id = -1,
        .secure_boot = true,
        .write_secondary_boot = machine_leave_secondary,
        .secondary_cpu_reset_hook = machine_leave_secondary,
        .get_dtb = machine->kernel_filename ? machine_get_tree : NULL,
    };
    arm_load_kernel((ARMCPU *)stb_imx6_block(&s->imx6, "cpu0"), machine,
                    &s->boot);
}

static void machine_build(MachineState *machine)
{
    StbMachine *s = STB_MACHINE(machine);

    if (is_help_option(s->board_name)) {
        stb_catalog_print();
        exit(0);
    }
    s->board = stb_catalog_load(s->board_name, &error_fatal);
    stb_imx6_create(&s->imx6, machine);
    stb_board_assemble(s->board, &s->imx6, OBJECT(s), &error_fatal);
    machine_load_kernel(s);
}

static char *machine_get_board(Object *obj, Error **errp)
{
    return g_strdup(STB_MACHINE(obj)->board_name);
}

static void machine_set_board(Object *obj, const char *value, Error **errp)
{
    StbMachine *s = STB_MACHINE(obj);

    if (s->board) {
        error_setg(errp, "the board cannot change once the machine is built");
        return;
    }
    g_free(s->board_name);
    s->board_name = g_strdup(value);
}

static void machine_instance_init(Object *obj)
{
    STB_MACHINE(obj)->board_name = g_strdup(DEFAULT_BOARD);
}

static void machine_class_init(ObjectClass *oc, void *data)
{
    MachineClass *mc = MACHINE_CLASS(oc);

    mc->desc = "i.MX6 Quad set-top box (Cortex-A9)";
    mc->init = machine_build;
    mc->max_cpus = MAX_CPUS;
    mc->default_ram_size = 1 * GiB;
    mc->default_ram_id = "stb-imx6.ram";
    mc->ignore_memory_transaction_failures = true;
    object_class_property_add_str(oc, "board", machine_get_board,
                                  machine_set_board);
    object_class_property_set_description(
        oc, "board", "a built-in board, a .dtb file, or 'help' for a list");
}

static const TypeInfo machine_types[] = { {
    .name = TYPE_STB_MACHINE,
    .parent = TYPE_MACHINE,
    .instance_size = sizeof(StbMachine),
    .instance_init = machine_instance_init,
    .class_init = machine_class_init,
} };

DEFINE_TYPES(machine_types)
