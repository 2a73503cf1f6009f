/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Virtio transports on which a request to a disk or a shared folder takes no
 * virtual time. Otherwise the guest would idle while the host works, and under
 * -icount its clock would leap ahead by a different amount in every run.
 */
#include "stb/virtio.h"
#include <libfdt.h>
#include "block/block.h"
#include "hw/9pfs/virtio-9p.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "standard-headers/linux/virtio_mmio.h"
#include "stb/imx6-map.h"

#define TRANSPORTS 8
/* A reserved part of the address map. */
#define TRANSPORT_BASE 0x03000000
#define TRANSPORT_SIZE 0x200
/* They share the line of the JTAG controller, which no driver asks for. */
#define TRANSPORT_SPI 104
#define LEVEL_HIGH 4

static hwaddr transport_address(int index)
{
    return TRANSPORT_BASE + (hwaddr)index * TRANSPORT_SIZE;
}

static Object *transport_device(DeviceState *proxy)
{
    BusState *bus = QLIST_FIRST(&proxy->child_bus);
    BusChild *plugged = QTAILQ_FIRST(&bus->children);

    return plugged ? OBJECT(plugged->child) : NULL;
}

static void transport_pass_on(DeviceState *proxy, hwaddr offset, uint64_t value)
{
    memory_region_dispatch_write(
        sysbus_mmio_get_region(SYS_BUS_DEVICE(proxy), 0), offset, value, MO_32,
        MEMTXATTRS_UNSPECIFIED);
}

static void transport_finish_requests(DeviceState *proxy)
{
    Object *device = transport_device(proxy);

    if (object_dynamic_cast(device, TYPE_VIRTIO_9P)) {
        while (!QLIST_EMPTY(&VIRTIO_9P(device)->state.active_list)) {
            aio_poll(qemu_get_aio_context(), true);
        }
    } else if (object_dynamic_cast(device, "virtio-blk-device")) {
        bdrv_drain_all();
    }
}

static uint64_t transport_read(void *opaque, hwaddr offset, unsigned size)
{
    qemu_log_mask(LOG_GUEST_ERROR,
                  "virtio: QueueNum and QueueNotify are write-only\n");
    return 0;
}

static void doorbell_write(void *opaque, hwaddr offset, uint64_t value,
                           unsigned size)
{
    static bool ringing;
    DeviceState *proxy = opaque;

    /* A request cannot wait for itself. */
    if (ringing || qemu_in_coroutine()) {
        qemu_log_mask(LOG_GUEST_ERROR, "virtio: DMA aimed at QueueNotify\n");
        return;
    }
    ringing = true;
    transport_pass_on(proxy, VIRTIO_MMIO_QUEUE_NOTIFY, value);
    transport_finish_requests(proxy);
    ringing = false;
}

static const MemoryRegionOps doorbell_ops = {
    .read = transport_read,
    .write = doorbell_write,
    .endianness = DEVICE_NATIVE_ENDIAN,
    .valid = { .min_access_size = 4, .max_access_size = 4 },
};

/* QEMU 7.2 would go on with rings of the old size, and abort at their end. */
static void size_write(void *opaque, hwaddr offset, uint64_t value,
                       unsigned size)
{
    DeviceState *proxy = opaque;
    VirtIODevice *device = (VirtIODevice *)transport_device(proxy);
    int queue = device ? device->queue_sel : 0;

    transport_pass_on(proxy, VIRTIO_MMIO_QUEUE_NUM, value);
    if (device && virtio_queue_get_desc_addr(device, queue)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "virtio: QueueNum is written for a queue in use\n");
        virtio_queue_set_rings(device, queue,
                               virtio_queue_get_desc_addr(device, queue),
                               virtio_queue_get_avail_addr(device, queue),
                               virtio_queue_get_used_addr(device, queue));
    }
}

static const MemoryRegionOps size_ops = {
    .read = transport_read,
    .write = size_write,
    .endianness = DEVICE_NATIVE_ENDIAN,
    .valid = { .min_access_size = 4, .max_access_size = 4 },
};

/* Puts a register of ours in front of one of the proxy's. */
static void transport_cover(Object *machine, DeviceState *proxy,
                            const char *name, const MemoryRegionOps *ops,
                            hwaddr address)
{
    MemoryRegion *cover = g_new0(MemoryRegion, 1);

    memory_region_init_io(cover, machine, ops, proxy, name, sizeof(uint32_t));
    memory_region_add_subregion_overlap(get_system_memory(), address, cover, 1);
}

