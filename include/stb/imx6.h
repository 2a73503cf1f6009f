/* SPDX-License-Identifier: GPL-2.0-or-later */
/* QEMU's i.MX6 Quad, completed with the blocks that it lacks. */
#ifndef STB_IMX6_H
#define STB_IMX6_H

#include "stb/compat.h"
#include "hw/i2c/i2c.h"
#include "stb/i2c-pcap.h"
#include "stb/imx6-map.h"

/* Sysbus devices with one region and one interrupt. */
#define TYPE_STB_I2C "stb-imx-i2c" /* its link "bus" is the bus to drive */
#define TYPE_STB_SNVS "stb-imx-snvs"
#define TYPE_STB_WDOG "stb-imx-wdog"

/* A sysbus device with one region, and an interrupt for each job ring. */
#define TYPE_STB_CAAM "stb-imx-caam"

/* Power chips for an I2C bus. Their address is 08h unless one is given. */
#define TYPE_PFUZE100 "pfuze100"
#define TYPE_PFUZE200 "pfuze200"

#define IMX6_FLASH_SIZE (2 << 20)
#define TYPE_STOCK_EMMC "emmc" /* from QEMU 9.1 */

/* The fuses. Their property "mac" is the Ethernet address as a number. */
#define TYPE_STB_OCOTP "stb-imx-ocotp"

/* The temperature sensor's counts at two temperatures, as the fuses give them.
 */
#define IMX6_ROOM_CELSIUS 25
#define IMX6_ROOM_COUNT 1385
#define IMX6_HOT_CELSIUS 105
#define IMX6_HOT_COUNT 1242

/* The priority of a region that hides one of QEMU's. */
#define IMX6_ABOVE_STOCK_BLOCKS 1

typedef struct StbImx6Audio StbImx6Audio;

typedef struct StbImx6 {
    Object *soc;
    DeviceState *gic;
    DeviceState *ipu;
    DeviceState *ipu2;
    DeviceState *flash;
    DeviceState *wdog;
    DeviceState *i2c[IMX6_I2C_BUSES];
    I2CBus *i2c_bus[IMX6_I2C_BUSES];
    StbImx6Audio *audio;
} StbImx6;

/* Builds the SoC and maps the machine's RAM. Exits on an error. */
void stb_imx6_create(StbImx6 *imx6, MachineState *machine);

/* Adds to snapshots what QEMU leaves out of this core, once it is realized. */
void stb_imx6_save_secure_bank(DeviceState *cpu, int index);

/* A child of QEMU's SoC, such as "cpu0". */
DeviceState *stb_imx6_block(const StbImx6 *imx6, const char *name);

/* Realizes a sysbus device as /machine/NAME, in front of any block of QEMU's.
 */
void stb_imx6_add(const StbImx6 *imx6, DeviceState *dev, const char *name,
                  hwaddr address);

/* Wires an interrupt output of a sysbus device to the GIC. */
void stb_imx6_connect(const StbImx6 *imx6, DeviceState *dev, int irq, int spi);

/* Adds the blocks that have only set-up registers and handshakes. */
void stb_imx6_add_setup_blocks(const StbImx6 *imx6);

/* Names the blocks that are not modelled, behind any that are. */
void stb_imx6_add_absent_blocks(void);

/* Corrects registers of QEMU's own blocks. */
void stb_imx6_add_corrections(const StbImx6 *imx6);

/* Closes the ways in which a guest could crash QEMU's own blocks. */
void stb_imx6_add_guards(const StbImx6 *imx6, unsigned cores);

/* Reads a register that reading does not change. */
uint32_t stb_imx6_peek(hwaddr address);

/*
 * Some registers have four addresses: one to write them, then one each to set,
 * clear and toggle bits. Returns such a register's value after a write.
 */
#define IMX6_ALIAS_SPAN 0x10
uint32_t stb_imx6_alias_write(uint32_t old, hwaddr offset, uint32_t value);

/* Cuts the power once Linux has halted, for trees with no way to power off. */
void stb_imx6_add_supervisor(const StbImx6 *imx6);

/*
 * Whether software counts on the watchdog for a reset. One that runs with its
 * longest time-out was only left so, as it cannot be stopped.
 */
bool stb_wdog_wanted(DeviceState *wdog);

/* Makes a controller write its messages to a capture, as this bus number. */
void stb_i2c_capture(DeviceState *i2c, StbI2cPcap *pcap, unsigned number);

#endif
