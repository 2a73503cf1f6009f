/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The state of the IPU's processing side: the image converter (IC), its rotator
 * and the deinterlacer (VDIC).
 */
#ifndef STB_IPU_PROCESSING_H
#define STB_IPU_PROCESSING_H

#include "stb/compat.h"
#include "migration/vmstate.h"
#include "qemu/timer.h"
#include "stb/image.h"
#include "frame.h"

typedef struct StbIpu StbIpu;

/* The IC's tasks. Each has its own channels, and its turn on the rotator. */
typedef enum StbIpuTask {
    IPU_TASK_ENCODER,
    IPU_TASK_VIEWFINDER,
    IPU_TASK_POST_PROCESSOR,
    IPU_TASKS,
} StbIpuTask;

/* Room for the images of one frame's way through. None outlasts the frame. */
typedef enum StbIpuScratch {
    IPU_SCRATCH_INPUT,
    IPU_SCRATCH_PREVIOUS,
    IPU_SCRATCH_NEXT,
    IPU_SCRATCH_PROGRESSIVE,
    IPU_SCRATCH_RESULT,
    IPU_SCRATCH_LAYER, /* graphics or alpha, as read */
    IPU_SCRATCH_GRAPHICS,
    IPU_SCRATCH_ALPHA,
    IPU_SCRATCH_OUTPUT,
    IPU_SCRATCHES,
} StbIpuScratch;

/* The fields that the deinterlacer looks at when a CSI feeds it. */
#define IPU_DIRECT_FIELDS 4

/* What a CSI has sent to the IC or the VDIC. It starts as zeroes. */
typedef struct StbIpuDirect {
    bool by_field;        /* for the VDIC: a ring of fields, not one frame */
    uint16_t width, rows; /* of each picture in memory */
    uint16_t row;         /* the next to arrive */
    uint16_t due;         /* rows that complete the picture; 0 between two */
    uint8_t newest;       /* the field that is arriving */
    uint8_t fields;       /* how many the ring holds, with that one */
    bool second[IPU_DIRECT_FIELDS]; /* each is its frame's second field */
    /* The places in the patterns of IPU_SKIP: two tasks', then the VDIC's. */
    uint8_t skip_phase[IPU_TASKS];
    uint32_t size;   /* of the memory that is in use */
    uint8_t *memory; /* NULL until it is needed */
} StbIpuDirect;

/* A set of channels has one bit for each. */
typedef struct StbIpuProcessing {
    uint32_t ic[IPU_IC_WORDS];
    uint32_t vdic[IPU_VDIC_WORDS];
    uint32_t tpm[IPU_TPM_WORDS];

    StbIpuFrame frames[IPU_CHANNELS];
    uint64_t job;     /* the channels of the frame from memory that runs */
    uint64_t awaited; /* it waits for the guest to clear their EOF */
    QEMUTimer timer;  /* the job's end, or the time to look for one */
    StbIpuDirect direct;

    GByteArray *scratch[IPU_SCRATCHES];
} StbIpuProcessing;

static inline bool ipu_in_set(uint64_t channels, unsigned channel)
{
    return channels >> channel & 1;
}

/* transfer.c: a channel's active frame, to and from an image. */

/* The image lasts until the same room is used again. */
StbImage stb_ipu_scratch(StbIpu *s, StbIpuScratch room, StbImageShape shape);
/* A copy in another sampling or size. It is cut, or its edges repeat. */
StbImage stb_ipu_reshape(StbIpu *s, StbIpuScratch room, const StbImage *image,
                         StbImageShape shape);
StbImageShape stb_ipu_shape(const StbIpuLayout *layout);
/* What cannot be read is zero. */
StbImage stb_ipu_load(StbIpu *s, unsigned channel, StbIpuScratch room);
void stb_ipu_store(StbIpu *s, unsigned channel, const StbImage *image);

/* Each channel takes its next buffer, or else its current one again. */
void stb_ipu_transfers_begin(StbIpu *s, uint64_t channels);
void stb_ipu_transfers_end(StbIpu *s, uint64_t channels);

/* ic.c */

/* What the task writes to and combines with, or 0 if it is off. */
uint64_t stb_ipu_ic_channels(const StbIpu *s, StbIpuTask task);
/* The channel that takes the IC's input as it is, if that is in use. */
uint64_t stb_ipu_ic_bypass(const StbIpu *s);
/* Sends an image through each task whose output is among the channels. */
void stb_ipu_ic_convert(StbIpu *s, uint64_t channels, const StbImage *image);

uint64_t stb_ipu_rotator_channels(const StbIpu *s, StbIpuTask task);
void stb_ipu_rotate(StbIpu *s, StbIpuTask task);

/* vdic.c */

bool stb_ipu_vdic_from_csi(const StbIpu *s);
/* The channels that it reads, or 0 if it takes nothing from memory. */
uint64_t stb_ipu_vdic_channels(const StbIpu *s);
StbImage stb_ipu_vdic_from_memory(StbIpu *s, uint64_t channels);
StbImage stb_ipu_vdic_filter(StbIpu *s, const StbFields *fields);

/* direct.c: each call is ignored unless IPU_CONF selects this CSI. */

/* The part of a frame that is inside a CSI's window. */
typedef struct StbIpuWindow {
    unsigned width;
    unsigned rows[2]; /* of each field. A progressive frame has only a first */
} StbIpuWindow;

extern const VMStateDescription vmstate_stb_ipu_direct;

void stb_ipu_direct_field(StbIpu *s, unsigned csi, bool second,
                          const StbIpuWindow *window);
/* Room for IPU_MAX_WIDTH pixels, in the order Cb Y Cr Y. */
void stb_ipu_direct_row(StbIpu *s, unsigned csi, const uint8_t *pixels);
/* The field on the bus has outrun the sensor's frame size. */
void stb_ipu_direct_overlong(StbIpu *s, unsigned csi);
/* Forgets all that has arrived. */
void stb_ipu_direct_restart(StbIpu *s, unsigned csi);

/* jobs.c */

/* A subsection of the IPU's state. Its opaque pointer is the StbIpu. */
extern const VMStateDescription vmstate_stb_ipu_processing;

void stb_ipu_jobs_init(StbIpu *s);
void stb_ipu_jobs_reset(StbIpu *s);
/* Starts, releases or abandons a job as the registers now say. */
void stb_ipu_jobs_update(StbIpu *s);
/* The value of IPU_PROC_TASKS_STAT. */
uint32_t stb_ipu_jobs_status(const StbIpu *s);

#endif