static void transport_add(Object *machine, int index, qemu_irq irq)
{
    DeviceState *proxy = qdev_new("virtio-mmio");

    /* With it, the main loop would take the request at a time of its own. */
    qdev_prop_set_bit(proxy, "ioeventfd", false);
    /* On the legacy interface, Linux's driver draws guest errors. */
    qdev_prop_set_bit(proxy, "force-legacy", false);
    sysbus_realize_and_unref(SYS_BUS_DEVICE(proxy), &error_fatal);
    sysbus_mmio_map(SYS_BUS_DEVICE(proxy), 0, transport_address(index));
    sysbus_connect_irq(SYS_BUS_DEVICE(proxy), 0, irq);
    transport_cover(machine, proxy, "virtio-doorbell", &doorbell_ops,
                    transport_address(index) + VIRTIO_MMIO_QUEUE_NOTIFY);
    transport_cover(machine, proxy, "virtio-queue-size", &size_ops,
                    transport_address(index) + VIRTIO_MMIO_QUEUE_NUM);
}

static int transport_confine(Object *object, void *memory)
{
    Object *device = object_dynamic_cast(object, TYPE_VIRTIO_DEVICE);

    if (device) {
        ((VirtIODevice *)device)->dma_as = memory;
    }
    return 0;
}

/*
 * Lets the devices reach memory only. A disk whose answer landed in its own
 * Status register would reset itself, and wait for ever for that answer.
 */
static void transports_confine(Notifier *notifier, void *data)
{
    static MemoryRegion root, ddr, ocram;
    static AddressSpace memory;
    Object *machine = qdev_get_machine();

    memory_region_init(&root, machine, "virtio-dma", UINT64_MAX);
    memory_region_init_alias(&ddr, machine, "virtio-ddr", get_system_memory(),
                             IMX6_RAM, IMX6_RAM_MAX_SIZE);
    memory_region_init_alias(&ocram, machine, "virtio-ocram",
                             get_system_memory(), IMX6_OCRAM, IMX6_OCRAM_SIZE);
    memory_region_add_subregion(&root, IMX6_RAM, &ddr);
    memory_region_add_subregion(&root, IMX6_OCRAM, &ocram);
    address_space_init(&memory, &root, "virtio-dma");
    object_child_foreach_recursive(machine, transport_confine, &memory);
}

void stb_virtio_add(Object *machine, DeviceState *gic)
{
    static Notifier machine_done = { .notify = transports_confine };
    DeviceState *any = qdev_new(TYPE_OR_IRQ);

    qemu_add_machine_init_done_notifier(&machine_done);
    qdev_prop_set_uint16(any, "num-lines", TRANSPORTS);
    qdev_realize_and_unref(any, NULL, &error_fatal);
    qdev_connect_gpio_out(any, 0, qdev_get_gpio_in(gic, TRANSPORT_SPI));
    for (int i = 0; i < TRANSPORTS; i++) {
        transport_add(machine, i, qdev_get_gpio_in(any, i));
    }
}

static bool transport_describe(void *fdt, hwaddr address)
{
    g_autofree char *name = g_strdup_printf("virtio@%" HWADDR_PRIx, address);
    const fdt32_t irq[] = { 0, cpu_to_fdt32(TRANSPORT_SPI),
                            cpu_to_fdt32(LEVEL_HIGH) };
    /* In NXP's trees the root has no interrupt parent, and only /soc has. */
    int soc = fdt_path_offset(fdt, "/soc");
    int parent = MAX(soc, 0);
    int node = fdt_add_subnode(fdt, parent, name);

    return node >= 0 &&
           !fdt_setprop_string(fdt, node, "compatible", "virtio,mmio") &&
           !fdt_setprop(fdt, node, "interrupts", irq, sizeof(irq)) &&
           !fdt_appendprop_addrrange(fdt, parent, node, "reg", address,
                                     TRANSPORT_SIZE);
}

void stb_virtio_describe(void *fdt)
{
    /* Backwards, as a new node goes in front of the others. */
    for (int i = TRANSPORTS; i-- > 0;) {
        if (!transport_describe(fdt, transport_address(i))) {
            error_report("virtio=on: the device tree cannot take a node for "
                         "%" HWADDR_PRIx "h",
                         transport_address(i));
            exit(1);
        }
    }
}
