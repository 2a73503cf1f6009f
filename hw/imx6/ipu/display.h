/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of the IPU's display side. */
#ifndef STB_IPU_DISPLAY_H
#define STB_IPU_DISPLAY_H

#include "stb/compat.h"
#include "migration/vmstate.h"
#include "qemu/notify.h"
#include "qemu/timer.h"
#include "stb/display.h"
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
    unsigned width; /* at most IPU_MAX_WIDTH */
    unsigned height;
    unsigned total_width; /* with blanking, as is the next; 0 if not set up */
    unsigned total_height;
    bool interlaced;
    bool from_dp;
} StbIpuMode;

struct StbIpuDisplay {
    StbIpu *ipu;
    unsigned index;
    QEMUTimer timer;   /* the end of the frame */
    StbIpuMode mode;   /* follows from the registers */
    uint64_t revision; /* counts what may change the picture, apart from RAM */
    /* Told of a new height, with a non-NULL argument after a snapshot. */
    NotifierList listeners;
};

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

/* di.c */

/* What the registers say now. */
StbIpuMode stb_ipu_di_mode(const StbIpuDisplay *display);
/* The standard that has the mode's lines: PAL for 576 or 288, or else NTSC. */
const StbStandard *stb_ipu_di_standard(const StbIpuMode *mode);

/* clocks.c: rates in Hz, as the CCM has them now. Unit 0 is IPU1. */

uint64_t stb_ipu_core_hz(unsigned unit);
uint64_t stb_ipu_di_hz(unsigned unit, unsigned di);

/* display.c */

extern const VMStateDescription vmstate_stb_ipu_display;

void stb_ipu_display_init(StbIpu *s);
/* The registers are zero by now. */
void stb_ipu_display_reset(StbIpu *s);
/* Starts and stops displays and planes as the registers now say. */
void stb_ipu_display_update(StbIpu *s);

#endif
