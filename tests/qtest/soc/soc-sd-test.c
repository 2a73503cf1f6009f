/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Commands to a card or an eMMC, against the state tables of their standards.
 */
#include "usdhc.h"
#include "migrate.h"
#include "scratch.h"

#define CARD_SIZE (1 << 20)
#define OFFSET 0x10000
#define EMMC "-M emmc-slot=3"

#define STATE(status) ((status) >> 9 & 15)
#define TRAN 4
#define DATA 5
#define RCV 6
#define SWITCH_ERROR BIT(7)
#define ILLEGAL_COMMAND BIT(22)

static QTestState *start_box(const char *options)
{
    return box_start("max9526",
                     MIGRATE_RAM "-kernel %s -global sd-card.spec_version=3 "
                                 "-drive if=sd,format=raw,file=%s %s",
                     scratch_write("kernel", "code", -1), scratch_path("card"),
                     options);
}

static QTestState *start_blank(const char *options)
{
    scratch_run("rm -f card && truncate -s %d card", CARD_SIZE);
    return start_box(options);
}

/* Each word holds its own address on the card. */
static void move_sector(QTestState *qts, bool read, uint32_t first)
{
    for (uint32_t at = first; at < first + SECTOR; at += 4) {
        if (read) {
            g_assert_cmphex(qtest_readl(qts, DATA_PORT), ==, at);
        } else {
            qtest_writel(qts, DATA_PORT, at);
        }
    }
}

static void assert_written_and_quit(QTestState *qts, uint32_t size)
{
    g_autofree char *file = NULL;

    qtest_quit(qts);
    file = scratch_read(scratch_path("card"), NULL);
    for (uint32_t at = 0; at < CARD_SIZE; at += 4) {
        g_assert_cmphex(ldl_le_p(file + at), ==, at - OFFSET < size ? at : 0);
    }
}

/* CMD13, a command for another card, and an illegal one leave it as it is. */
static void test_commands_within_a_transfer(void)
{
    QTestState *qts = start_blank("");
    uint32_t card = card_select(qts, false);

    for (int read = 0; read < 2; read++) {
        card_send(qts, 23, 4, R1);
        qtest_writel(qts, BLK_ATT, 4 << 16 | SECTOR);
        qtest_writel(qts, MIX_CTRL, MSBSEL | BCEN | read * DTDSEL);
        card_send(qts, read ? 18 : 25, OFFSET, R1 | DPSEL);
        move_sector(qts, read, OFFSET);
        g_assert_cmpuint(STATE(card_send(qts, 13, card, R1)), ==,
                         read ? DATA : RCV);
        card_send(qts, 13, ~card, R1);
        move_sector(qts, read, OFFSET + SECTOR);
        card_send(qts, 6, 0, R1);
        g_assert_true(card_send(qts, 13, card, R1) & ILLEGAL_COMMAND);
        move_sector(qts, read, OFFSET + 2 * SECTOR);
        move_sector(qts, read, OFFSET + 3 * SECTOR);
        g_assert_cmpuint(STATE(card_send(qts, 13, card, R1)), ==, TRAN);
    }
    assert_written_and_quit(qts, 4 * SECTOR);
}

static void test_general_command(void)
{
    QTestState *qts = start_blank("");
    uint32_t card = card_select(qts, false);

    qtest_writel(qts, BLK_ATT, 1 << 16 | SECTOR);
    qtest_writel(qts, MIX_CTRL, DTDSEL);
    card_send(qts, 56, 1, R1 | DPSEL);
    for (int at = 0; at < SECTOR; at += 4) {
        qtest_readl(qts, DATA_PORT);
    }
    g_assert_cmpuint(STATE(card_send(qts, 13, card, R1)), ==, TRAN);
    qtest_quit(qts);
}

static void test_snapshot_before_the_data(void)
{
    QTestState *qts = start_blank("");

    card_select(qts, false);
    qtest_writel(qts, BLK_ATT, 1 << 16 | SECTOR);
    card_send(qts, 24, OFFSET, R1 | DPSEL);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);

    qts = start_box("-incoming defer");
    migrate_load(qts, scratch_path("state"), 0);
    move_sector(qts, false, OFFSET);
    assert_written_and_quit(qts, SECTOR);
}

static void test_emmc(void)
{
    QTestState *qts;
    uint32_t card, status;

    if (!STB_QEMU_AT_LEAST(9, 1)) {
        g_test_skip("this QEMU has no eMMC");
        return;
    }
    /* CMD0 ends its sleep, even with a reserved bit of the host's set. */
    qts = start_blank(EMMC);
    card = card_select(qts, true);
    card_send(qts, 7, 0, R1);
    card_send(qts, 5, card | BIT(15), R1);
    card_send(qts, 0, 0, BIT(30));
    card = card_select(qts, true);
    g_assert_cmpuint(STATE(card_send(qts, 13, card, R1)), ==, TRAN);

    /* It has no partition 4, and stays with its user area. */
    status = card_send(qts, 6, 3 << 24 | 179 << 16 | 4 << 8, R1);
    g_assert_true((status | card_send(qts, 13, card, R1)) & SWITCH_ERROR);
    qtest_writel(qts, BLK_ATT, 1 << 16 | SECTOR);
    card_send(qts, 24, OFFSET, R1 | DPSEL);
    move_sector(qts, false, OFFSET);
    assert_written_and_quit(qts, SECTOR);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sd/within-a-transfer", test_commands_within_a_transfer);
    g_test_add_func("/sd/general-command", test_general_command);
    g_test_add_func("/sd/snapshot", test_snapshot_before_the_data);
    g_test_add_func("/sd/emmc", test_emmc);
    return g_test_run();
}
