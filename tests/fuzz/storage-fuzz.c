/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Whole commands to QEMU's SPI flash, SD card and eMMC, in any order and with
 * any argument. Random accesses to their controllers seldom get that far.
 */
#include "fuzz-box.h"
#include "../qtest/soc/flash.h"
#include "../qtest/soc/usdhc.h"
#include "scratch.h"

const int fuzz_short_runs = 20;

#define COMMANDS 200

#define RAM 0x10000000
#define RESET_ALL BIT(24)
#define RESET_DATA BIT(26)
#define HAS_EMMC STB_QEMU_AT_LEAST(9, 1)

/* Often near the end. */
static uint32_t some_address(GRand *rand, uint32_t size)
{
    return g_rand_boolean(rand) ? fuzz_value(rand)
                                : size - (fuzz_value(rand) & 0x1ffff);
}

static void drive_flash(QTestState *qts, GRand *rand)
{
    static const uint8_t codes[] = { 0x01, 0x02, 0x03, 0x04, 0x06, 0x06, 0x0b,
                                     0x20, 0x52, 0x90, 0x9f, 0xad, 0xd8 };

    flash_command(
        qts, g_rand_boolean(rand) ? PICK(rand, codes) : g_rand_int(rand),
        some_address(rand, FLASH_BYTES), g_rand_int_range(rand, 2, 5));
    for (int i = g_rand_int_range(rand, 0, 24); i > 0; i--) {
        flash_exchange(qts, fuzz_value(rand));
    }
}

static void move_data(QTestState *qts, GRand *rand, int index,
                      uint32_t argument)
{
    int bytes = g_rand_boolean(rand) ? 512 : g_rand_int_range(rand, 1, 600);
    int blocks = g_rand_int_range(rand, 1, 4);
    bool read = g_rand_boolean(rand);

    qtest_writel(qts, BLK_ATT, blocks << 16 | bytes);
    qtest_writel(qts, MIX_CTRL, (blocks > 1 ? 0x22 : 0) | read << 4);
    card_send(qts, index, argument, R1 | DPSEL);
    for (int i = 0; i < blocks * bytes; i += 4) {
        if (read) {
            qtest_readl(qts, DATA_PORT);
        } else {
            qtest_writel(qts, DATA_PORT, fuzz_value(rand));
        }
    }
    qtest_writel(qts, SYS_CTRL, RESET_DATA);
}

/* A table of any descriptors, and registers that change while it runs. */
static void move_by_adma(QTestState *qts, GRand *rand, uint32_t argument)
{
    static const uint8_t kinds[] = { 0x01, 0x01, 0x01, 0x21, 0x23, 0x25, 0x31 };
    static const uint8_t indexes[] = { 17, 18, 24, 25 };
    int idle = g_rand_int_range(rand, 0, 40);

    for (int i = 0; i < 48; i++) {
        uint64_t address = RAM + 8 * g_rand_int_range(rand, 0, 1024);

        qtest_writeq(qts, RAM + 8 * i,
                     address << 32 | (fuzz_value(rand) & 0xfff) << 16 |
                         (i < idle ? 0x01 : PICK(rand, kinds)));
    }
    qtest_writel(qts, PROT_CTRL, 0x220);
    qtest_writel(qts, ADMA_SYS_ADDR, RAM);
    qtest_writel(qts, BLK_ATT, g_rand_int_range(rand, 0, 4) << 16 | SECTOR);
    qtest_writel(qts, MIX_CTRL, DMAEN | (g_rand_int(rand) & 0xff));
    card_send(qts, PICK(rand, indexes), argument, R1 | DPSEL);
    for (int i = g_rand_int_range(rand, 0, 4); i > 0; i--) {
        qtest_writel(qts, USDHC3 + 4 * g_rand_int_range(rand, 0, 24),
                     fuzz_value(rand));
    }
    qtest_clock_step(qts, 2000);
    qtest_writel(qts, SYS_CTRL, RESET_ALL);
}

static void drive_card(QTestState *qts, GRand *rand, uint32_t card,
                       uint32_t size)
{
    static const uint8_t indexes[] = { 6,  12, 12, 12, 13, 16, 17,
                                       18, 23, 24, 25, 27, 28, 29,
                                       30, 32, 33, 38, 42, 51, 56 };
    int index = g_rand_int_range(rand, 0, 4) ? PICK(rand, indexes)
                                             : g_rand_int_range(rand, 0, 64);
    uint32_t argument =
        g_rand_int_range(rand, 0, 6) ? some_address(rand, size) : card;

    if (!g_rand_int_range(rand, 0, 8)) {
        card_send(qts, 55, card, R1);
    }
    if (index == 5) {
        card_send(qts, 7, 0, R1);
        card_send(qts, 5, card | BIT(15), R1); /* an eMMC sleeps */
    } else if (index == 6 && g_rand_boolean(rand)) {
        card_send(qts, 6, (g_rand_int(rand) & 0x0307ff00) | 176 << 16, R1);
    } else if (!g_rand_int_range(rand, 0, 8)) {
        move_by_adma(qts, rand, argument);
    } else if (g_rand_boolean(rand)) {
        move_data(qts, rand, index, argument);
    } else {
        card_send(qts, index, argument, R1);
    }
}

void fuzz_case(GRand *rand)
{
    /* A card over 2 GiB counts in blocks, and a smaller one in bytes. */
    int variant = fuzz_box_variant(HAS_EMMC ? 4 : 2);
    bool large = variant & 1, emmc = variant & 2;
    QTestState *qts =
        qtest_initf("-M stb-imx6%s -m 16 -kernel %s "
                    "-drive if=sd,driver=null-co,size=%s,read-zeroes=on",
                    emmc ? ",emmc-slot=3" : "",
                    scratch_write("kernel", "code", -1), large ? "4G" : "4M");
    uint32_t card = 0;

    for (int i = 0; i < COMMANDS; i++) {
        if (i % 50 == 0) {
            qtest_writel(qts, SYS_CTRL, RESET_ALL);
            card = card_select(qts, emmc);
        }
        drive_card(qts, rand, card, large ? 8 << 20 : 4 << 20);
        drive_flash(qts, rand);
    }
    box_hmp(qts, "system_reset");
    box_hmp(qts, "cont");
    flash_command(qts, 0x9f, 0, 0);
    g_assert_cmphex(flash_exchange(qts, 0), ==, 0xbf); /* SST */
    card = card_select(qts, emmc);
    g_assert_cmpuint(card_send(qts, 13, card, R1) >> 9 & 15, ==, 4); /* tran */
    qtest_quit(qts);
}
