/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Random accesses to the SoC's blocks that are ours or that we correct. After
 * them, a reset must bring back a working I2C bus.
 */
#include "fuzz-box.h"
#include "../qtest/soc/usdhc.h"
#include "scratch.h"

const int fuzz_short_runs = 8;

#define ACCESSES 2500
#define I2C3 0x021a8000
#define CAAM 0x02100000
#define RAM 0x10000000

static const struct {
    uint32_t base;
    int size;
} blocks[] = {
    { I2C3, 0x18 },           { 0x021a0000, 0x18 },    { 0x020bc000, 0x0c },
    { 0x020cc030, 0x40 },     { 0x021b0000, 0x1000 },  { 0x020dc000, 0x10 },
    { 0x020e0000, 0x10 },     { 0x020c8000, 0x04 },    { 0x020c400c, 0x08 },
    { 0x00a00600, 0x08 },     { 0x021bc620, 0x20 },    { 0x02188040, 0x04 },
    { 0x02200004, 0x04 },     { USDHC3, 0x60 },        { CAAM, 0x10 },
    { CAAM + 0x1000, 0x100 }, { CAAM + 0x2000, 0x70 }, { CAAM + 0x8800, 0x04 },
    { CAAM + 0x8a00, 0x10 },  { 0x021bc000, 0x50 },    { 0x021bc000, 0x1000 },
    { 0x00a00008, 0x04 },     { 0x00a02000, 0x1000 },  { 0x020c8110, 0x90 },
    { 0x020d8000, 0x0c },
};

static void access_block(QTestState *qts, GRand *rand)
{
    int index = g_rand_int_range(rand, 0, ARRAY_SIZE(blocks));
    int size = 1 << g_rand_int_range(rand, 0, 3);
    uint32_t address = blocks[index].base +
                       (g_rand_int_range(rand, 0, blocks[index].size) & -size);
    uint32_t value = fuzz_value(rand);

    if (g_rand_boolean(rand)) {
        qtest_memread(qts, address, &value, size);
    } else {
        qtest_memwrite(qts, address, &value, size);
    }
}

/* Steps that are each plausible, in any order. */
static void drive_i2c(QTestState *qts, GRand *rand)
{
    static const uint8_t controls[] = { 0x80, 0xb0, 0xf0, 0xb4, 0xa0, 0xa8 };
    static const uint8_t addresses[] = { 0x08, 0x20, 0x48, 0x4a,
                                         0x4b, 0x4c, 0x4d };

    switch (g_rand_int_range(rand, 0, 4)) {
    case 0:
        qtest_writeb(qts, I2C3 + 0x08, PICK(rand, controls));
        break;
    case 1:
        i2c_master_start(qts, PICK(rand, addresses), g_rand_boolean(rand));
        break;
    case 2:
        i2c_master_send(qts, fuzz_value(rand));
        break;
    default:
        qtest_readb(qts, I2C3 + 0x10);
    }
}

/* A transfer around the image's end, to or from memory or the devices. */
static void drive_card(QTestState *qts, GRand *rand)
{
    static const uint32_t targets[] = { 0x10000000, 0x10f80000, 0x02180000,
                                        0x02080000, 0xfff80000 };
    bool read = g_rand_boolean(rand);

    qtest_writel(qts, SYS_CTRL, 1 << 24);
    card_select(qts, false);
    qtest_writel(qts, DS_ADDR, PICK(rand, targets));
    qtest_writel(qts, BLK_ATT,
                 g_rand_int_range(rand, 0, 250) << 16 |
                     (g_rand_boolean(rand) ? 512 : fuzz_value(rand) & 0xffff));
    qtest_writel(qts, MIX_CTRL,
                 g_rand_boolean(rand) ? 0x23 | read << 4
                                      : fuzz_value(rand) & 0xff);
    card_send(qts, read ? 18 : 25, g_rand_int_range(rand, 0, 1100) * 512,
              R1 | DPSEL);
}

/* Descriptors of commands that exist, with random operands. */
static void drive_caam(QTestState *qts, GRand *rand)
{
    static const uint32_t commands[] = {
        0x82500000, 0x82500004, 0x60340000, 0x60740000, 0x68340000, 0xf8000000,
        0xf8400000, 0xa0000000, 0x10800000, 0x20800000, 0xb8800000, RAM,
    };
    uint32_t ring = CAAM + 0x1000 * g_rand_int_range(rand, 1, 3);
    uint32_t words[64];

    for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
        words[i] = PICK(rand, commands) |
                   (g_rand_boolean(rand) ? 0 : fuzz_value(rand) & 0xffff);
    }
    words[0] = 0xb0800000 | (g_rand_int(rand) & 0x0f183f);
    qtest_bufwrite(qts, RAM, words, sizeof(words));
    qtest_writel(qts, RAM + 0x1000, RAM);
    qtest_writel(qts, ring + 0x4c, ~0U);
    qtest_writel(qts, ring + 0x04, RAM + 0x1000);
    qtest_writel(qts, ring + 0x0c, 1);
    qtest_writel(qts, ring + 0x24, g_rand_boolean(rand) ? RAM + 0x2000 : ring);
    qtest_writel(qts, ring + 0x2c, 1);
    qtest_writel(qts, ring + 0x1c, 1);
    qtest_clock_step(qts, BOX_MS);
}

static void inject_fault(QTestState *qts, GRand *rand)
{
    static const char *const faults[] = {
        "nack-address,count=2",
        "nack-byte,byte=2",
        "arbitration",
        "arbitration,byte=1",
        "stuck",
        "stuck,byte=1",
    };

    box_hmp(qts, "qom-set /machine/i2c3 fault %s", PICK(rand, faults));
}

void fuzz_case(GRand *rand)
{
    QTestState *qts;
    struct stat card;

    if (access(scratch_path("card.img"), F_OK) < 0) {
        scratch_run("truncate -s 300001 card.img && echo code >kernel");
    }
    qts = box_start("all",
                    "-m 16 -no-shutdown -kernel %s -M i2c-pcap=/dev/null "
                    "-device pfuze%d,bus=i2c-bus.2 "
                    "-drive if=sd,format=raw,file=%s",
                    scratch_path("kernel"), fuzz_box_variant(2) ? 200 : 100,
                    scratch_path("card.img"));
    for (int i = 0; i < ACCESSES; i++) {
        int kind = g_rand_int_range(rand, 0, 100);

        if (kind == 0) {
            inject_fault(qts, rand);
        } else if (kind == 1) {
            drive_card(qts, rand);
        } else if (kind < 4) {
            drive_caam(qts, rand);
        } else if (kind < 7) {
            qtest_clock_step(qts, g_rand_int_range(rand, 1, 500) * BOX_MS);
        } else if (kind < 50) {
            access_block(qts, rand);
        } else {
            drive_i2c(qts, rand);
        }
    }
    box_hmp(qts, "qom-set /machine/i2c3 fault none");
    box_hmp(qts, "system_reset");
    box_hmp(qts, "cont");
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x05), ==, 0x80);
    qtest_quit(qts);
    g_assert_cmpint(stat(scratch_path("card.img"), &card), ==, 0);
    g_assert_cmpint(card.st_size, <=, 300032);
}
