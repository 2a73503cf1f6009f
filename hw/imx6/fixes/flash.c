/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Corrects QEMU's SST25VF016B, the SPI flash. */
#include "fixes.h"
#include "hw/ssi/ssi.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "stb/plugin.h"

/* How the chip's state starts. QEMU keeps its structure to itself. */
typedef struct FlashStart {
    SSIPeripheral parent_obj;
    BlockBackend *drive;
    uint8_t *contents;
    uint32_t size;
} FlashStart;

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

/*
 * The chip erases the sector or block that holds an address. QEMU's starts at
 * the address itself, and can run over the end of its buffer. So the address is
 * rounded down as its last byte arrives.
 */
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

/* QEMU 10 skips a file's holes, where the guest would see the host's heap. */
static void flash_read_holes(DeviceState *device)
{
    const FlashStart *flash = (FlashStart *)device;
    BlockBackend *drive = blk_by_dev(device);
    int error;

    if (!drive) {
        return;
    }
    if (flash->drive != drive || flash->size != IMX6_FLASH_SIZE) {
        error_report("-drive if=mtd: this QEMU's flash has an unknown layout");
        exit(1);
    }
    error = blk_pread(drive, 0, flash->size, flash->contents, 0);
    if (error < 0) {
        error_report("-drive if=mtd: cannot read it: %s", strerror(-error));
        exit(1);
    }
}

void stb_flash_correct(const StbImx6 *imx6)
{
    ObjectClass *chip = object_get_class(OBJECT(imx6->flash));
    SSIPeripheralClass *ssi = SSI_PERIPHERAL_CLASS(chip);

    command_at = stb_saved_field(chip, "cmd_in_progress");
    bytes_at = stb_saved_field(chip, "data");
    count_at = stb_saved_field(chip, "len");
    needed_at = stb_saved_field(chip, "needed_bytes");
    stock_transfer = ssi->transfer;
    ssi->transfer = flash_transfer;
    flash_read_holes(imx6->flash);
}
