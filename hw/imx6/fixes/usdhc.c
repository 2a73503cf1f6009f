/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * QEMU's uSDHC is a standard SD host in all but a few registers, and loses data
 * under drivers that count on the differences. This takes over its registers.
 * Commands, the data port and ADMA2 remain QEMU's, with their state.
 */
#include "fixes.h"
#include "hw/sd/sdhci.h"
#include "migration/vmstate.h"

/* clang-format off */
REG32(DS_ADDR, 0x00)
REG32(BLK_ATT, 0x04)
    FIELD(BLK_ATT, BLKSIZE, 0, 12)
    FIELD(BLK_ATT, BLKCNT, 16, 16)
REG32(CMD_XFR_TYP, 0x0c)
    FIELD(CMD_XFR_TYP, COMMAND, 16, 16)
    FIELD(CMD_XFR_TYP, DPSEL, 21, 1)
    FIELD(CMD_XFR_TYP, RESERVED, 30, 2)
REG32(DATA_BUFF_ACC_PORT, 0x20)
REG32(PRES_STATE, 0x24)
    FIELD(PRES_STATE, CDIHB, 1, 1)
    FIELD(PRES_STATE, BWEN, 10, 1)
    FIELD(PRES_STATE, BREN, 11, 1)
REG32(PROT_CTRL, 0x28)
    FIELD(PROT_CTRL, DMASEL, 8, 2)
REG32(SYS_CTRL, 0x2c)
    FIELD(SYS_CTRL, CLOCKS, 0, 24)
    FIELD(SYS_CTRL, RSTA, 24, 1)
    FIELD(SYS_CTRL, RSTC, 25, 1)
    FIELD(SYS_CTRL, RSTD, 26, 1)
REG32(INT_STATUS, 0x30)
    FIELD(INT_STATUS, CC, 0, 1)
    FIELD(INT_STATUS, TC, 1, 1)
    FIELD(INT_STATUS, DINT, 3, 1)
    FIELD(INT_STATUS, BWR, 4, 1)
    FIELD(INT_STATUS, BRR, 5, 1)
    FIELD(INT_STATUS, DTOE, 20, 1)
    FIELD(INT_STATUS, AC12E, 24, 1)
    FIELD(INT_STATUS, STOCK_DMAE, 25, 1) /* where a standard host has it */
    FIELD(INT_STATUS, DMAE, 28, 1)
REG32(INT_STATUS_EN, 0x34)
REG32(INT_SIGNAL_EN, 0x38)
REG32(WTMK_LVL, 0x44)
    FIELD(WTMK_LVL, RD_WML, 0, 8)
    FIELD(WTMK_LVL, WR_WML, 16, 8)
REG32(MIX_CTRL, 0x48)
    FIELD(MIX_CTRL, DMAEN, 0, 1)
    FIELD(MIX_CTRL, BCEN, 1, 1)
    FIELD(MIX_CTRL, AC12EN, 2, 1)
    FIELD(MIX_CTRL, DTDSEL, 4, 1)
    FIELD(MIX_CTRL, MSBSEL, 5, 1)
    FIELD(MIX_CTRL, AC23EN, 7, 1)
/* clang-format on */

/* A standard host's clock enables are reserved bits here, which read as 1. */
#define SYS_CTRL_CLOCKS_ON 0x0f
#define PROT_CTRL_LITTLE_ENDIAN 0x20
#define INT_STATUS_EN_RESET 0x157f513f
#define WTMK_LVL_RESET 0x08100810
/* The bits of MIX_CTRL that a standard host has in its transfer mode. */
#define MIX_CTRL_STANDARD 0x37
#define AUTO_COMMAND_TIMEOUT 0x02
#define SET_BLOCK_COUNT 0x171a0000 /* CMD23, with a checked short response */
#define MAX_BLOCK_SIZE 4096
#define WORD sizeof(uint32_t)

typedef struct Usdhc {
    SDHCIState *stock;
    const MemoryRegionOps *stock_ops;
    unsigned slot;
    uint32_t mix_ctrl;
    uint32_t wtmk_lvl;
    bool in_use; /* there has been an access since the machine's reset */
} Usdhc;

