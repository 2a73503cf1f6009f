/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds QEMU's i.MX6, and lays our blocks over it. */
#include "stb/imx6.h"
#include "hw/ssi/ssi.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "stb/display.h"
#include "stb/imx6-audio.h"
#include "stb/ipu.h"

#define FLASH_SELECT_PIN 19

static DeviceState *soc_add(const StbImx6 *imx6, const char *type,
                            const char *name, hwaddr address, int spi)
{
    DeviceState *dev = qdev_new(type);

    stb_imx6_add(imx6, dev, name, address);
    stb_imx6_connect(imx6, dev, 0, spi);
    return dev;
}

/* Ours drives the bus of QEMU's controller, so "bus=i2c-bus.N" still works. */
static void soc_add_i2c(StbImx6 *imx6, unsigned index)
{
    g_autofree char *name = g_strdup_printf("i2c%u", index + 1);
    BusState *bus = QLIST_FIRST(&stb_imx6_block(imx6, name)->child_bus);
    DeviceState *dev = qdev_new(TYPE_STB_I2C);

    imx6->i2c[index] = dev;
    imx6->i2c_bus[index] = I2C_BUS(bus);
    object_property_set_link(OBJECT(dev), "bus", OBJECT(bus), &error_abort);
    stb_imx6_add(imx6, dev, name, IMX6_I2C(index));
    stb_imx6_connect(imx6, dev, 0, IMX6_I2C_SPI(index));
}

static DeviceState *soc_add_ipu(const StbImx6 *imx6, const char *name,
                                hwaddr address, int sync_spi, int error_spi)
{
    DeviceState *ipu = soc_add(imx6, TYPE_STB_IPU, name, address, sync_spi);

    stb_imx6_connect(imx6, ipu, 1, error_spi);
    return ipu;
}

static void soc_add_caam(const StbImx6 *imx6)
{
    DeviceState *caam =
        soc_add(imx6, TYPE_STB_CAAM, "caam", IMX6_CAAM, IMX6_CAAM_SPI(0));

    stb_imx6_connect(imx6, caam, 1, IMX6_CAAM_SPI(1));
    /* QEMU has the secure memory, but as a ROM. */
    memory_region_set_readonly(
        memory_region_find(get_system_memory(), IMX6_CAAM_RAM, 1).mr, false);
}

/* Boot loaders take the Ethernet address from the fuses. */
static void soc_add_fuses(const StbImx6 *imx6)
{
    g_autofree char *text = object_property_get_str(
        OBJECT(stb_imx6_block(imx6, "eth")), "mac", &error_abort);
    g_auto(GStrv) bytes = g_strsplit(text, ":", -1);
    DeviceState *fuses = qdev_new(TYPE_STB_OCOTP);
    uint64_t mac = 0;

    for (char **byte = bytes; *byte; byte++) {
        mac = mac << 8 | g_ascii_strtoull(*byte, NULL, 16);
    }
    qdev_prop_set_uint64(fuses, "mac", mac);
    stb_imx6_add(imx6, fuses, "ocotp", IMX6_OCOTP);
}

/* The SABRE Lite's NOR flash, in which its images may keep their settings. */
static void soc_add_flash(StbImx6 *imx6)
{
    DeviceState *flash = imx6->flash = qdev_new("sst25vf016b");
    DriveInfo *info = drive_get(IF_MTD, 0, 0);

    if (info) {
        qdev_prop_set_drive_err(flash, "drive", blk_by_legacy_dinfo(info),
                                &error_fatal);
    }
    qdev_realize_and_unref(
        flash, qdev_get_child_bus(stb_imx6_block(imx6, "spi1"), "spi"),
        &error_fatal);
    qdev_connect_gpio_out(stb_imx6_block(imx6, "gpio3"), FLASH_SELECT_PIN,
                          qdev_get_gpio_in_named(flash, SSI_GPIO_CS, 0));
}

static DeviceRealize stock_realize_core;

/*
 * QEMU tells a lone core that it has no SCU, and barebox then crashes. In newer
 * versions this is the one moment at which the core exists and can be told.
 */
static void imx6_realize_core(DeviceState *core, Error **errp)
{
    object_property_set_int(OBJECT(core), "reset-cbar", IMX6_SCU, &error_abort);
    stock_realize_core(core, errp);
}

void stb_imx6_create(StbImx6 *imx6, MachineState *machine)
{
    DeviceClass *core = DEVICE_CLASS(object_class_by_name("cortex-a9-arm-cpu"));

    if (machine->ram_size > IMX6_RAM_MAX_SIZE) {
        error_report("-m: the i.MX6 addresses at most %d MiB",
                     (int)(IMX6_RAM_MAX_SIZE / MiB));
        exit(1);
    }
    imx6->soc = object_new("fsl-imx6");
    object_property_add_child(OBJECT(machine), "soc", imx6->soc);
    stock_realize_core = core->realize;
    core->realize = imx6_realize_core;
    qdev_realize_and_unref(DEVICE(imx6->soc), NULL, &error_fatal);
    imx6->gic = stb_imx6_block(imx6, "a9mpcore");
    memory_region_add_subregion(get_system_memory(), IMX6_RAM, machine->ram);

    for (int i = 0; i < machine->smp.cpus; i++) {
        g_autofree char *name = g_strdup_printf("cpu%d", i);

        stb_imx6_save_secure_bank(stb_imx6_block(imx6, name), i);
    }
    for (unsigned i = 0; i < IMX6_I2C_BUSES; i++) {
        soc_add_i2c(imx6, i);
    }
    soc_add(imx6, TYPE_STB_SNVS, "snvs", IMX6_SNVS, IMX6_SNVS_SPI);
    imx6->wdog =
        soc_add(imx6, TYPE_STB_WDOG, "wdog1", IMX6_WDOG(0), IMX6_WDOG_SPI(0));
    soc_add(imx6, TYPE_STB_WDOG, "wdog2", IMX6_WDOG(1), IMX6_WDOG_SPI(1));
    imx6->ipu = soc_add_ipu(imx6, "ipu", IMX6_IPU1, IMX6_IPU1_SYNC_SPI,
                            IMX6_IPU1_ERROR_SPI);
    imx6->ipu2 = soc_add_ipu(imx6, "ipu2", IMX6_IPU2, IMX6_IPU2_SYNC_SPI,
                             IMX6_IPU2_ERROR_SPI);
    soc_add_caam(imx6);
    soc_add_fuses(imx6);
    stb_imx6_add_hdmi(imx6);
    stb_imx6_add_audio(imx6, stb_imx6_add_sdma(imx6));
    soc_add_flash(imx6);
    stb_imx6_add_setup_blocks(imx6);
    stb_imx6_add_absent_blocks();
    stb_imx6_add_corrections(imx6);
    stb_imx6_add_guards(imx6, machine->smp.cpus);
}
