/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Cards of any size, driven through the uSDHC as a boot loader does. */
#include "soc-test.h"
#include "migrate.h"
#include "qemu/units.h"
#include "usdhc.h"

#define TAIL_TEXT "past the end"

typedef struct Card {
    QTestState *qts;
    bool high_capacity;
    int64_t capacity;
} Card;

static uint32_t command(const Card *card, int index, uint32_t argument,
                        uint32_t flags)
{
    uint32_t response = card_send(card->qts, index, argument, flags);

    g_assert_cmphex(qtest_readl(card->qts, INT_STATUS) & 0xffff0001, ==, 1);
    return response;
}

/* The formulas of the SD specification. The host drops the CSD's last byte. */
static int64_t read_capacity(const Card *card)
{
    uint64_t middle = (uint64_t)qtest_readl(card->qts, CMD_RSP2) << 32 |
                      qtest_readl(card->qts, CMD_RSP1);
    const int shift = 40;

    if (card->high_capacity) {
        return (int64_t)(extract64(middle, 48 - shift, 22) + 1) * 512 * KiB;
    }
    return (int64_t)(extract64(middle, 62 - shift, 12) + 1)
           << (extract64(middle, 47 - shift, 3) + 2 +
               extract64(middle, 80 - shift, 4));
}

static QTestState *start_box(const char *options)
{
    return box_start("max9526",
                     "-m 16 -kernel %s -drive if=sd,format=raw,file=%s %s 2>%s",
                     scratch_write("kernel", "code", -1),
                     scratch_path("card.img"), options, scratch_path("log"));
}

static Card open_card(int64_t size, const char *options)
{
    Card card;
    uint32_t address;

    scratch_run("truncate -s %" PRId64 " card.img", size);
    card.qts = start_box(options);
    qtest_writel(card.qts, SYS_CTRL, 1 << 24);
    command(&card, 0, 0, 0);
    command(&card, 8, 0x1aa, R1);
    command(&card, 55, 0, R1);
    card.high_capacity = command(&card, 41, 0x40300000, R1) >> 30 & 1;
    command(&card, 2, 0, R2);
    address = command(&card, 3, 0, R1) & 0xffff0000;
    command(&card, 9, address, R2);
    card.capacity = read_capacity(&card);
    command(&card, 7, address, R1);
    return card;
}

static void transfer(const Card *card, bool read, int64_t offset, int sectors,
                     uint32_t memory)
{
    qtest_writel(card->qts, DS_ADDR, memory);
    qtest_writel(card->qts, BLK_ATT, sectors << 16 | SECTOR);
    qtest_writel(card->qts, MIX_CTRL, read ? 0x33 : 0x23);
    command(card, read ? 18 : 25,
            card->high_capacity ? offset / SECTOR : offset, R1 | DPSEL);
    g_assert_cmphex(qtest_readl(card->qts, INT_STATUS), ==, 0x0b);
    qtest_writel(card->qts, MIX_CTRL, 0);
    command(card, 12, 0, R1);
}

static void test_sizes(void)
{
    static const int64_t sizes[] = {
        1024,          300 * KiB,  3 * MiB,       64 * MiB,      1000000000,
        1 * GiB + 512, 1800 * MiB, 2 * GiB - 512, 2 * GiB + 512, 7948206080,
    };

    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        g_autofree char *expected =
            g_strdup_printf("%" PRId64 "\nZZZZ", sizes[i]);
        Card card = open_card(sizes[i], "");

        g_assert_cmpint(card.capacity, ==, ROUND_UP(sizes[i], 512 * KiB));
        qtest_memset(card.qts, RAM + SECTOR, 'Z', 2 * SECTOR);
        transfer(&card, false, sizes[i] - 2 * SECTOR, 2, RAM + SECTOR);
        transfer(&card, true, card.capacity - 2 * SECTOR, 2, RAM + SECTOR);
        g_assert_cmpint(qtest_readb(card.qts, RAM + 3 * SECTOR - 1), ==,
                        card.capacity == sizes[i] ? 'Z' : 0);
        qtest_quit(card.qts);
        assert_output(
            expected,
            "stat -c %%s card.img; tail -c 4 card.img; cat log; rm card.img");
    }
}

