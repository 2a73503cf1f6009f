/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of the IPU's display side. */
#ifndef STB_IPU_DISPLAY_H
#define STB_IPU_DISPLAY_H

#include "stb/compat.h"
#include "migration/vmstate.h"
#include "qemu/notify.h"
#include "qemu/timer.h"
#include "stb/standard.h"
#include "display-regs.h"
#include "frame.h"

#define IPU_DIS 2

typedef struct StbIpu StbIpu;

/* The channels that feed displays. Each plane is followed by its alpha. */
typedef enum StbIpuPlane {
    IPU_PLANE_BACKGROUND,
    IPU_PLANE_BACKGROUND_ALPHA,
    IPU_PLANE_FOREGROUND,
    IPU_PLANE_FOREGROUND_ALPHA,
    IPU_PLANE_DIRECT, /* it bypasses the DP, and has no alpha */
    IPU_PLANES,
} StbIpuPlane;

/* What a display interface sends. All zeroes while it is off. */
typedef struct StbIpuMode {
    const StbStandard *standard; /* whose field rate is its frame rate */
    unsigned width;              /* at most IPU_MAX_WIDTH */
    unsigned height;
    bool from_dp;
} StbIpuMode;

typedef struct StbIpuDisplay {
    StbIpu *ipu;
    unsigned index;
    QEMUTimer timer;   /* the end of the frame */
    StbIpuMode mode;   /* follows from the registers */
    uint64_t revision; /* counts what may change the picture, apart from RAM */
    /* Told of a new mode. Their argument is non-NULL if a snapshot brought it.
     */
    NotifierList listeners;
} StbIpuDisplay;

typedef struct StbIpuOutput {
    uint32_t di[IPU_DIS][IPU_DI_WORDS];
    uint32_t dc[IPU_DC_WORDS];
    uint32_t dmfc[IPU_DMFC_WORDS];
    uint32_t dp[IPU_DP_WORDS];
    uint32_t dc_template[IPU_DC_TEMPLATE_WORDS];

    StbIpuDisplay displays[IPU_DIS];
    StbIpuFrame planes[IPU_PLANES];
    uint32_t dp_active[IPU_DP_SYNC_WORDS]; /* dp is their shadow */
} StbIpuOutput;

/* display.c */

extern const VMStateDescription vmstate_stb_ipu_display;
/* A subsection of the IPU's state. Its opaque pointer is the StbIpu. */
extern const VMStateDescription vmstate_stb_ipu_output;

void stb_ipu_display_init(StbIpu *s);
/* The registers are zero by now. */
void stb_ipu_display_reset(StbIpu *s);
/* Starts and stops displays and planes as the registers now say. */
void stb_ipu_display_update(StbIpu *s);

/* dp.c */

/*
 * A row of a running display as 0xXXRRGGBB, read from guest memory now into
 * room for IPU_MAX_WIDTH pixels. It
 * changes nothing that the guest can see.
 */
void stb_ipu_display_row(const StbIpuDisplay *display, unsigned y,
                         uint32_t *pixels);

#endif
