/* SPDX-License-Identifier: GPL-2.0-or-later */
/* QEMU's i.MX6 Quad, completed with the blocks that it lacks. */
#ifndef STB_IMX6_H
#define STB_IMX6_H

#include "stb/compat.h"
#include "hw/boards.h"
#include "hw/i2c/i2c.h"
#include "stb/imx6-map.h"

/* Sysbus devices with one region and one interrupt. */
#define TYPE_STB_I2C "stb-imx-i2c" /* its link "bus" is the bus to drive */
#define TYPE_STB_SNVS "stb-imx-snvs"

typedef struct StbImx6 {
    Object *soc;
    DeviceState *gic;
    DeviceState *ipu;
    I2CBus *i2c[IMX6_I2C_BUSES];
} StbImx6;

/* Builds the SoC and maps the machine's RAM. Exits on an error. */
void stb_imx6_create(StbImx6 *imx6, MachineState *machine);

/* A child of QEMU's SoC, such as "cpu0". */
DeviceState *stb_imx6_block(const StbImx6 *imx6, const char *name);

#endif
