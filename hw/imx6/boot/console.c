/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each board has its console on another UART. This reads the lines that the
 * guest sends on all of them, to lend a lone -serial to the one that has text.
 */
#include "stb/boot.h"
#include "hw/char/imx_serial.h"
#include "migration/vmstate.h"
#include "qemu/error-report.h"
#include "stb/snapshot.h"

#define UARTS 5
#define UART_URXD 0x00
#define UART_UTXD 0x40

/* Shorter lines, and those with other codes, may be for a modem or a radio. */
#define SHORTEST_TEXT 6
#define LONGEST_TEXT 160
#define TEXT_CODES "\t\r\b\033"

typedef struct Uart {
    IMXSerialState *state;
    const MemoryRegionOps *stock_ops;
    MemoryRegionOps ops;
    char line[LONGEST_TEXT + 1];
    unsigned length;
    bool binary;
    bool warned;
} Uart;

/* QEMU's UARTs call us with no pointer of ours. */
static struct Console {
    Uart uarts[UARTS];
    CharBackend *lone; /* UART1's, if it has the only -serial */
    uint8_t holder;    /* the UART that gets its input */
    bool heard;        /* a -serial has shown text since the reset */
} console;

static Uart *console_uart(const void *state)
{
    Uart *uart = console.uarts;

    while (uart->state != state) {
        uart++;
    }
    return uart;
}

static Chardev *console_serial(const Uart *uart)
{
    return qemu_chr_fe_get_driver(&uart->state->chr);
}

static bool console_has_viewer(const Uart *uart)
{
    Chardev *serial = console_serial(uart);

    return serial && !object_dynamic_cast(OBJECT(serial), TYPE_CHARDEV_NULL);
}

static bool console_is_borrower(const Uart *uart)
{
    return console.holder && uart == &console.uarts[console.holder];
}

/* All the UARTs have the same handlers. UART1 keeps its output in any case. */
static void console_lend(unsigned index)
{
    console.holder = console.lone ? index : 0;
    if (console.lone) {
        console.lone->opaque = console.uarts[index].state;
        qemu_chr_fe_accept_input(console.lone);
    }
}

static void console_warn(Uart *uart)
{
    unsigned number = uart - console.uarts + 1;
    g_autofree char *text = g_strescape(g_strstrip(uart->line), NULL);
    g_autoptr(GString) advice = g_string_new("");

    for (unsigned i = 1; i < number; i++) {
        g_string_append(advice, "-serial null ");
    }
    warn_report("no -serial shows UART%u, where the guest prints \"%s\"; try "
                "%s-serial mon:stdio",
                number, text, advice->str);
    uart->warned = true;
}

static void console_take_text(Uart *uart)
{
    if (console_has_viewer(uart) || console_is_borrower(uart)) {
        console.heard = true;
        console_lend(uart - console.uarts);
    } else if (console.lone && !console.heard) {
        console.heard = true;
        console_lend(uart - console.uarts);
        qemu_chr_fe_write_all(console.lone, (uint8_t *)uart->line,
                              (int)uart->length);
    } else if (!uart->warned && !(console.heard && console_serial(uart))) {
        console_warn(uart);
    }
}

static void console_take_byte(Uart *uart, uint8_t byte)
{
    if (console_is_borrower(uart)) {
        qemu_chr_fe_write_all(console.lone, &byte, 1);
    }
    uart->line[uart->length++] = (char)byte;
    uart->line[uart->length] = '\0';
    if (byte != '\n' && uart->length < LONGEST_TEXT) {
        uart->binary |= byte < ' ' && !(byte && strchr(TEXT_CODES, byte));
        return;
    }
    if (!uart->binary && uart->length >= SHORTEST_TEXT &&
        g_utf8_validate(uart->line, uart->length, NULL)) {
        console_take_text(uart);
    }
    uart->length = 0;
    uart->binary = false;
}

static uint64_t console_read(void *opaque, hwaddr offset, unsigned size)
{
    const Uart *uart = console_uart(opaque);
    uint64_t value = uart->stock_ops->read(opaque, offset, size);

    if (offset == UART_URXD && console_is_borrower(uart)) {
        qemu_chr_fe_accept_input(console.lone);
    }
    return value;
}

static void console_write(void *opaque, hwaddr offset, uint64_t value,
                          unsigned size)
{
    Uart *uart = console_uart(opaque);

    uart->stock_ops->write(opaque, offset, value, size);
    if (offset == UART_UTXD && uart->state->ucr2 & UCR2_TXEN) {
        console_take_byte(uart, value);
    } else if (console_is_borrower(uart)) {
        /* The write may have reset the receiver, or enabled it. */
        qemu_chr_fe_accept_input(console.lone);
    }
}

static void console_reset(void *opaque)
{
    for (Uart *uart = console.uarts; uart < console.uarts + UARTS; uart++) {
        uart->length = 0;
        uart->binary = false;
    }
    console.heard = false;
    console_lend(0);
}

static int console_post_load(void *opaque, int version)
{
    unsigned holder = console.holder;

    console_lend(holder < UARTS ? holder : 0);
    return holder < UARTS ? 0
                          : stb_snapshot_refuse("console", "there is no UART%u",
                                                holder + 1);
}

static const VMStateDescription console_vmstate = {
    .name = "stb-console",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = console_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8(holder, struct Console),
            VMSTATE_BOOL(heard, struct Console),
            VMSTATE_END_OF_LIST(),
        },
};

static void console_listen(Uart *uart)
{
    MemoryRegion *registers = &uart->state->iomem;

    uart->stock_ops = registers->ops;
    uart->ops = *registers->ops;
    uart->ops.read = console_read;
    uart->ops.write = console_write;
    registers->ops = &uart->ops;
}

void stb_boot_find_console(const StbImx6 *imx6)
{
    Uart *uarts = console.uarts;
    unsigned serials = 0;
    bool watched = false;

    for (unsigned i = 0; i < UARTS; i++) {
        g_autofree char *name = g_strdup_printf("uart%u", i + 1);

        uarts[i].state = IMX_SERIAL(stb_imx6_block(imx6, name));
        serials += console_serial(&uarts[i]) != NULL;
        watched |= console_has_viewer(&uarts[i]);
    }
    /* Whoever has no -serial at all wants no output. */
    for (unsigned i = 0; watched && i < UARTS; i++) {
        console_listen(&uarts[i]);
    }
    if (serials == 1 && console_has_viewer(&uarts[0])) {
        console.lone = &uarts[0].state->chr;
    }
    qemu_register_reset(console_reset, NULL);
    vmstate_register(NULL, 0, &console_vmstate, &console);
}
