/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps QEMU's Ethernet controller from reading beyond a frame. */
#include "fixes.h"
#include "window.h"
#include "hw/net/imx_fec.h"
#include "net/checksum.h"
#include "stb/trace.h"

#define CHECKSUM 4
#define SHIFT 2
#define SMALLEST_BUFFER 16
#define LONGEST_IP_PACKET 0x10000
#define DESCRIPTORS_AT_ONCE 1024
#define BD_UPDATED BIT(31) /* ENET_BD_BDU overflows an int */

static NetReceive *stock_receive;
static bool receiving;
static StbTrace enet_send_trace;

/*
 * QEMU's copy runs away if a buffer gets less than the frame's checksum. So no
 * frame that would end so reaches it.
 */
static ssize_t enet_receive(NetClientState *nc, const uint8_t *frame,
                            size_t length)
{
    uint32_t *regs = IMX_FEC(qemu_get_nic_opaque(nc))->regs;
    bool enhanced = regs[ENET_ECR] & ENET_ECR_EN1588;
    bool shifted = enhanced && regs[ENET_RACC] & ENET_RACC_SHIFT16;
    uint32_t truncation = regs[ENET_FTRL];
    size_t limit = enhanced ? truncation : ENET_MAX_FRAME_SIZE;
    size_t stored = MIN(length + CHECKSUM + (shifted ? SHIFT : 0), limit);
    g_autofree uint8_t *padded = NULL;
    size_t last, padding = 0;

    if (!regs[ENET_MRBR] || limit < SMALLEST_BUFFER) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "enet: MRBR or FTRL leaves no room for a frame\n");
        return (ssize_t)length;
    }
    last = stored % regs[ENET_MRBR];
    if (last && last < CHECKSUM) {
        if (stored - last + CHECKSUM <= limit) {
            padding = CHECKSUM - last;
        } else {
            regs[ENET_FTRL] = stored - last;
        }
    }
    /* QEMU 7.2 also sums the four bytes that follow the frame. */
    padded = g_malloc0(length + padding + CHECKSUM);
    memcpy(padded, frame, length);
    receiving = true;
    if (!stock_receive(nc, padded, length + padding)) {
        length = 0; /* it is to come again */
    }
    receiving = false;
    regs[ENET_FTRL] = truncation;
    return (ssize_t)length;
}

static void enet_dma(hwaddr address, void *data, size_t size, bool to_memory)
{
    if (address_space_rw(&address_space_memory, address,
                         (MemTxAttrs){ .memory = true }, data, size,
                         to_memory) != MEMTX_OK) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "enet: a frame to send, or its descriptor, is not in "
                      "memory\n");
    }
}

static void enet_send(IMXFECState *s, uint8_t *frame, int length,
                      uint16_t option)
{
    int sums = (option & ENET_BD_IINS ? CSUM_IP : 0) |
               (option & ENET_BD_PINS ? CSUM_TCP | CSUM_UDP : 0);

    if (sums) {
        net_checksum_calculate(frame, length, sums);
    }
    qemu_send_packet(qemu_get_queue(s->nic), frame, length);
}

/*
 * For an IP packet that is shorter than its own header, QEMU sums 64 KiB. Its
 * controller has no buffer so large, so we send from one that is.
 */
static void enet_transmit(IMXFECState *s)
{
    g_autofree uint8_t *frame =
        g_malloc0(ENET_MAX_FRAME_SIZE + LONGEST_IP_PACKET);
    uint32_t *next = &s->tx_descriptor[0], *events = &s->regs[ENET_EIR];
    int length = 0;

    for (int i = 0; i < DESCRIPTORS_AT_ONCE; i++) {
        IMXENETBufDesc bd = { 0 };
        uint32_t done = ENET_INT_TXB;
        int part;

        enet_dma(*next, &bd, sizeof(bd), false);
        stb_trace(&enet_send_trace,
                  "%08Xh: %u bytes at %08Xh, flags %04Xh, options %04Xh", *next,
                  bd.length, bd.data, bd.flags, bd.option);
        if (!(bd.flags & ENET_BD_R)) {
            return;
        }
        part = MIN(bd.length, ENET_MAX_FRAME_SIZE - length);
        *events |= part < bd.length ? ENET_INT_BABT : 0;
        enet_dma(bd.data, frame + length, part, false);
        length += part;
        if (bd.flags & ENET_BD_L) {
            enet_send(s, frame, length, bd.option);
            length = 0;
            bd.last_buffer = BD_UPDATED;
            done |= ENET_INT_TXF;
        }
        *events |= bd.option & ENET_BD_TX_INT ? done : 0;
        bd.flags &= ~ENET_BD_R;
        enet_dma(*next, &bd, sizeof(bd), true);
        *next = bd.flags & ENET_BD_W ? s->regs[ENET_TDSR] : *next + sizeof(bd);
    }
}

/* Only the enhanced descriptors can ask for checksums. */
static void enet_write_tdar(const StbWindow *window, hwaddr offset,
                            uint32_t value)
{
    IMXFECState *s = IMX_FEC(stb_window_owner(window));

    if (receiving) {
        qemu_log_mask(LOG_GUEST_ERROR, "enet: DMA aimed at TDAR\n");
    } else if (~s->regs[ENET_ECR] & (ENET_ECR_ETHEREN | ENET_ECR_EN1588)) {
        stb_window_write(window, offset, value);
    } else {
        enet_transmit(s);
        /* This updates the interrupt lines. */
        stb_window_write(window, ENET_EIR * sizeof(uint32_t), 0);
    }
}

void stb_enet_guard(const StbImx6 *imx6)
{
    static const StbCorrection tdar = { "ENET_TDAR",
                                        ENET_TDAR * sizeof(uint32_t),
                                        .write = enet_write_tdar };
    static NetClientInfo info;
    NetClientState *nc =
        qemu_get_queue(IMX_FEC(stb_imx6_block(imx6, "eth"))->nic);

    info = *nc->info;
    stock_receive = info.receive;
    info.receive = enet_receive;
    nc->info = &info;
    stb_window_add(&tdar, IMX6_ENET);
}

static void enet_register(void)
{
    stb_trace_register(&enet_send_trace, "enet", "send");
}

type_init(enet_register)
