/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The i.MX6's Image Processing Unit. */
#ifndef STB_IPU_H
#define STB_IPU_H

#include "stb/compat.h"
#include "stb/bt656-bus.h"
#include "stb/net.h"

/* A sysbus device: 4 MiB of MMIO, then IRQ 0 for sync and 1 for errors. */
#define TYPE_STB_IPU "stb-ipu"

/* The parallel input of CSI 0 or 1. The IPU owns it. */
StbBt656Sink *stb_ipu_csi(DeviceState *ipu, unsigned index);

/*
 * Puts a TV encoder on display interface 0 or 1, for the life of the machine.
 * Returns its analog outputs, to be linked into the net.
 */
StbPort *stb_tv_encoder_new(DeviceState *ipu, unsigned index);

#endif