static uint32_t usdhc_get(const Usdhc *s, hwaddr offset)
{
    return s->stock_ops->read(s->stock, offset, WORD);
}

static void usdhc_put(const Usdhc *s, hwaddr offset, uint32_t value)
{
    s->stock_ops->write(s->stock, offset, value, WORD);
}

/* Sets those of these status bits that are enabled. */
static void usdhc_signal(const Usdhc *s, uint32_t status)
{
    s->stock->norintsts |= status & s->stock->norintstsen;
    s->stock->errintsts |= status >> 16 & s->stock->errintstsen;
    usdhc_put(s, A_INT_STATUS, 0); /* updates the interrupt line */
}

static uint32_t usdhc_move_bit(uint32_t value, uint32_t from, uint32_t to)
{
    return (value & ~(from | to)) | (value & from ? to : 0);
}

static void usdhc_put_interrupts(const Usdhc *s, hwaddr offset, uint32_t value)
{
    usdhc_put(s, offset,
              usdhc_move_bit(value, R_INT_STATUS_DMAE_MASK,
                             R_INT_STATUS_STOCK_DMAE_MASK));
}

static bool usdhc_uses_simple_dma(const Usdhc *s)
{
    return FIELD_EX32(s->mix_ctrl, MIX_CTRL, DMAEN) &&
           !FIELD_EX32(usdhc_get(s, A_PROT_CTRL), PROT_CTRL, DMASEL);
}

/* QEMU resets every register to 0. */
static void usdhc_finish_reset(Usdhc *s)
{
    s->mix_ctrl = 0;
    s->wtmk_lvl = WTMK_LVL_RESET;
    usdhc_put(s, A_SYS_CTRL, IMX6_USDHC_SYS_CTRL_RESET);
    usdhc_put_interrupts(s, A_INT_STATUS_EN, INT_STATUS_EN_RESET);
}

/*
 * The machine resets QEMU's block after us, so the rest waits for an access.
 * If the clocks run by then, a snapshot without our section has been loaded.
 * So nothing may touch a register during the reset that comes before a load.
 */
static void usdhc_begin_access(Usdhc *s)
{
    if (s->in_use) {
        return;
    }
    s->in_use = true;
    if (!s->stock->clkcon) {
        usdhc_finish_reset(s);
        return;
    }
    s->mix_ctrl = s->stock->trnmod;
    s->wtmk_lvl = 0;
    if (FIELD_EX32(s->stock->norintsts, INT_STATUS, TC) &&
        usdhc_uses_simple_dma(s)) {
        usdhc_signal(s, R_INT_STATUS_DINT_MASK);
    }
}

static void usdhc_reset_data(const Usdhc *s)
{
    timer_del(s->stock->transfer_timer);
    usdhc_put(s, A_SYS_CTRL, usdhc_get(s, A_SYS_CTRL) | R_SYS_CTRL_RSTD_MASK);
}

static void usdhc_fail(const Usdhc *s, uint32_t error, const char *why)
{
    qemu_log_mask(LOG_GUEST_ERROR, "usdhc%u: %s\n", s->slot + 1, why);
    usdhc_reset_data(s);
    usdhc_signal(s, error);
}

/* The data reaches memory only, so that it cannot start another command. */
static bool usdhc_access_memory(const Usdhc *s, uint8_t *block, unsigned size,
                                bool to_memory)
{
    return address_space_rw(&address_space_memory, s->stock->sdmasysad,
                            (MemTxAttrs){ .memory = true }, block, size,
                            to_memory) == MEMTX_OK;
}

static bool usdhc_move_block(const Usdhc *s, unsigned size, bool from_card)
{
    uint8_t block[MAX_BLOCK_SIZE];

    if (!from_card && !usdhc_access_memory(s, block, size, false)) {
        return false;
    }
    for (unsigned at = 0; at < size; at += WORD) {
        unsigned bytes = MIN(size - at, WORD);

        if (from_card) {
            stl_le_p(block + at,
                     s->stock_ops->read(s->stock, A_DATA_BUFF_ACC_PORT, bytes));
        } else {
            s->stock_ops->write(s->stock, A_DATA_BUFF_ACC_PORT,
                                ldl_le_p(block + at), bytes);
        }
    }
    return !from_card || usdhc_access_memory(s, block, size, true);
}

