/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Whole commands to QEMU's SPI flash and SD card, in any order and with any
 * argument. Random accesses to their controllers seldom get that far.
 */
#include "fuzz-box.h"
#include "../qtest/soc/flash.h"
#include "scratch.h"

const int fuzz_short_runs = 20;

#define COMMANDS 200
#define PICK(rand, list) ((list)[g_rand_int_range(rand, 0, ARRAY_SIZE(list))])

#define USDHC3 0x02198000
#define BLK_ATT (USDHC3 + 0x04)
#define CMD_ARG (USDHC3 + 0x08)
#define CMD_XFR_TYP (USDHC3 + 0x0c)
#define CMD_RSP0 (USDHC3 + 0x10)
#define DATA_PORT (USDHC3 + 0x20)
#define SYS_CTRL (USDHC3 + 0x2c)
#define MIX_CTRL (USDHC3 + 0x48)
#define RESET_ALL BIT(24)
#define RESET_DATA BIT(26)
#define WITH_DATA BIT(21)
#define SHORT_RESPONSE (2 << 16)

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

static uint32_t card_command(QTestState *qts, int index, uint32_t argument,
                             uint32_t flags)
{
    qtest_writel(qts, CMD_ARG, argument);
    qtest_writel(qts, CMD_XFR_TYP, index << 24 | flags | SHORT_RESPONSE);
    return qtest_readl(qts, CMD_RSP0);
}

/* Returns the card's address, as an argument. */
static uint32_t select_card(QTestState *qts)
{
    uint32_t card;

    qtest_writel(qts, SYS_CTRL, RESET_ALL);
    card_command(qts, 0, 0, 0);
    card_command(qts, 8, 0x1aa, 0);
    card_command(qts, 55, 0, 0);
    card_command(qts, 41, 0x40300000, 0);
    card_command(qts, 2, 0, 0);
    card = card_command(qts, 3, 0, 0) & 0xffff0000;
    card_command(qts, 7, card, 0);
    return card;
}

static void move_data(QTestState *qts, GRand *rand, int index,
                      uint32_t argument)
{
    int bytes = g_rand_boolean(rand) ? 512 : g_rand_int_range(rand, 1, 600);
    int blocks = g_rand_int_range(rand, 1, 4);
    bool read = g_rand_boolean(rand);

    qtest_writel(qts, BLK_ATT, blocks << 16 | bytes);
    qtest_writel(qts, MIX_CTRL, (blocks > 1 ? 0x22 : 0) | read << 4);
    card_command(qts, index, argument, WITH_DATA);
    for (int i = 0; i < blocks * bytes; i += 4) {
        if (read) {
            qtest_readl(qts, DATA_PORT);
        } else {
            qtest_writel(qts, DATA_PORT, fuzz_value(rand));
        }
    }
    qtest_writel(qts, SYS_CTRL, RESET_DATA);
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
        card_command(qts, 55, card, 0);
    }
    if (g_rand_boolean(rand)) {
        move_data(qts, rand, index, argument);
    } else {
        card_command(qts, index, argument, 0);
    }
}

void fuzz_case(GRand *rand)
{
    /* A card over 2 GiB counts in blocks, and a smaller one in bytes. */
    bool large = fuzz_box_variant(2);
    QTestState *qts =
        qtest_initf("-M stb-imx6 -m 16 -kernel %s "
                    "-drive if=sd,driver=null-co,size=%s,read-zeroes=on",
                    scratch_write("kernel", "code", -1), large ? "4G" : "4M");
    uint32_t card = 0;

    for (int i = 0; i < COMMANDS; i++) {
        if (i % 50 == 0) {
            card = select_card(qts);
        }
        drive_card(qts, rand, card, large ? 8 << 20 : 4 << 20);
        drive_flash(qts, rand);
    }
    box_hmp(qts, "system_reset");
    box_hmp(qts, "cont");
    flash_command(qts, 0x9f, 0, 0);
    g_assert_cmphex(flash_exchange(qts, 0), ==, 0xbf); /* SST */
    g_assert_cmphex(select_card(qts), !=, 0);
    qtest_quit(qts);
}