/* QEMU's own host would stop after 512 KiB of these. */
static void test_long_dma(void)
{
    const int size = 1 * MiB;
    g_autofree uint8_t *sent = g_malloc(size);
    g_autofree uint8_t *received = g_malloc(size);
    g_autofree uint8_t *stored = NULL;
    Card card = open_card(3 * MiB, "");

    for (int i = 0; i < size; i++) {
        sent[i] = g_test_rand_int();
    }
    qtest_bufwrite(card.qts, RAM + 2 * MiB, sent, size);
    transfer(&card, false, SECTOR, size / SECTOR, RAM + 2 * MiB);
    transfer(&card, true, SECTOR, size / SECTOR, RAM + 4 * MiB);
    qtest_bufread(card.qts, RAM + 4 * MiB, received, size);
    g_assert_cmpmem(received, size, sent, size);
    qtest_quit(card.qts);
    stored = scratch_read(scratch_path("card.img"), NULL);
    g_assert_cmpmem(stored + SECTOR, size, sent, size);
    scratch_run("rm card.img");
}

/* Writes one sector on each side of the image's end. */
static void write_across(const Card *card, int64_t end, char fill)
{
    qtest_memset(card->qts, RAM, fill, 2 * SECTOR);
    transfer(card, false, end - SECTOR, 2, RAM);
}

static void assert_across(const Card *card, int64_t end, char fill)
{
    qtest_memset(card->qts, RAM, 0, 2 * SECTOR);
    transfer(card, true, end - SECTOR, 2, RAM);
    g_assert_cmpint(qtest_readb(card->qts, RAM), ==, fill);
    g_assert_cmpint(qtest_readb(card->qts, RAM + 2 * SECTOR - 1), ==, fill);
}

static void test_past_the_end(void)
{
    Card card = open_card(100 * KiB, "");

    write_across(&card, 100 * KiB, 'A');
    write_across(&card, 100 * KiB, 'B');
    assert_across(&card, 100 * KiB, 'B');
    qtest_quit(card.qts);
    assert_output("102400\n1\n", "stat -c %%s card.img; "
                                 "grep -c 'past the end' log; rm card.img");
}

static void test_snapshot(void)
{
    Card card = open_card(100 * KiB, "-snapshot");

    write_across(&card, 100 * KiB, 'A');
    box_hmp(card.qts, "savevm first");
    write_across(&card, 100 * KiB, 'B');
    box_hmp(card.qts, "loadvm first");
    assert_across(&card, 100 * KiB, 'A');
    box_hmp(card.qts, "eject -f sd0");
    qtest_quit(card.qts);
    scratch_run("cmp -n 102400 card.img /dev/zero && rm card.img");
}

/* The monitor's "commit all" is also what Ctrl-a s does. */
static void test_commit(const void *hmp)
{
    Card card = open_card(100 * KiB, "-snapshot");

    write_across(&card, 100 * KiB, 'A');
    box_hmp(card.qts, "%s", (const char *)hmp);
    assert_across(&card, 100 * KiB, 'A');
    qtest_quit(card.qts);
    assert_output("102400\nAAAA",
                  "stat -c %%s card.img; tail -c 4 card.img; rm card.img");
}

/* A backup or an export reads as the image does, and as zeros after it. */
static void test_copies(void)
{
    Card card = open_card(3 * MiB, "");

    write_across(&card, 3 * MiB - SECTOR, 'A');
    scratch_run("truncate -s 4M copy");
    box_hmp(card.qts, "drive_backup -n -f sd0 %s raw", scratch_path("copy"));
    qtest_qmp_eventwait(card.qts, "BLOCK_JOB_COMPLETED");
    box_hmp(card.qts, "nbd_server_start -a unix:%s", scratch_path("nbd"));
    scratch_run("timeout 60 qemu-img compare -q -f raw -F raw copy "
                "nbd:unix:nbd:exportname=sd0");
    qtest_quit(card.qts);
    scratch_run("qemu-img compare -q -f raw -F raw copy card.img && "
                "rm copy card.img");
}

