/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * QEMU's uSDHC is a standard SD host in all but a few registers. That satisfies
 * Linux, which uses ADMA, but boot loaders rely on what follows.
 */
#include "window.h"
#include "exec/address-spaces.h"
#include "hw/registerfields.h"
#include "qemu/units.h"
#include "stb/imx6-map.h"

/* clang-format off */
REG32(DS_ADDR, 0x00)
REG32(BLK_ATT, 0x04)
    FIELD(BLK_ATT, BLKSIZE, 0, 12)
    FIELD(BLK_ATT, BLKCNT, 16, 16)
REG32(CMD_XFR_TYP, 0x0c) /* QEMU reads MIX_CTRL back in its low half */
    FIELD(CMD_XFR_TYP, DPSEL, 21, 1)
REG32(DATA_BUFF_ACC_PORT, 0x20)
REG32(PRES_STATE, 0x24)
    FIELD(PRES_STATE, BWEN, 10, 1)
    FIELD(PRES_STATE, BREN, 11, 1)
REG32(PROT_CTRL, 0x28)
    FIELD(PROT_CTRL, DMASEL, 8, 2)
REG32(SYS_CTRL, 0x2c)
    FIELD(SYS_CTRL, RSTA, 24, 1)
REG32(INT_STATUS, 0x30)
    FIELD(INT_STATUS, TC, 1, 1)
    FIELD(INT_STATUS, DINT, 3, 1)
    FIELD(INT_STATUS, BWR, 4, 1)
    FIELD(INT_STATUS, BRR, 5, 1)
REG32(INT_STATUS_EN, 0x34)
REG32(MIX_CTRL, 0x48)
    FIELD(MIX_CTRL, DMAEN, 0, 1)
    FIELD(MIX_CTRL, DTDSEL, 4, 1)
/* clang-format on */

/* A standard host's clock enables are reserved bits here, which read as 1. */
#define SYS_CTRL_CLOCKS_ON 0x0f
#define INT_STATUS_EN_RESET 0x157f513f
/* A standard host pauses its simple DMA here. The uSDHC does not. */
#define DMA_BOUNDARY (512 * KiB)
#define MAX_BLOCK_SIZE 4096

static bool usdhc_uses_simple_dma(const StbWindow *host)
{
    return FIELD_EX32(stb_window_read(host, A_CMD_XFR_TYP), MIX_CTRL, DMAEN) &&
           !FIELD_EX32(stb_window_read(host, A_PROT_CTRL), PROT_CTRL, DMASEL);
}

/* The data reaches memory only, so that it cannot start another command. */
static void usdhc_access_memory(hwaddr address, uint8_t *block, unsigned size,
                                bool to_memory)
{
    address_space_rw(&address_space_memory, address,
                     (MemTxAttrs){ .memory = true }, block, size, to_memory);
}

static void usdhc_move_block(const StbWindow *host, hwaddr address,
                             unsigned size, bool from_card)
{
    uint8_t block[MAX_BLOCK_SIZE] = { 0 };

    if (!from_card) {
        usdhc_access_memory(address, block, size, false);
    }
    for (unsigned at = 0; at < size; at += sizeof(uint32_t)) {
        if (from_card) {
            stl_le_p(block + at, stb_window_read(host, A_DATA_BUFF_ACC_PORT));
        } else {
            stb_window_write(host, A_DATA_BUFF_ACC_PORT, ldl_le_p(block + at));
        }
    }
    if (from_card) {
        usdhc_access_memory(address, block, size, true);
    }
}

/* Does the command's DMA through the data port. */
static void usdhc_pump(const StbWindow *host, uint32_t command)
{
    uint32_t mode = (uint16_t)stb_window_read(host, A_CMD_XFR_TYP);
    uint32_t blocks = stb_window_read(host, A_BLK_ATT);
    uint32_t address = stb_window_read(host, A_DS_ADDR);
    unsigned size = FIELD_EX32(blocks, BLK_ATT, BLKSIZE);

    stb_window_write(host, A_MIX_CTRL, mode & ~R_MIX_CTRL_DMAEN_MASK);
    stb_window_write(host, A_CMD_XFR_TYP, command & ~R_MIX_CTRL_DMAEN_MASK);
    for (unsigned i = 0; i < FIELD_EX32(blocks, BLK_ATT, BLKCNT) &&
                         stb_window_read(host, A_PRES_STATE) &
                             (R_PRES_STATE_BWEN_MASK | R_PRES_STATE_BREN_MASK);
         i++) {
        usdhc_move_block(host, address + i * size, size,
                         FIELD_EX32(mode, MIX_CTRL, DTDSEL));
    }
    stb_window_write(host, A_INT_STATUS,
                     R_INT_STATUS_BWR_MASK | R_INT_STATUS_BRR_MASK);
    stb_window_write(host, A_MIX_CTRL, mode);
}

/* QEMU pauses only a transfer that also starts at a boundary, and for good. */
static void usdhc_write_command(const StbWindow *host, hwaddr offset,
                                uint32_t value)
{
    if (FIELD_EX32(value, CMD_XFR_TYP, DPSEL) && usdhc_uses_simple_dma(host) &&
        stb_window_read(host, A_DS_ADDR) % DMA_BOUNDARY == 0) {
        usdhc_pump(host, value);
    } else {
        stb_window_write(host, A_CMD_XFR_TYP, value);
    }
}

static void usdhc_write_system_control(const StbWindow *host, hwaddr offset,
                                       uint32_t value)
{
    stb_window_write(host, A_SYS_CTRL, value | SYS_CTRL_CLOCKS_ON);
    if (FIELD_EX32(value, SYS_CTRL, RSTA)) {
        stb_window_write(host, A_INT_STATUS_EN, INT_STATUS_EN_RESET);
    }
}

/* A simple DMA ends with DINT as well as TC. */
static uint32_t usdhc_read_status(const StbWindow *host, hwaddr offset)
{
    uint32_t status = stb_window_read(host, A_INT_STATUS);

    if (FIELD_EX32(status, INT_STATUS, TC) && usdhc_uses_simple_dma(host)) {
        status |=
            stb_window_read(host, A_INT_STATUS_EN) & R_INT_STATUS_DINT_MASK;
    }
    return status;
}

void stb_usdhc_correct(void)
{
    static const StbCorrection corrections[] = {
        { "CMD_XFR_TYP", A_CMD_XFR_TYP, .write = usdhc_write_command },
        { "SYS_CTRL", A_SYS_CTRL, .write = usdhc_write_system_control },
        { "INT_STATUS", A_INT_STATUS, .read = usdhc_read_status },
    };

    for (unsigned slot = 0; slot < IMX6_SD_SLOTS; slot++) {
        for (size_t i = 0; i < ARRAY_SIZE(corrections); i++) {
            stb_window_add(&corrections[i], IMX6_USDHC(slot));
        }
    }
}