/*
 * Does a simple DMA through the data port. A standard host's would pause at
 * each 512 KiB for a new address, and the uSDHC's does not.
 */
static void usdhc_pump(const Usdhc *s)
{
    SDHCIState *stock = s->stock;
    unsigned size = FIELD_EX32(stock->blksize, BLK_ATT, BLKSIZE);
    bool from_card = FIELD_EX32(stock->trnmod, MIX_CTRL, DTDSEL);
    uint32_t ready =
        from_card ? R_PRES_STATE_BREN_MASK : R_PRES_STATE_BWEN_MASK;
    unsigned blocks =
        FIELD_EX32(stock->trnmod, MIX_CTRL, MSBSEL) ? stock->blkcnt : 1;

    for (; blocks && stock->prnsts & ready; blocks--) {
        if (!usdhc_move_block(s, size, from_card)) {
            usdhc_fail(s, R_INT_STATUS_STOCK_DMAE_MASK,
                       "DS_ADDR points at no memory");
            return;
        }
        stock->sdmasysad += size;
    }
    usdhc_put(s, A_INT_STATUS, R_INT_STATUS_BWR_MASK | R_INT_STATUS_BRR_MASK);
    if (FIELD_EX32(stock->prnsts, PRES_STATE, CDIHB)) {
        usdhc_fail(s, R_INT_STATUS_DTOE_MASK,
                   "a simple DMA has no end: BCEN or BLKCNT is 0");
    } else {
        usdhc_signal(s, R_INT_STATUS_DINT_MASK);
    }
}

/* DS_ADDR doubles as the argument of this command, unless it is an address. */
static bool usdhc_set_block_count(const Usdhc *s)
{
    SDHCIState *stock = s->stock;
    uint32_t argument = stock->argument;

    stock->argument =
        usdhc_uses_simple_dma(s) ? stock->blkcnt : stock->sdmasysad;
    stock->rspreg[0] = 0;
    usdhc_put(s, A_CMD_XFR_TYP, SET_BLOCK_COUNT);
    stock->argument = argument;
    if (!stock->rspreg[0]) {
        stock->acmd12errsts = AUTO_COMMAND_TIMEOUT;
        usdhc_put(s, A_INT_STATUS, ~UINT16_MAX | R_INT_STATUS_CC_MASK);
        usdhc_fail(s, R_INT_STATUS_AC12E_MASK,
                   "AC23EN is 1, but the card does not answer CMD23");
        return false;
    }
    return true;
}

/* A transfer keeps the mode that MIX_CTRL had at its command. */
static void usdhc_start_transfer(const Usdhc *s, uint32_t command)
{
    SDHCIState *stock = s->stock;
    uint32_t mode = s->mix_ctrl & MIX_CTRL_STANDARD;
    bool simple_dma = usdhc_uses_simple_dma(s);

    if (!FIELD_EX32(mode, MIX_CTRL, MSBSEL)) {
        mode &= ~(R_MIX_CTRL_BCEN_MASK | R_MIX_CTRL_AC12EN_MASK);
    } else if (FIELD_EX32(s->mix_ctrl, MIX_CTRL, AC23EN) &&
               !usdhc_set_block_count(s)) {
        return;
    }
    stock->trnmod = simple_dma ? mode & ~R_MIX_CTRL_DMAEN_MASK : mode;
    usdhc_put(s, A_CMD_XFR_TYP, command);
    if (FIELD_EX32(mode, MIX_CTRL, DTDSEL) &&
        FIELD_EX32(stock->prnsts, PRES_STATE, BWEN)) {
        /* QEMU turns such a read into a write. */
        usdhc_fail(s, R_INT_STATUS_DTOE_MASK, "the card sends no data");
    } else if (simple_dma && FIELD_EX32(stock->prnsts, PRES_STATE, CDIHB)) {
        usdhc_pump(s);
    }
}

