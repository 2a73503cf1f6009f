/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * QEMU's Ethernet controller copies far beyond a frame if a buffer gets less
 * than the frame's checksum. So no frame that would end so reaches it.
 */
#include "fixes.h"
#include "hw/net/imx_fec.h"

#define CHECKSUM 4
#define SHIFT 2
#define SMALLEST_BUFFER 16

static NetReceive *stock_receive;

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
    if (!stock_receive(nc, padded, length + padding)) {
        length = 0; /* it is to come again */
    }
    regs[ENET_FTRL] = truncation;
    return (ssize_t)length;
}

void stb_enet_guard(const StbImx6 *imx6)
{
    static NetClientInfo info;
    NetClientState *nc =
        qemu_get_queue(IMX_FEC(stb_imx6_block(imx6, "eth"))->nic);

    info = *nc->info;
    stock_receive = info.receive;
    info.receive = enet_receive;
    nc->info = &info;
}
