/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Chips at the edges of what the engine takes: two with no hook, one with every
 * hook, and "odd", which has the mistake that $MISTAKE names.
 */
#include "stb/switch.h"

#define MISTAKE(name) (!g_strcmp0(g_getenv("MISTAKE"), name))
#define WITH(name, statement)                                                  \
    do {                                                                       \
        if (MISTAKE(name)) {                                                   \
            statement;                                                         \
        }                                                                      \
    } while (0)

enum {
    IN,
    OUT
};

typedef struct Large {
    StbSwitch sw;
    uint64_t extra;
} Large;

static const StbReg regs[STB_MAX_REGS + 1] = {
    { "FIRST", .fields = { { "ALL", 0, 8 } } },
    { "SECOND", .fields = { { "ALL", 0, 8 } } },
};

static const StbPortInfo ports[STB_SWITCH_MAX_PORTS + 1] = {
    [IN] = { "in", .inputs = STB_PIN(CVBS) },
    [OUT] = { "out", .outputs = STB_PIN(CVBS) | STB_PIN(FAST) },
};

static StbChipInfo least(const char *name, uint8_t address)
{
    return (StbChipInfo){
        .name = name,
        .compatible = name,
        .first_address = address,
        .last_address = address,
        .regs = regs,
        .reg_count = 2,
        .ports = ports,
        .port_count = 2,
    };
}

static void hooked_class_init(DeviceClass *dc)
{
    dc->desc = "set by its hook";
}

static bool hooked_realize(StbChip *chip, Error **errp)
{
    object_property_add_uint8_ptr(OBJECT(chip), "first", chip->regs,
                                  OBJ_PROP_FLAG_READ);
    return true;
}

static void hooked_route(StbChip *chip)
{
    chip->node.ports[OUT].out.fast = chip->regs[0];
}

static void hooked_sense(StbChip *chip)
{
    stb_chip_set(chip, 1, chip->regs[0] + 1);
}

static bool hooked_interrupting(StbChip *chip)
{
    return chip->regs[0];
}

static void odd_plan(const StbSwitch *sw, StbPlan *plan)
{
    StbPath *path = stb_plan_enable(plan, STB_PAD(OUT, CVBS));

    for (int i = 0; i < STB_PATH_TAPS && MISTAKE("many-taps"); i++) {
        stb_path_add(path, STB_PAD(IN, CVBS), STB_UNITY);
    }
    stb_path_add(path, STB_PAD(IN, CVBS), STB_UNITY);
    WITH("stray-input", stb_path_add(path, STB_PAD(9, CVBS), STB_UNITY));
    WITH("stray-output", stb_plan_enable(plan, STB_PAD(20, CVBS)));
    WITH("slow-as-video", stb_path_add(path, STB_PAD(IN, SLOW), STB_UNITY));
    WITH("slow-code", stb_plan_slow(plan, OUT, 4));
}

static void odd_detect(StbSwitch *sw)
{
    WITH("stray-register", stb_chip_set(&sw->chip, 40, 1));
    WITH("stray-sync", stb_switch_sync(sw, 4, STB_PAD(IN, CVBS)));
    WITH("mute-sync", stb_switch_sync(sw, 0, STB_PAD_MUTE));
    WITH("stray-load", stb_switch_load(sw, 2, OUT));
    WITH("stray-slow", stb_switch_slow(sw, 2));
}

static bool odd_realize(StbChip *chip, Error **errp)
{
    return !MISTAKE("silent-realize");
}

static void odd_spoil_identity(StbChipInfo *chip)
{
    WITH("no-name", chip->name = NULL);
    WITH("bad-name", chip->name = "o d d");
    WITH("qemu-name", chip->name = "tmp105");
    WITH("our-name", chip->name = "max9598");
    WITH("no-compatible", chip->compatible = NULL);
    WITH("same-compatible", chip->compatible = "maxim,max9598");
    WITH("no-addresses", chip->first_address = chip->last_address = 0);
    WITH("wide-address", chip->last_address = 0x94);
    WITH("backwards-addresses", chip->first_address = 0x60);
    WITH("stray-default", chip->default_address = 0x60);
}

static void odd_spoil_tables(StbChipInfo *chip)
{
    static const StbReg wide[2] = { { "R", .fields = { { "WIDE", 4, 5 } } } };
    static const StbPortInfo unnamed[2] = { { "in" } };
    static const StbPortInfo twins[2] = { { "in" }, { "in" } };
    static const char *const faults[] = { NULL };
    static const VMStateDescription empty;
    static VMStateField fields[] = { VMSTATE_UINT64(extra, Large),
                                     VMSTATE_END_OF_LIST() };
    static const VMStateDescription large = { .fields = fields };

    WITH("no-regs", chip->regs = NULL);
    WITH("no-reg-count", chip->reg_count = 0);
    WITH("many-regs", chip->reg_count = ARRAY_SIZE(regs));
    WITH("wide-field", chip->regs = wide);
    WITH("no-ports", chip->ports = NULL);
    WITH("no-port-count", chip->port_count = 0);
    WITH("many-ports", chip->port_count = ARRAY_SIZE(ports));
    WITH("unnamed-port", chip->ports = unnamed);
    WITH("twin-ports", chip->ports = twins);
    WITH("bad-irq", chip->irq_pin = 7);
    WITH("bad-faults", chip->faults = faults);
    WITH("empty-vmsd", chip->vmsd = &empty);
    WITH("large-vmsd", chip->vmsd = &large);
}

static void odd_register(void)
{
    static StbChipInfo bare;
    StbSwitchInfo hooked = { least("hooked", 0x52) };
    StbSwitchInfo odd = { least("odd", 0x53), odd_plan, odd_detect };

    bare = least("bare-chip", 0x50);
    WITH("small-instance", (bare.name = "odd", bare.instance_size = 1));
    stb_chip_register(&bare);
    stb_switch_register(&(StbSwitchInfo){ least("bare-switch", 0x51) });

    hooked.chip.irq_pin = STB_IRQ_ACTIVE_HIGH;
    hooked.chip.class_init = hooked_class_init;
    hooked.chip.realize = hooked_realize;
    hooked.chip.route = hooked_route;
    hooked.chip.sense = hooked_sense;
    hooked.chip.interrupting = hooked_interrupting;
    stb_switch_register(&hooked);

    odd.chip.realize = odd_realize;
    odd_spoil_identity(&odd.chip);
    odd_spoil_tables(&odd.chip);
    stb_switch_register(&odd);
}

type_init(odd_register)