static void usdhc_write_command(const Usdhc *s, uint32_t command)
{
    if (FIELD_EX32(command, CMD_XFR_TYP, RESERVED)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "usdhc%u: bit 30 or 31 of CMD_XFR_TYP is 1\n",
                      s->slot + 1);
        /* QEMU would pass them to the card, as part of the index. */
        command &= ~R_CMD_XFR_TYP_RESERVED_MASK;
    }
    /* QEMU stops the clock when a card is taken out. */
    s->stock->clkcon |= SYS_CTRL_CLOCKS_ON;
    if (!FIELD_EX32(command, CMD_XFR_TYP, DPSEL)) {
        usdhc_put(s, A_CMD_XFR_TYP, command);
    } else if (FIELD_EX32(usdhc_get(s, A_PRES_STATE), PRES_STATE, CDIHB)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "usdhc%u: a data command while PRES_STATE.CDIHB is 1\n",
                      s->slot + 1);
    } else {
        usdhc_start_transfer(s, command);
    }
}

/* QEMU takes only one of the resets at a time. */
static void usdhc_write_system_control(Usdhc *s, uint32_t value)
{
    uint32_t clocks = FIELD_EX32(value, SYS_CTRL, CLOCKS) | SYS_CTRL_CLOCKS_ON;

    if (FIELD_EX32(value, SYS_CTRL, RSTA)) {
        usdhc_put(s, A_SYS_CTRL, R_SYS_CTRL_RSTA_MASK);
        usdhc_finish_reset(s);
    }
    if (FIELD_EX32(value, SYS_CTRL, RSTD)) {
        usdhc_reset_data(s);
    }
    usdhc_put(s, A_SYS_CTRL, clocks | (value & R_SYS_CTRL_RSTC_MASK));
    usdhc_signal(s, 0);
}

/* QEMU would turn an ADMA into a simple DMA that can reach any register. */
static void usdhc_write_protocol_control(const Usdhc *s, uint32_t value)
{
    usdhc_put(s, A_PROT_CTRL, value);
    if (timer_pending(s->stock->transfer_timer) &&
        !FIELD_EX32(value, PROT_CTRL, DMASEL)) {
        usdhc_fail(s, R_INT_STATUS_STOCK_DMAE_MASK,
                   "PROT_CTRL.DMASEL changes during an ADMA");
    }
}

/* QEMU takes them until an ADMA has moved data, and spins on a size of 0. */
static void usdhc_write_block_attributes(const Usdhc *s, uint32_t value)
{
    if (timer_pending(s->stock->transfer_timer)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "usdhc%u: BLK_ATT is written during an ADMA\n",
                      s->slot + 1);
    } else {
        usdhc_put(s, A_BLK_ATT, value);
    }
}

/* A standard host asks once a block, and the uSDHC at each watermark. */
static void usdhc_check_watermark(const Usdhc *s, unsigned words,
                                  uint32_t status)
{
    unsigned done = s->stock->data_count;

    if (words && done && done % (words * WORD) == 0) {
        usdhc_signal(s, status);
    }
}

static uint32_t usdhc_read_word(const Usdhc *s, hwaddr offset)
{
    switch (offset) {
    case A_BLK_ATT:
        return usdhc_get(s, offset) &
               (R_BLK_ATT_BLKSIZE_MASK | R_BLK_ATT_BLKCNT_MASK);
    case A_CMD_XFR_TYP:
        return usdhc_get(s, offset) & R_CMD_XFR_TYP_COMMAND_MASK;
    case A_PROT_CTRL:
        return usdhc_get(s, offset) | PROT_CTRL_LITTLE_ENDIAN;
    case A_INT_STATUS:
    case A_INT_STATUS_EN:
    case A_INT_SIGNAL_EN:
        return usdhc_move_bit(usdhc_get(s, offset),
                              R_INT_STATUS_STOCK_DMAE_MASK,
                              R_INT_STATUS_DMAE_MASK);
    case A_WTMK_LVL:
        return s->wtmk_lvl;
    case A_MIX_CTRL:
        return s->mix_ctrl;
    default:
        return usdhc_get(s, offset);
    }
}

