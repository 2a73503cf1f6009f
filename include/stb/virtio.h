/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sockets for QEMU's virtio devices, which no real i.MX6 has. */
#ifndef STB_VIRTIO_H
#define STB_VIRTIO_H

#include "stb/compat.h"

/* Adds the buses virtio-mmio-bus.0 to virtio-mmio-bus.7. */
void stb_virtio_add(Object *machine, DeviceState *gic);

/* Describes them in a guest's tree. Exits if it has no room for that. */
void stb_virtio_describe(void *fdt);

#endif
