/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SDMA copies memory, and serves the UARTs and the SPI hosts. */
#include "sound-driver.h"
#include "../soc/flash.h"
#include "box.h"
#include "scratch.h"

#define UART2 0x021e8000
#define ECSPI1 0x02008000

static const SdmaChannel copier = { 5, SCRIPT_COPY };

static uint8_t *random_bytes(size_t size)
{
    uint8_t *bytes = g_malloc(size);

    for (size_t i = 0; i < size; i++) {
        bytes[i] = g_test_rand_int();
    }
    return bytes;
}

static void assert_memory(QTestState *qts, uint32_t address, const void *wanted,
                          size_t size)
{
    g_autofree void *got = g_malloc(size);

    qtest_memread(qts, address, got, size);
    g_assert_cmpmem(got, size, wanted, size);
}

/* More descriptors than it does at one moment, of any sizes. */
static void test_copy(void)
{
    const unsigned count = 40;
    QTestState *qts = box_start("max9526", "-m 32M");
    g_autofree uint8_t *bytes = random_bytes((size_t)count * 4000 + 1);
    uint32_t size = 0;

    qtest_bufwrite(qts, SOUND_OUT, bytes, (size_t)count * 4000);
    for (unsigned i = 0; i < count; i++) {
        uint32_t part = g_test_rand_int_range(0, 4000);

        sdma_describe(qts, 5, i,
                      BD_DONE | (i + 1 < count ? BD_CONT : BD_INTR) | part,
                      SOUND_OUT + size, SOUND_IN + size);
        size += part;
    }
    sdma_start(qts, &copier);
    qtest_clock_step(qts, 3 * BOX_MS);
    g_assert_true(box_spi(qts, SDMA_SPI));
    g_assert_cmphex(qtest_readl(qts, SDMA_INTR), ==, BIT(5));
    g_assert_cmphex(qtest_readl(qts, SDMA_STOP_STAT), ==, 0);
    g_assert_false(qtest_readl(qts, SDMA_DESCRIPTOR(5, 0)) & BD_DONE);
    bytes[size] = 0;
    assert_memory(qts, SOUND_IN, bytes, size + 1);
    qtest_writel(qts, SDMA_INTR, BIT(5));
    g_assert_false(box_spi(qts, SDMA_SPI));
    qtest_quit(qts);
}

static void test_mistakes(void)
{
    QTestState *qts = box_start("max9526", "-m 32M -d guest_errors 2>%s",
                                scratch_path("log"));

    /* Another block, as QEMU itself keeps a device from its own registers. */
    sdma_describe(qts, 5, 0, BD_DONE | BD_CONT | 4, SOUND_OUT, AUDMUX_BASE);
    sdma_start(qts, &copier);
    g_assert_cmphex(qtest_readl(qts, SDMA_DESCRIPTOR(5, 0)), ==,
                    BD_EXTD | BD_RROR | BD_CONT);
    g_assert_cmphex(qtest_readl(qts, AUDMUX_BASE), ==, 0xad400800);
    g_assert_true(box_spi(qts, SDMA_SPI));
    /* The ROM's script for S/PDIF. */
    sdma_start(qts, &(SdmaChannel){ 6, 1134, 15, 0x0200402c });
    qtest_quit(qts);
    scratch_run("grep -q 'channel 5: 0x021d8000 is not in RAM' log");
    scratch_run("grep -q 'script 1134 .* is not modelled' log");
}

static uint32_t await_buffer(QTestState *qts, unsigned channel, unsigned index)
{
    uint32_t mode;

    for (int tries = 0;
         (mode = qtest_readl(qts, SDMA_DESCRIPTOR(channel, index))) & BD_DONE;
         tries++) {
        g_assert_cmpint(tries, <, 100000);
        qtest_clock_step(qts, BOX_MS / 10);
    }
    return mode & UINT16_MAX;
}

/* A ring of two buffers. A pause ends one early, and a late guest loses none.
 */
static void test_uart(void)
{
    static const char text[] = "The quick brown fox jumps over the lazy dog";
    const uint32_t mode = BD_COMMAND(1) | BD_DONE | BD_CONT | BD_INTR | 8;
    uint32_t got = 0;
    QTestState *qts;

    scratch_run("mkfifo tty.in && touch tty.out");
    qts = box_start("max9526", "-m 32M -serial null -serial pipe:%s",
                    scratch_path("tty"));
    qtest_writel(qts, UART2 + 0x84, 0x4027);
    qtest_writel(qts, UART2 + 0x80, 0x010d);
    sdma_describe(qts, 3, 0, mode, SOUND_IN, 0);
    sdma_describe(qts, 3, 1, mode | BD_WRAP, SOUND_IN + 8, 0);
    sdma_start(qts, &(SdmaChannel){ 3, SCRIPT_FROM_UART, 27, UART2, 8 });
    scratch_run("printf '%s' >tty.in", text);
    for (unsigned i = 0; got < strlen(text); i ^= 1) {
        uint32_t count = await_buffer(qts, 3, i);

        g_assert_cmpuint(count, >, 0);
        assert_memory(qts, SOUND_IN + 8 * i, text + got, count);
        got += count;
        for (int late = 0; late < 20; late++) {
            qtest_clock_step(qts, BOX_MS / 10);
        }
        qtest_writel(qts, SDMA_DESCRIPTOR(3, i),
                     mode | BD_EXTD | (i ? BD_WRAP : 0));
    }

    qtest_bufwrite(qts, SOUND_OUT, text, strlen(text));
    sdma_describe(qts, 4, 0, BD_COMMAND(1) | BD_DONE | strlen(text), SOUND_OUT,
                  0);
    sdma_start(qts, &(SdmaChannel){ 4, SCRIPT_TO_DEVICE, 28, UART2 + 0x40, 8 });
    g_assert_cmpuint(await_buffer(qts, 4, 0), ==, strlen(text));
    qtest_quit(qts);
    scratch_run("test \"$(cat tty.out)\" = '%s'", text);
}

/* A read of the flash, as Linux makes it once it has the firmware. */
static void test_spi(void)
{
    static const uint8_t command[] = { 0x03, 0x00, 0x10, 0x00 };
    const uint32_t size = 1000;
    g_autofree uint8_t *flash = random_bytes(FLASH_BYTES);
    QTestState *qts =
        box_start("max9526", "-m 32M -drive if=mtd,format=raw,file=%s",
                  scratch_write("flash", flash, FLASH_BYTES));

    flash_select(qts);
    qtest_writel(qts, ECSPI1 + 0x08, 0x007000f1);
    qtest_bufwrite(qts, SOUND_OUT, command, sizeof(command));
    sdma_describe(qts, 3, 0, BD_COMMAND(1) | BD_DONE | size, SOUND_IN, 0);
    sdma_describe(qts, 4, 0, BD_COMMAND(1) | BD_DONE | size, SOUND_OUT, 0);
    sdma_start(qts, &(SdmaChannel){ 3, SCRIPT_FROM_DEVICE, 3, ECSPI1, 20 });
    sdma_start(qts, &(SdmaChannel){ 4, SCRIPT_IN_RAM, 4, ECSPI1 + 4, 20 });
    qtest_writel(qts, ECSPI1 + 0x14, 0x94930080);
    g_assert_cmpuint(await_buffer(qts, 3, 0), ==, size);
    assert_memory(qts, SOUND_IN + 4, flash + 0x1000, size - 4);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sdma/copy", test_copy);
    g_test_add_func("/sdma/mistakes", test_mistakes);
    g_test_add_func("/sdma/uart", test_uart);
    g_test_add_func("/sdma/spi", test_spi);
    return g_test_run();
}