static void usdhc_write_word(Usdhc *s, hwaddr offset, uint32_t value)
{
    switch (offset) {
    case A_DS_ADDR:
        /* A standard host would take this as the signal to move data. */
        s->stock->sdmasysad = value;
        break;
    case A_BLK_ATT:
        usdhc_write_block_attributes(s, value);
        break;
    case A_CMD_XFR_TYP:
        usdhc_write_command(s, value & R_CMD_XFR_TYP_COMMAND_MASK);
        break;
    case A_PROT_CTRL:
        usdhc_write_protocol_control(s, value);
        break;
    case A_SYS_CTRL:
        usdhc_write_system_control(s, value);
        break;
    case A_INT_STATUS:
    case A_INT_STATUS_EN:
    case A_INT_SIGNAL_EN:
        usdhc_put_interrupts(s, offset, value);
        break;
    case A_WTMK_LVL:
        s->wtmk_lvl = value;
        break;
    case A_MIX_CTRL:
        s->mix_ctrl = value;
        break;
    default:
        usdhc_put(s, offset, value);
    }
}

static uint64_t usdhc_read(void *opaque, hwaddr offset, unsigned size)
{
    Usdhc *s = opaque;
    hwaddr word = ROUND_DOWN(offset, WORD);
    uint64_t data;

    usdhc_begin_access(s);
    if (word != A_DATA_BUFF_ACC_PORT) {
        return usdhc_read_word(s, word) >> (offset - word) * 8;
    }
    data = s->stock_ops->read(s->stock, offset, size);
    usdhc_check_watermark(s, FIELD_EX32(s->wtmk_lvl, WTMK_LVL, RD_WML),
                          R_INT_STATUS_BRR_MASK);
    return data;
}

static void usdhc_write(void *opaque, hwaddr offset, uint64_t value,
                        unsigned size)
{
    Usdhc *s = opaque;
    hwaddr word = ROUND_DOWN(offset, WORD);
    int shift = (int)(offset - word) * 8;

    usdhc_begin_access(s);
    if (word == A_DATA_BUFF_ACC_PORT) {
        s->stock_ops->write(s->stock, offset, value, size);
        usdhc_check_watermark(s, FIELD_EX32(s->wtmk_lvl, WTMK_LVL, WR_WML),
                              R_INT_STATUS_BWR_MASK);
        return;
    }
    if (size != WORD) {
        value = deposit32(word == A_INT_STATUS ? 0 : usdhc_read_word(s, word),
                          shift, (int)size * 8, value);
    }
    if (word == A_CMD_XFR_TYP && offset + size != word + WORD) {
        /* Only the byte with the command's index sends it. */
        s->stock->cmdreg = FIELD_EX32(value, CMD_XFR_TYP, COMMAND);
    } else {
        usdhc_write_word(s, word, value);
    }
}

static const MemoryRegionOps usdhc_ops = {
    .read = usdhc_read,
    .write = usdhc_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 4 },
};

static const VMStateDescription usdhc_vmstate = {
    .name = "stb-imx-usdhc",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT32(mix_ctrl, Usdhc),
            VMSTATE_UINT32(wtmk_lvl, Usdhc),
            VMSTATE_BOOL(in_use, Usdhc),
            VMSTATE_END_OF_LIST(),
        },
};

static void usdhc_reset(void *opaque)
{
    Usdhc *s = opaque;

    s->in_use = false;
}

void stb_usdhc_correct(const StbImx6 *imx6)
{
    for (int slot = 0; slot < IMX6_SD_SLOTS; slot++) {
        g_autofree char *name = g_strdup_printf("sdhc%d", slot + 1);
        Usdhc *s = g_new0(Usdhc, 1);

        s->stock = SYSBUS_SDHCI(stb_imx6_block(imx6, name));
        s->stock_ops = s->stock->iomem.ops;
        s->slot = slot;
        s->stock->iomem.ops = &usdhc_ops;
        s->stock->iomem.opaque = s;
        vmstate_register(NULL, slot, &usdhc_vmstate, s);
        qemu_register_reset(usdhc_reset, s);
    }
}
