/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * QEMU promises no ABI to devices. Before any class of ours is initialised,
 * this checks that the types we extend have the sizes we were compiled with.
 */
#include "stb/compat.h"
#include <dlfcn.h>
#include "chardev/char.h"
#include "hw/char/imx_serial.h"
#include "hw/core/cpu.h"
#include "hw/gpio/imx_gpio.h"
#include "hw/i2c/i2c.h"
#include "hw/misc/imx_ccm.h"
#include "hw/net/imx_fec.h"
#include "hw/sd/sd.h"
#include "hw/sd/sdhci.h"
#include "hw/ssi/imx_spi.h"
#include "hw/ssi/ssi.h"
#include "hw/timer/imx_epit.h"
#include "hw/usb/chipidea.h"
#include "hw/virtio/virtio.h"
#include "migration/vmstate.h"
#include "qapi/qapi-commands-control.h"
#include "qemu/fifo8.h"
#include "stb/plugin.h"

typedef struct TypeSizes {
    const char *name;
    size_t class_size;
    size_t instance_size; /* 0 if we use only the class */
} TypeSizes;

static const TypeSizes expected[] = {
    { TYPE_OBJECT, sizeof(ObjectClass), sizeof(Object) },
    { TYPE_DEVICE, sizeof(DeviceClass), sizeof(DeviceState) },
    { TYPE_BUS, sizeof(BusClass), sizeof(BusState) },
    { TYPE_SYS_BUS_DEVICE, sizeof(SysBusDeviceClass), sizeof(SysBusDevice) },
    { TYPE_I2C_BUS, sizeof(BusClass), sizeof(I2CBus) },
    { TYPE_I2C_SLAVE, sizeof(I2CSlaveClass), sizeof(I2CSlave) },
    { TYPE_MACHINE, sizeof(MachineClass), sizeof(MachineState) },
    { TYPE_MEMORY_REGION, sizeof(ObjectClass), sizeof(MemoryRegion) },
    { TYPE_CHARDEV, sizeof(ChardevClass) },
    { TYPE_CPU, sizeof(CPUClass) },
    { TYPE_ACCEL_OPS, sizeof(AccelOpsClass) },
    { TYPE_IMX_GPIO, sizeof(SysBusDeviceClass), sizeof(IMXGPIOState) },
    { TYPE_IMX_CCM, sizeof(IMXCCMClass) },
    { TYPE_IMX_EPIT, sizeof(SysBusDeviceClass), sizeof(IMXEPITState) },
    { TYPE_IMX_FEC, sizeof(SysBusDeviceClass), sizeof(IMXFECState) },
    { TYPE_IMX_SERIAL, sizeof(SysBusDeviceClass), sizeof(IMXSerialState) },
    { TYPE_IMX_SPI, sizeof(SysBusDeviceClass), sizeof(IMXSPIState) },
    { TYPE_SSI_PERIPHERAL, sizeof(SSIPeripheralClass) },
    { TYPE_SD_CARD, sizeof(SDCardClass) },
    { TYPE_IMX_USDHC, sizeof(SysBusDeviceClass), sizeof(SDHCIState) },
    { TYPE_USB_DEVICE, sizeof(USBDeviceClass), sizeof(USBDevice) },
    { TYPE_USB_BUS, sizeof(BusClass), sizeof(USBBus) },
    { TYPE_CHIPIDEA, sizeof(SysBusEHCIClass), sizeof(ChipideaState) },
    { TYPE_VIRTIO_DEVICE, sizeof(VirtioDeviceClass), sizeof(VirtIODevice) },
};

char *stb_plugin_path(const char *name)
{
    g_autofree char *dir = NULL;
    Dl_info self;

    dladdr(expected, &self);
    dir = g_path_get_dirname(self.dli_fname);
    return g_build_filename(dir, name, NULL);
}

static G_NORETURN void refuse(const char *difference)
{
    VersionTriple *running = qmp_query_version(NULL)->qemu;

    /* error_report() needs the monitor, which is not set up yet. */
    fprintf(stderr,
            "qemu-system-stb: the plugin was built for QEMU " QEMU_VERSION
            ", and %s in this QEMU %" PRId64 ".%" PRId64 ".%" PRId64
            "; install QEMU's latest update, and run scripts/setup to build "
            "the plugin against its source\n",
            difference, running->major, running->minor, running->micro);
    exit(1);
}

static void check_type(const TypeSizes *ours)
{
    ObjectClass *oc = object_class_by_name(ours->name);
    /* QOM has no getter for a class's size. Its own record starts like ours. */
    const TypeSizes *theirs = oc ? (const TypeSizes *)oc->type : NULL;

    if (!theirs || theirs->class_size != ours->class_size ||
        (ours->instance_size && theirs->instance_size != ours->instance_size)) {
        refuse(g_strdup_printf("type '%s' has another size", ours->name));
    }
}

/*
 * An update within a series has changed how a buffer of a snapshot is
 * described. So one of QEMU's descriptions is held against our headers'.
 */
static void check_saved_fields(void)
{
    static const VMStateField ours[] = {
        VMSTATE_VBUFFER_UINT32(data, Fifo8, 1, NULL, capacity),
        VMSTATE_UINT32(head, Fifo8),
    };
    const size_t name = sizeof(ours->name);

    for (size_t i = 0; i < ARRAY_SIZE(ours); i++) {
        if (memcmp((const char *)&ours[i] + name,
                   (const char *)&vmstate_fifo8.fields[i] + name,
                   sizeof(*ours) - name) != 0) {
            refuse("a snapshot's fields have another layout");
        }
    }
}

size_t stb_saved_field(ObjectClass *device, const char *name)
{
    const VMStateDescription *state = DEVICE_CLASS(device)->vmsd;

    for (const VMStateField *field = state->fields; field->name; field++) {
        if (g_str_equal(field->name, name)) {
            return field->offset;
        }
    }
    refuse(g_strdup_printf("'%s' has no field '%s'", state->name, name));
}

static void check_all(void)
{
    for (size_t i = 0; i < ARRAY_SIZE(expected); i++) {
        check_type(&expected[i]);
    }
    check_saved_fields();
}

/* We were loaded first, so QEMU's own types are still to be registered. */
void stb_after_all_types(void (*callback)(void))
{
    register_module_init(callback, MODULE_INIT_QOM);
}

static void abi_register(void)
{
    stb_after_all_types(check_all);
}

type_init(abi_register)
