/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A frame in guest memory, as a channel of the IDMAC describes it. */
#ifndef STB_IPU_FRAME_H
#define STB_IPU_FRAME_H

#include "stb/compat.h"
#include "regs.h"

/* Pixels in a row. Further ones are dropped. */
#define IPU_MAX_WIDTH 2048
#define IPU_COMPONENTS 4 /* red, green, blue, alpha */

/* A frame's parameters, decoded. Addresses and strides are in bytes. */
typedef struct StbIpuLayout {
    unsigned format; /* IPU_PFS_ */
    unsigned width;  /* at most IPU_MAX_WIDTH */
    unsigned full_width;
    unsigned height;
    unsigned pixel_bytes; /* of RGB or generic data; 0 if not whole bytes */
    uint32_t base;
    uint32_t stride;
    uint32_t chroma_offset[2];
    uint32_t chroma_stride;
    bool interlaced;
    int32_t field_offset; /* of the second field */
    bool skip_odd_chroma;
    bool separate_alpha;
    bool upside_down;
    bool mirrored; /* only on the processing side */
    bool turned;   /* only into the rotator */
    uint8_t bits[IPU_COMPONENTS];
    uint8_t offset[IPU_COMPONENTS]; /* from the pixel's top bit */
} StbIpuLayout;

/* A channel's parameters, as they stood when its frame began. */
typedef struct StbIpuFrame {
    uint32_t params[IPU_CPMEM_WORDS];
    bool buffer; /* EBA1, not EBA0 */
    bool active;
    bool failed;         /* no more of it is transferred */
    uint16_t row;        /* the next one, in the order of transfer */
    StbIpuLayout layout; /* follows from params and buffer */
} StbIpuFrame;

#endif
