/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Programs the image converter and the deinterlacer over qtest, as Linux's
 * drivers do. It shares no register definition with the model.
 */
#ifndef STB_IC_DRIVER_H
#define STB_IC_DRIVER_H

#include "ipu-driver.h"

/* Offsets from IPU_BASE. */
enum {
    IPU_PROC_FLOW1 = 0x2000a8,
    IPU_DISP_FLOW1 = 0x2000b4,
    IPU_SKIP = 0x2000bc,
    IPU_TASKS_STAT = 0x200250,
    IC_CMBP_1 = IPU_IC + 0x10,
    IC_CMBP_2 = IPU_IC + 0x14,
    VDI_C = IPU_VDIC + 4,
    IC_TPM = 0x360000,
};

typedef enum IcTask {
    IC_ENCODER,
    IC_VIEWFINDER,
    IC_POST_PROCESSOR,
} IcTask;

/* Channels. The last three are for the encoder, and the other tasks follow. */
enum {
    VDI_PREVIOUS = 8,
    VDI_CURRENT,
    VDI_NEXT,
    IC_PP_IN,
    IC_PRP_IN,
    IC_OUT = 20,
    IC_ROT_IN = 45,
    IC_ROT_OUT = 48,
};

/* Values of VDI_C. */
enum {
    VDI_MEDIUM = 0,
    VDI_LOW = 4,
    VDI_HIGH = 8,
    VDI_BOTTOM = 1 << 30,
};

/* A channel parameter, and its bits. */
#define IPU_TURN 119, 3
enum {
    IC_90 = 1,
    IC_HFLIP = 2,
    IC_VFLIP = 4,
};

/* A frame in guest memory with no padding. */
typedef struct IcFrame {
    const char *format; /* FFmpeg's name */
    unsigned width, height;
    uint32_t address;
} IcFrame;

size_t ic_frame_size(const IcFrame *frame);
/* Caller frees. */
uint8_t *ic_frame_read(QTestState *qts, const IcFrame *frame);

/* Describes the frame to a channel, as its one buffer, and enables that. */
void ic_channel(QTestState *qts, unsigned channel, const IcFrame *frame);
/* Makes it two buffers, with this as the second. */
void ic_second_buffer(QTestState *qts, unsigned channel, uint32_t address);
void ic_ready(QTestState *qts, unsigned channel, unsigned buffer);

/*
 * Enables a task and its output channel. It scales, and converts between RGB
 * and BT.601's YUV if the formats need that.
 */
void ic_task(QTestState *qts, IcTask task, const IcFrame *in,
             const IcFrame *out);
/* Sets the graphics' matrix of the post-processor to turn RGB into YUV. */
void ic_graphics_to_yuv(QTestState *qts);
void ic_rotator(QTestState *qts, IcTask task, const IcFrame *in,
                const IcFrame *out, unsigned turn);

/* Leads a CSI's or memory's fields of such frames through the VDIC. */
void ic_deinterlacer(QTestState *qts, const IcFrame *frame, uint32_t control,
                     bool from_csi);
/* Gives a channel of the VDIC one field of a woven frame of packed pixels. */
void ic_field(QTestState *qts, unsigned channel, const IcFrame *frame,
              bool bottom);

/* Starts a CSI on 720 by 576 or 480 pixels of BT.656, for the IC or VDIC. */
void ic_csi_start(QTestState *qts, unsigned csi, unsigned height);

/* Steps the clock until the channel's frame ends, for up to 300 ms. */
bool ic_wait(QTestState *qts, unsigned channel);
/* Sets up the post-processor, and waits for one frame. */
void ic_convert(QTestState *qts, const IcFrame *in, const IcFrame *out);

#endif
