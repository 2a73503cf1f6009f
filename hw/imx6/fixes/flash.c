/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SST25VF016B erases the sector or block that holds an address. QEMU's
 * starts at the address itself, and can run over the end of its buffer. So the
 * address is rounded down as its last byte arrives.
 */
#include "fixes.h"
#include "hw/ssi/ssi.h"
#include "qemu/units.h"
#include "stb/plugin.h"

static uint32_t (*stock_transfer)(SSIPeripheral *flash, uint32_t byte);

/* Where in the chip's state these are. */
static size_t command_at, bytes_at, count_at, needed_at;

/* The second code of each has an address of four bytes. 0 is for no erase. */
static uint32_t flash_erase_size(uint8_t command)
{
    switch (command) {
    case 0x20:
    case 0x21:
        return 4 * KiB;
    case 0x52:
    case 0x5c:
        return 32 * KiB;
    case 0xd8:
    case 0xdc:
        return 64 * KiB;
    default:
        return 0;
    }
}

static uint32_t flash_transfer(SSIPeripheral *flash, uint32_t byte)
{
    uint8_t *state = (uint8_t *)flash;
    uint32_t size = flash_erase_size(state[command_at]);
    uint32_t count = ldl_he_p(state + count_at);

    if (size && (count == 2 || count == 3) && count + 1 == state[needed_at]) {
        state[bytes_at + count - 1] &= -size >> 8;
        byte = 0;
    }
    return stock_transfer(flash, byte);
}

void stb_flash_correct(void)
{
    ObjectClass *chip = object_class_by_name(IMX6_FLASH_TYPE);
    SSIPeripheralClass *ssi = SSI_PERIPHERAL_CLASS(chip);

    command_at = stb_saved_field(chip, "cmd_in_progress");
    bytes_at = stb_saved_field(chip, "data");
    count_at = stb_saved_field(chip, "len");
    needed_at = stb_saved_field(chip, "needed_bytes");
    stock_transfer = ssi->transfer;
    ssi->transfer = flash_transfer;
}
