/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds QEMU's i.MX6, and lays our blocks over it. */
#include "stb/imx6.h"
#include "exec/address-spaces.h"
#include "hw/sysbus.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "stb/ipu.h"

/* Where the SABRE Lite's tree and U-Boot look for the Ethernet PHY. */
#define PHY_ADDRESS 6
#define ABOVE_STOCK_BLOCKS 1

DeviceState *stb_imx6_block(const StbImx6 *imx6, const char *name)
{
    return DEVICE(object_resolve_path_component(imx6->soc, name));
}

/* Realizes a device as /machine/NAME, in front of any block of QEMU's. */
static void soc_add(const StbImx6 *imx6, DeviceState *dev, const char *name,
                    hwaddr address, int spi)
{
    SysBusDevice *block = SYS_BUS_DEVICE(dev);

    object_property_add_child(imx6->soc->parent, name, OBJECT(dev));
    sysbus_realize_and_unref(block, &error_fatal);
    sysbus_mmio_map_overlap(block, 0, address, ABOVE_STOCK_BLOCKS);
    sysbus_connect_irq(block, 0, qdev_get_gpio_in(imx6->gic, spi));
}

/* Ours drives the bus of QEMU's controller, so "bus=i2c-bus.N" still works. */
static void soc_add_i2c(StbImx6 *imx6, unsigned index)
{
    g_autofree char *name = g_strdup_printf("i2c%u", index + 1);
    BusState *bus = QLIST_FIRST(&stb_imx6_block(imx6, name)->child_bus);
    DeviceState *dev = qdev_new(TYPE_STB_I2C);

    imx6->i2c[index] = I2C_BUS(bus);
    object_property_set_link(OBJECT(dev), "bus", OBJECT(bus), &error_abort);
    soc_add(imx6, dev, name, IMX6_I2C(index), IMX6_I2C_SPI(index));
}

static void soc_add_ipu(StbImx6 *imx6)
{
    imx6->ipu = qdev_new(TYPE_STB_IPU);
    soc_add(imx6, imx6->ipu, "ipu", IMX6_IPU1, IMX6_IPU1_SYNC_SPI);
    sysbus_connect_irq(SYS_BUS_DEVICE(imx6->ipu), 1,
                       qdev_get_gpio_in(imx6->gic, IMX6_IPU1_ERROR_SPI));
}

void stb_imx6_create(StbImx6 *imx6, MachineState *machine)
{
    if (machine->ram_size > IMX6_RAM_MAX_SIZE) {
        error_report("-m: the i.MX6 addresses at most %d MiB",
                     (int)(IMX6_RAM_MAX_SIZE / MiB));
        exit(1);
    }
    imx6->soc = object_new("fsl-imx6");
    object_property_add_child(OBJECT(machine), "soc", imx6->soc);
    qdev_prop_set_uint32(DEVICE(imx6->soc), "fec-phy-num", PHY_ADDRESS);
    qdev_realize_and_unref(DEVICE(imx6->soc), NULL, &error_fatal);
    imx6->gic = stb_imx6_block(imx6, "a9mpcore");
    memory_region_add_subregion(get_system_memory(), IMX6_RAM, machine->ram);

    for (unsigned i = 0; i < IMX6_I2C_BUSES; i++) {
        soc_add_i2c(imx6, i);
    }
    soc_add(imx6, qdev_new(TYPE_STB_SNVS), "snvs", IMX6_SNVS, IMX6_SNVS_SPI);
    soc_add_ipu(imx6);
}
