/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Programs the first IPU over qtest as Linux's ipu-v3 and imx-media do. It
 * shares no register definition with the model.
 */
#ifndef STB_IPU_DRIVER_H
#define STB_IPU_DRIVER_H

#include "box.h"

#define IPU_BASE 0x02400000
#define IPU_SYNC_SPI 6
#define IPU_ERROR_SPI 5
#define IPU_RAM 0x10000000

/* Offsets from IPU_BASE. */
enum {
    IPU_CONF = 0x200000,
    IPU_INT_CTRL = 0x20003c,
    IPU_SRM_PRI2 = 0x2000a4,
    IPU_DISP_GEN = 0x2000c4,
    IPU_MEM_RST = 0x2000dc,
    IPU_GPR = 0x2000e4,
    IPU_DB_MODE_SEL = 0x200150,
    IPU_INT_STAT = 0x200200,
    IPU_CUR_BUF = 0x20023c,
    IPU_BUF0_RDY = 0x200268,
    IPU_BUF1_RDY = 0x200270,
    IPU_CH_EN = 0x208004,
    IPU_CH_BUSY = 0x208100,
    IPU_IC = 0x220000,
    IPU_CSI0 = 0x230000,
    IPU_DI0 = 0x240000,
    IPU_DI1 = 0x248000,
    IPU_SMFC_MAP = 0x250000,
    IPU_DC = 0x258000,
    IPU_VDIC = 0x268000,
    IPU_CPMEM = 0x300000,
    IPU_DP = 0x340000,
};

/* Interrupts. The first three are for channel 0. */
enum {
    IPU_EOF = 0,
    IPU_NFB4EOF = 128,
    IPU_FRM_LOST = 288,
    IPU_AXIW_ERR = 317,
    IPU_AXIR_ERR = 318,
};

/* Channel parameters, as arguments of ipu_param(). */
#define IPU_UBO 46, 22
#define IPU_VBO 68, 22
#define IPU_RDRW 94, 1
#define IPU_BPP 107, 3
#define IPU_SO 113, 1
#define IPU_FW 125, 13
#define IPU_FH 138, 12
#define IPU_EBA(n) 256 + 29 * (n), 29
#define IPU_ILO 256 + 58, 20
#define IPU_PFS 256 + 85, 4
#define IPU_ALU 256 + 89, 1
#define IPU_SL 256 + 102, 14
#define IPU_WID(n) 256 + 116 + 3 * (n), 3
#define IPU_OFS(n) 256 + 128 + 5 * (n), 5
#define IPU_SLUV 256 + 128, 14

uint32_t ipu_get(QTestState *qts, uint32_t reg);
void ipu_set(QTestState *qts, uint32_t reg, uint32_t value);
/* One bit of a run of registers. The change is a read and a write. */
bool ipu_get_bit(QTestState *qts, uint32_t reg, unsigned bit);
void ipu_change_bit(QTestState *qts, uint32_t reg, unsigned bit, bool value);
/* Writes this bit alone, for registers where a zero does nothing. */
void ipu_strike_bit(QTestState *qts, uint32_t reg, unsigned bit);
/* Whether an interrupt is latched. It is acknowledged. */
bool ipu_take_interrupt(QTestState *qts, unsigned number);

void ipu_param(QTestState *qts, unsigned channel, unsigned bit, unsigned length,
               uint32_t value);

/* A YUV layout in memory. */
typedef struct IpuFormat {
    const char *name; /* FFmpeg's */
    unsigned pfs;
    unsigned planes;
    unsigned chroma_width_shift;
    unsigned chroma_height_shift;
} IpuFormat;

/* The format with this name of FFmpeg's. */
const IpuFormat *ipu_format(const char *name);
size_t ipu_format_size(const IpuFormat *format, unsigned width,
                       unsigned height);

/* Clears a channel's parameters and sets its size, with two buffers. */
void ipu_channel_init(QTestState *qts, unsigned channel, unsigned width,
                      unsigned height);
/* For planes that follow each other with no padding. */
void ipu_channel_yuv(QTestState *qts, unsigned channel, const IpuFormat *format,
                     unsigned width, unsigned height);

/* A capture from CSI0 by channel 0. All zeroes is woven 576-line UYVY. */
typedef struct IpuCapture {
    bool is_525;
    const char *format;
    bool sequential;   /* one field after the other in memory */
    bool bottom_first; /* the codes are swapped, so F = 1 comes first */
    unsigned left;
    unsigned width; /* before halving; 0 for 720 */
    bool halve_width;
    bool halve_height;
    uint32_t skip;       /* the value of CSI_SKIP */
    uint32_t buffers[2]; /* 0 for somewhere in RAM */

    /* These are set at the start. */
    size_t size;
    unsigned next; /* the buffer that will be filled first */
} IpuCapture;

typedef enum IpuResult {
    IPU_NO_FRAME,
    IPU_GOOD,
    IPU_DAMAGED
} IpuResult;

/* Enables the interrupts for end of frame and for a frame of wrong length. */
void ipu_capture_start(QTestState *qts, IpuCapture *capture);
void ipu_capture_stop(QTestState *qts);

/*
 * Does what the interrupt handlers do, if a frame has ended: copies it unless
 * frame is NULL, and marks its buffer ready again.
 */
IpuResult ipu_capture_poll(QTestState *qts, IpuCapture *capture, void *frame);
/* Steps the clock until a frame ends, for up to 300 ms. */
IpuResult ipu_capture_next(QTestState *qts, IpuCapture *capture, void *frame);

/* A running display interface. The caller sets up its planes first. */
void ipu_display_start(QTestState *qts, unsigned di, unsigned dc_channel,
                       unsigned width, unsigned height);

#endif
