/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SPI flash, with values from the SST25VF016B's datasheet. */
#include "flash.h"
#include "migrate.h"
#include "scratch.h"

#define BOX "-m 32 -drive if=mtd,format=raw,file=%s %s"
#define READ 0x03

static QTestState *start_with_zeros(const char *name, const char *options)
{
    scratch_run("rm -f %s && truncate -s 2M %s", name, name);
    return box_start("max9526", BOX, scratch_path(name), options);
}

static uint8_t read_byte(QTestState *qts, uint32_t address)
{
    flash_command(qts, READ, address % FLASH_BYTES, 3);
    return flash_exchange(qts, 0);
}

/* Ends QEMU. Both the chip and its file must have lost this, and no more. */
static void assert_erased(QTestState *qts, const char *name, uint32_t first,
                          uint32_t size)
{
    g_autofree char *expected = g_malloc0(FLASH_BYTES);
    g_autofree char *file = NULL;
    size_t length;

    g_assert_cmphex(read_byte(qts, first - 1), ==, 0x00);
    g_assert_cmphex(read_byte(qts, first), ==, 0xff);
    g_assert_cmphex(read_byte(qts, first + size - 1), ==, 0xff);
    g_assert_cmphex(read_byte(qts, first + size), ==, 0x00);
    qtest_quit(qts);
    memset(expected + first, 0xff, size);
    file = scratch_read(scratch_path(name), &length);
    g_assert_cmpmem(file, length, expected, FLASH_BYTES);
}

/* With this setting, glibc fills all new memory with A5h. */
static void test_holes(void)
{
    QTestState *qts;

    g_setenv("MALLOC_PERTURB_", "90", true);
    qts = start_with_zeros("flash", "");
    for (uint32_t at = 0; at < FLASH_BYTES; at += FLASH_BYTES / 16) {
        g_assert_cmphex(read_byte(qts, at), ==, 0x00);
    }
    qtest_quit(qts);
}

/* The bits of the address below the sector or block are of no account. */
static void test_erase(void)
{
    static const struct {
        uint8_t code;
        int address_bytes;
        uint32_t address, first, size;
    } cases[] = {
        { 0x20, 3, 0x003000, 0x003000, 0x1000 },
        { 0x20, 3, 0x012345, 0x012000, 0x1000 },
        { 0x20, 3, 0x1fffff, 0x1ff000, 0x1000 },
        { 0x52, 3, 0x1fffff, 0x1f8000, 0x8000 },
        { 0xd8, 3, 0xffffff, 0x1f0000, 0x10000 },
        /* QEMU's chip also takes the commands of larger ones. */
        { 0x21, 4, 0x1fffff, 0x1ff000, 0x1000 },
        { 0x5c, 4, 0x1fffff, 0x1f8000, 0x8000 },
        { 0xdc, 4, 0x1fffff, 0x1f0000, 0x10000 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts = start_with_zeros("flash", "");

        flash_command(qts, FLASH_WRITE_ENABLE, 0, 0);
        flash_command(qts, cases[i].code, cases[i].address,
                      cases[i].address_bytes);
        assert_erased(qts, "flash", cases[i].first, cases[i].size);
    }
}

static void test_snapshot_within_an_erase(void)
{
    QTestState *qts = start_with_zeros("before", "");

    flash_command(qts, FLASH_WRITE_ENABLE, 0, 0);
    flash_command(qts, 0xd8, 0x1fff, 2);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);

    qts = start_with_zeros("after", MIGRATE_INCOMING);
    migrate_load(qts, scratch_path("state"), 0);
    flash_exchange(qts, 0xff);
    assert_erased(qts, "after", 0x1f0000, 0x10000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/flash/holes", test_holes);
    g_test_add_func("/flash/erase", test_erase);
    g_test_add_func("/flash/snapshot", test_snapshot_within_an_erase);
    return g_test_run();
}