static void test_resize(void)
{
    Card card = open_card(3 * MiB, "");
    g_autofree char *reply = qtest_hmp(card.qts, "block_resize sd0 8M");

    g_assert_nonnull(strstr(reply, "card.img': its size is not a power of 2"));
    qtest_quit(card.qts);
    assert_output("3145728\n", "stat -c %%s card.img; rm card.img");
}

static void test_migration(const void *size)
{
    const char *state = scratch_path("state");
    int64_t end = GPOINTER_TO_INT(size) - SECTOR;
    Card card = open_card(GPOINTER_TO_INT(size), "");

    /* Where there is a tail, the second sector lies in it. */
    end += card.capacity > GPOINTER_TO_INT(size) ? SECTOR : 0;
    write_across(&card, end, 'A');
    g_assert_true(migrate_save(card.qts, state));
    qtest_quit(card.qts);
    card.qts = start_box("-incoming defer");
    migrate_load(card.qts, state, 0);
    assert_across(&card, end, 'A');
    write_across(&card, end, 'B');
    assert_across(&card, end, 'B');
    qtest_quit(card.qts);
    scratch_run("rm card.img");
}

/*
 * Version 1 of the two sections that only a box with a card has. Each is: 04h,
 * its number, a counted name, an instance, the version, data and a footer.
 */
static void test_stored_state(void)
{
    /* clang-format off */
    static const char stream[] =
        "QEVM" "\0\0\0\3"
        "\4" "\0\0\0\1" "\16stb-supervisor" "\0\0\0\0" "\0\0\0\1"
        "\0\0\0\0\0\0\1\0" "\176\0\0\0\1"
        "\4" "\0\0\0\2" "\15stb-card-tail" "\0\0\0\2" "\0\0\0\1"
        "\0\0\2\0" TAIL_TEXT;
    /* clang-format on */
    static const char end[] = "\176\0\0\0\2";
    char whole[sizeof(stream) - sizeof(TAIL_TEXT) + SECTOR + sizeof(end)] = {
        0
    };
    char tail[sizeof(TAIL_TEXT)];
    Card card = open_card(
        512 * KiB - SECTOR,
        "-incoming defer -global migration.send-configuration=off "
        "-M suppress-vmdesc=on -dtb \"$STB_BUILD_DIR/boards/max9526.dtb\"");

    memcpy(whole, stream, sizeof(stream));
    memcpy(whole + sizeof(whole) - sizeof(end), end, sizeof(end));
    migrate_load(card.qts, scratch_write("stream", whole, sizeof(whole)), 0);
    transfer(&card, true, card.capacity - 2 * SECTOR, 2, RAM);
    qtest_memread(card.qts, RAM + SECTOR, tail, sizeof(tail));
    g_assert_cmpstr(tail, ==, TAIL_TEXT);
    qtest_quit(card.qts);
    scratch_run("rm card.img");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/card/sizes", test_sizes);
    g_test_add_func("/card/long-dma", test_long_dma);
    g_test_add_func("/card/past-the-end", test_past_the_end);
    g_test_add_func("/card/snapshot", test_snapshot);
    g_test_add_data_func("/card/commit/all", "commit all", test_commit);
    g_test_add_data_func("/card/commit/one", "commit sd0", test_commit);
    g_test_add_func("/card/copies", test_copies);
    g_test_add_func("/card/resize", test_resize);
    g_test_add_data_func("/card/migration/with-tail",
                         GINT_TO_POINTER(100 * KiB), test_migration);
    g_test_add_data_func("/card/migration/padded", GINT_TO_POINTER(3 * MiB),
                         test_migration);
    g_test_add_data_func("/card/migration/power-of-2", GINT_TO_POINTER(4 * MiB),
                         test_migration);
    g_test_add_func("/card/stored-state", test_stored_state);
    return g_test_run();
}
