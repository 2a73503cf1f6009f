/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A chip's side of the I2C bus: the register pointer, reads and writes. */
#include "internal.h"

static void chip_store(StbChip *chip, const StbTrace *trace, unsigned address,
                       uint8_t value)
{
    const StbReg *reg = &chip->info->regs[address];

    if (trace->enabled && reg->name) {
        g_autoptr(GString) fields = g_string_new("");

        stb_reg_describe_change(fields, reg, chip->regs[address], value);
        stb_trace(trace, "%s (%02Xh) %02Xh->%02Xh%s", reg->name, address,
                  chip->regs[address], value, fields->str);
    }
    chip->regs[address] = value;
}

void stb_chip_set(StbChip *chip, unsigned reg, uint8_t value)
{
    if (reg >= chip->info->reg_count) {
        stb_chip_refuse(chip->info,
                        "stb_chip_set(): register %02Xh is beyond .reg_count",
                        reg);
    }
    if (chip->regs[reg] != value) {
        chip_store(chip, &chip->traces->status, reg, value);
    }
}

static void chip_write(StbChip *chip, unsigned address, uint8_t value)
{
    const StbReg *reg = &chip->info->regs[address];
    uint8_t mask = stb_reg_mask(reg);
    uint8_t old = chip->regs[address];

    chip_store(chip, &chip->traces->write, address,
               (value & mask) | (reg->reset & ~mask));
    if (chip->info->written) {
        chip->info->written(chip, address, old);
    }
}

static int chip_send(I2CSlave *i2c, uint8_t value)
{
    StbChip *chip = STB_CHIP(i2c);
    const StbChipInfo *info = chip->info;
    unsigned address = chip->pointer;

    if (chip->wants_pointer) {
        chip->wants_pointer = false;
        chip->pointer = value;
        return 0;
    }
    if (address >= info->reg_count - info->no_pointer) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "%s: write of %02Xh past the last register is dropped\n",
                      info->name, value);
        return 0;
    }
    chip->pointer++;
    if (!stb_reg_check_write(info->name, &info->regs[address], address,
                             value)) {
        return 0;
    }
    if (info->write_at_stop) {
        chip->held[address] = value;
        chip->held_mask |= 1U << address;
    } else {
        chip_write(chip, address, value);
        stb_net_update();
    }
    return 0;
}

static uint8_t chip_recv(I2CSlave *i2c)
{
    StbChip *chip = STB_CHIP(i2c);
    const StbChipInfo *info = chip->info;
    unsigned address = info->no_pointer ? info->reg_count - 1 : chip->pointer;
    uint8_t value;

    if (address >= info->reg_count) {
        return 0xff;
    }
    chip->pointer = address + 1;
    value = chip->regs[address];
    if (chip->traces->read.enabled && info->regs[address].name) {
        g_autoptr(GString) fields = g_string_new("");

        stb_reg_describe(fields, &info->regs[address], value);
        stb_trace(&chip->traces->read, "%s (%02Xh) %02Xh%s",
                  info->regs[address].name, address, value, fields->str);
    }
    if (info->was_read) {
        info->was_read(chip, address);
        stb_chip_update_irq(chip);
    }
    return value;
}

static void chip_stop(StbChip *chip)
{
    if (chip->info->stop_clears_pointer) {
        chip->pointer = 0;
    }
    if (!chip->held_mask) {
        return;
    }
    for (; chip->held_mask; chip->held_mask &= chip->held_mask - 1) {
        unsigned address = ctz32(chip->held_mask);

        chip_write(chip, address, chip->held[address]);
    }
    stb_net_update();
}

static int chip_event(I2CSlave *i2c, enum i2c_event event)
{
    StbChip *chip = STB_CHIP(i2c);

    chip->wants_pointer = event == I2C_START_SEND && !chip->info->no_pointer;
    if (event == I2C_START_SEND && chip->info->no_pointer) {
        chip->pointer = 0;
    } else if (event == I2C_FINISH) {
        chip_stop(chip);
        stb_chip_try_power_cycle(chip);
    }
    return 0;
}

void stb_chip_bus_class_init(I2CSlaveClass *sc)
{
    sc->event = chip_event;
    sc->send = chip_send;
    sc->recv = chip_recv;
}
