/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The image DMA controller: channels, their buffers, and rows in memory. */
#ifndef STB_IPU_IDMAC_H
#define STB_IPU_IDMAC_H

#include "state.h"

/* Where a row is. */
typedef struct StbIpuRow {
    uint32_t base;      /* packed pixels, or luma */
    uint32_t chroma[2]; /* Cb or both, and Cr */
    bool odd_chroma;    /* it shares its chroma with an earlier row */
} StbIpuRow;

extern const VMStateDescription vmstate_stb_ipu_frame;

static inline bool stb_ipu_channel_enabled(const StbIpu *s, unsigned channel)
{
    return ipu_bit(&s->idmac[R_IDMAC_CH_EN], channel);
}

/* Whether the channel is enabled, and its next buffer is marked ready. */
bool stb_ipu_buffer_ready(const StbIpu *s, unsigned channel);

/* Makes the channel's next buffer current, if the guest has marked it ready. */
bool stb_ipu_next_buffer(StbIpu *s, unsigned channel);

/* Starts a frame in the channel's current buffer. */
void stb_ipu_frame_begin(StbIpu *s, unsigned channel, StbIpuFrame *frame);

/* Raises EOF, and hands the buffer to the channels that are linked to this. */
void stb_ipu_frame_end(StbIpu *s, unsigned channel, StbIpuFrame *frame);

/* Gives up a frame that is not in RAM, with IPU_INT_AXIR_ERR or AXIW_ERR. */
void stb_ipu_frame_fail(StbIpu *s, unsigned channel, StbIpuFrame *frame,
                        unsigned interrupt);

/* Whether the model can show pixels of this format. */
bool stb_ipu_displayable(const StbIpuLayout *layout);

/* In an interlaced scan, all rows of the first field are counted first. */
StbIpuRow stb_ipu_row(const StbIpuLayout *layout, unsigned row);

/* Both reach RAM only, and return false if any byte is not in RAM. */
bool stb_ipu_dma_write(uint32_t address, const void *data, size_t size);
bool stb_ipu_dma_read(uint32_t address, void *data, size_t size);

/* links.c */

/* The set of channels that read what this one writes, or write what it reads.
 */
uint64_t stb_ipu_linked(const StbIpu *s, unsigned channel);

#endif
