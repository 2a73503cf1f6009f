/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The uSDHC, driven in every way that its manual allows, against the file. */
#include "soc-test.h"
#include "migrate.h"
#include "qemu/units.h"
#include "usdhc.h"

#define CARD_SIZE (1 * MiB)
#define TABLE RAM
#define BUFFER (RAM + 1 * MiB)
#define FENCE 0xa5

typedef enum {
    PIO,
    SDMA,
    ADMA2
} Method;

typedef struct Transfer {
    Method method;
    bool read;
    bool multiple;
    bool auto_stop;
    uint32_t offset;
    uint32_t size;
    uint32_t memory;
    unsigned watermark;
} Transfer;

static uint8_t model[CARD_SIZE];

static void fill(uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i += 4) {
        stl_le_p(bytes + i, g_test_rand_int());
    }
}

static QTestState *start_host(const char *options)
{
    return box_start(
        "max9526", "-m 16 -kernel %s -drive if=sd,format=raw,file=%s %s",
        scratch_write("kernel", "code", -1), scratch_path("card.img"), options);
}

/* It leaves the host as the machine's reset made it. */
static QTestState *select_card(const char *options)
{
    QTestState *qts;

    fill(model, sizeof(model));
    scratch_write("card.img", model, sizeof(model));
    qts = start_host(options);
    card_select(qts, false);
    return qts;
}

static void assert_file_and_quit(QTestState *qts)
{
    g_autofree uint8_t *file = NULL;
    gsize size;

    qtest_quit(qts);
    file = scratch_read(scratch_path("card.img"), &size);
    g_assert_cmpmem(file, size, model, sizeof(model));
}

/* Pieces that need not end with a block, in a table with links. */
static void write_table(QTestState *qts, const Transfer *t)
{
    uint32_t entry = TABLE;

    for (uint32_t done = 0, piece; done < t->size; done += piece) {
        piece = 4 * g_test_rand_int_range(1, 2000);
        piece = MIN(piece, t->size - done);
        if (g_test_rand_int_range(0, 4) == 0) {
            qtest_writeq(qts, entry, (uint64_t)(entry + 64) << 32 | 0x31);
            entry += 64;
        }
        qtest_writeq(qts, entry,
                     (uint64_t)(t->memory + done) << 32 | piece << 16 |
                         (done + piece == t->size ? 0x23 : 0x21));
        entry += 8;
    }
}

/* Writes the registers in a random order, some of them in halves. */
static void program(QTestState *qts, const Transfer *t)
{
    uint32_t writes[][2] = {
        { DS_ADDR, t->method == SDMA ? t->memory : g_test_rand_int() },
        { BLK_ATT,
          SECTOR |
              (t->multiple ? t->size / SECTOR : g_test_rand_int_range(0, 4))
                  << 16 },
        { CMD_ARG, t->offset },
        { PROT_CTRL, t->method == ADMA2 ? 0x222 : 0x22 },
        { WTMK_LVL, t->watermark << 16 | t->watermark },
        { MIX_CTRL, (t->method == PIO ? 0 : DMAEN) | (t->read ? DTDSEL : 0) |
                        (t->multiple ? MSBSEL : 0) |
                        (t->multiple || g_test_rand_bit() ? BCEN : 0) |
                        (t->auto_stop ? AC12EN : 0) },
        { ADMA_SYS_ADDR, TABLE },
        { INT_STATUS, ~0U },
    };

    for (int left = ARRAY_SIZE(writes); left > 0; left--) {
        uint32_t *write = writes[g_test_rand_int_range(0, left)];

        if (g_test_rand_int_range(0, 8)) {
            qtest_writel(qts, write[0], write[1]);
        } else {
            qtest_writew(qts, write[0] + 2, write[1] >> 16);
            qtest_writew(qts, write[0], write[1]);
        }
        memmove(write, writes[left - 1], sizeof(*writes));
    }
}

/* Each request of the host is good for one watermark of words. */
static void use_port(QTestState *qts, const Transfer *t, uint8_t *data)
{
    uint32_t ready = t->read ? BRR : BWR;

    for (uint32_t at = 0; at < t->size; at += 4) {
        if (at % (4 * t->watermark) == 0) {
            g_assert_cmphex(qtest_readl(qts, INT_STATUS) & (ready | TC), ==,
                            ready);
            qtest_writel(qts, INT_STATUS, ready);
        }
        if (t->read) {
            stl_le_p(data + at, qtest_readl(qts, DATA_PORT));
        } else {
            qtest_writel(qts, DATA_PORT, ldl_le_p(data + at));
        }
    }
}

static void run(QTestState *qts, const Transfer *t)
{
    g_autofree uint8_t *data = g_malloc0(t->size);
    int index = (t->read ? 17 : 24) + t->multiple;

    if (!t->read) {
        fill(data, t->size);
        memcpy(model + t->offset, data, t->size);
    }
    qtest_bufwrite(qts, t->memory, data, t->size);
    qtest_writeb(qts, t->memory + t->size, FENCE);
    if (t->method == ADMA2) {
        write_table(qts, t);
    }
    program(qts, t);
    /* The low half is reserved; a standard host has its mode there. */
    qtest_writel(qts, CMD_XFR_TYP,
                 index << 24 | R1 | DPSEL | g_test_rand_int_range(0, 0x40));
    if (t->method == PIO) {
        use_port(qts, t, data);
    } else {
        qtest_clock_step(qts, BOX_MS);
        qtest_bufread(qts, t->memory, data, t->size);
    }
    g_assert_cmphex(qtest_readl(qts, INT_STATUS), ==,
                    CC | TC | (t->method == SDMA ? DINT : 0));
    g_assert_cmpmem(data, t->size, model + t->offset, t->size);
    g_assert_cmphex(qtest_readb(qts, t->memory + t->size), ==, FENCE);
    if (t->multiple && !t->auto_stop) {
        card_send(qts, 12, 0, R1);
    }
}

static void test_random_transfers(void)
{
    QTestState *qts = select_card("");

    for (int i = 0; i < 120; i++) {
        Transfer t = {
            .method = g_test_rand_int_range(PIO, ADMA2 + 1),
            .read = g_test_rand_bit(),
            .multiple = g_test_rand_int_range(0, 4),
            .auto_stop = g_test_rand_bit(),
            .watermark = 1 << g_test_rand_int_range(4, 8),
        };
        int most = !t.multiple ? 1 : t.method == PIO ? 2 : 130;

        t.size = SECTOR * g_test_rand_int_range(1, most + 1);
        t.offset = SECTOR *
                   g_test_rand_int_range(0, (CARD_SIZE - t.size) / SECTOR + 1);
        /* At, across or away from a standard host's boundary of 512 KiB. */
        t.memory =
            BUFFER -
            (g_test_rand_bit() ? 4 * g_test_rand_int_range(0, 32 * KiB) : 0);
        run(qts, &t);
    }
    assert_file_and_quit(qts);
}

static void start_dma(QTestState *qts, uint32_t mode, uint32_t memory,
                      uint32_t offset)
{
    qtest_writel(qts, BLK_ATT, 2 << 16 | SECTOR);
    qtest_writel(qts, DS_ADDR, memory);
    qtest_writel(qts, MIX_CTRL, DMAEN | MSBSEL | mode);
    card_send(qts, mode & DTDSEL ? 18 : 25, offset, R1 | DPSEL);
}

static void test_registers(void)
{
    QTestState *qts = select_card("");

    g_assert_cmphex(qtest_readl(qts, WTMK_LVL), ==, 0x08100810);
    g_assert_cmphex(qtest_readl(qts, INT_STATUS_EN), ==, 0x157f513f);
    qtest_writel(qts, RAM, 0x12345678);
    qtest_writel(qts, BLK_ATT, 0x00800200);
    qtest_writel(qts, DS_ADDR, RAM);
    g_assert_cmphex(qtest_readl(qts, BLK_ATT), ==, 0x00800200);
    g_assert_cmphex(qtest_readl(qts, RAM), ==, 0x12345678);

    /* DINT is an interrupt of its own, and a new address then moves nothing. */
    qtest_writel(qts, INT_SIGNAL_EN, DINT);
    start_dma(qts, BCEN | AC12EN | DTDSEL, BUFFER, 0);
    g_assert_cmphex(qtest_readl(qts, MIX_CTRL), ==, 0x37);
    g_assert_cmphex(qtest_readl(qts, DS_ADDR), ==, BUFFER + 2 * SECTOR);
    g_assert_true(box_spi(qts, USDHC3_SPI));
    qtest_writel(qts, INT_STATUS, DINT);
    qtest_writel(qts, DS_ADDR, RAM);
    g_assert_false(box_spi(qts, USDHC3_SPI));
    g_assert_cmphex(qtest_readl(qts, INT_STATUS), ==, CC | TC);

    /* RSTC and RSTD at once. */
    qtest_writel(qts, MIX_CTRL, DTDSEL);
    card_send(qts, 17, 0, R1 | DPSEL);
    g_assert_cmphex(qtest_readl(qts, PRES_STATE) & CDIHB, ==, CDIHB);
    qtest_writel(qts, SYS_CTRL, 3 << 25);
    g_assert_cmphex(qtest_readl(qts, PRES_STATE) & CDIHB, ==, 0);
    g_assert_cmphex(qtest_readl(qts, INT_STATUS), ==, 0);
    assert_file_and_quit(qts);
}

static void assert_failed(QTestState *qts, uint32_t error)
{
    g_assert_cmphex(qtest_readl(qts, INT_STATUS) & (0xffff0000 | TC), ==,
                    error);
    g_assert_cmphex(qtest_readl(qts, PRES_STATE) & CDIHB, ==, 0);
    card_send(qts, 12, 0, R1);
}

static void test_errors(void)
{
    QTestState *qts = select_card("");

    start_dma(qts, BCEN, USDHC3, 0);
    assert_failed(qts, DMAE);
    start_dma(qts, BCEN | DTDSEL, BUFFER, CARD_SIZE);
    assert_failed(qts, DTOE);

    qtest_writel(qts, PROT_CTRL, 0x220);
    qtest_writel(qts, ADMA_SYS_ADDR, BUFFER); /* not a valid descriptor */
    start_dma(qts, BCEN, 0, 0);
    assert_failed(qts, DMAE);
    assert_file_and_quit(qts);
}

/* QEMU would go on by a simple DMA of its own, from whatever DS_ADDR holds. */
static void test_dma_kind_changes(void)
{
    QTestState *qts = select_card("");

    qtest_writeq(qts, TABLE,
                 (uint64_t)TABLE << 32 | 0x31); /* links to itself */
    qtest_writel(qts, PROT_CTRL, 0x220);
    qtest_writel(qts, ADMA_SYS_ADDR, TABLE);
    start_dma(qts, BCEN, BUFFER, 0);
    qtest_writel(qts, PROT_CTRL, 0x20);
    qtest_clock_step(qts, BOX_MS);
    assert_failed(qts, DMAE);
    assert_file_and_quit(qts);
}

/* The host ignores BLK_ATT during a transfer. */
static void test_block_size_changes(void)
{
    QTestState *qts = select_card("");
    const int idle = 100;

    for (int i = 0; i < idle; i++) {
        qtest_writeq(qts, TABLE + 8 * i, 0x01); /* does nothing */
    }
    qtest_writeq(qts, TABLE + 8 * idle,
                 (uint64_t)BUFFER << 32 | SECTOR << 16 | 0x23);
    qtest_writel(qts, PROT_CTRL, 0x220);
    qtest_writel(qts, ADMA_SYS_ADDR, TABLE);
    qtest_writel(qts, BLK_ATT, 1 << 16 | SECTOR);
    qtest_writel(qts, MIX_CTRL, DMAEN | DTDSEL);
    card_send(qts, 17, 0, R1 | DPSEL);
    qtest_writel(qts, BLK_ATT, 0);
    qtest_clock_step(qts, BOX_MS);
    g_assert_cmphex(qtest_readl(qts, INT_STATUS), ==, CC | TC);
    g_assert_cmphex(qtest_readl(qts, BUFFER), ==, (uint32_t)ldl_le_p(model));
    qtest_quit(qts);
}

/* A card that knows CMD23 is back in the state "transfer" with no CMD12. */
static void test_auto_block_count(void)
{
    QTestState *qts = select_card("-global sd-card.spec_version=3");

    start_dma(qts, BCEN | DTDSEL | AC23EN, BUFFER, SECTOR);
    g_assert_cmphex(qtest_readl(qts, INT_STATUS), ==, CC | TC | DINT);
    g_assert_cmphex(qtest_readl(qts, BUFFER), ==,
                    (uint32_t)ldl_le_p(model + SECTOR));
    g_assert_cmphex(card_send(qts, 16, SECTOR, R1) >> 9 & 0xf, ==, 4);
    qtest_quit(qts);

    qts = select_card("-global sd-card.spec_version=2");
    start_dma(qts, BCEN | AC23EN, BUFFER, SECTOR);
    assert_failed(qts, AC12E);
    assert_file_and_quit(qts);
}

static void test_migration(void)
{
    QTestState *qts = select_card("");
    Transfer t = { .read = true, .size = SECTOR, .watermark = 16 };
    uint8_t data[SECTOR];

    program(qts, &t);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);
    qts = start_host("-incoming defer");
    migrate_load(qts, scratch_path("state"), 0);
    qtest_writel(qts, CMD_XFR_TYP, 17 << 24 | R1 | DPSEL);
    use_port(qts, &t, data);
    g_assert_cmpmem(data, SECTOR, model, SECTOR);
    qtest_quit(qts);
}

/* The boot ROM's watch on the slots comes with this way of starting. */
static QTestState *await_state_without_kernel(void)
{
    static const uint32_t header[] = {
        0x402000d1, RAM, 0, 0, RAM + 0x420, RAM + 0x400, 0, 0, RAM, 4 * KiB, 0,
    };

    for (size_t i = 0; i < ARRAY_SIZE(header); i++) {
        stl_le_p(model + 0x400 + 4 * i, header[i]);
    }
    return box_start("max9526",
                     "-m 16 -incoming defer -drive if=sd,format=raw,file=%s",
                     scratch_write("card.img", model, sizeof(model)));
}

/* Version 1 of the machine had no section of ours for the hosts. */
static void test_older_snapshot(const void *from_card)
{
    static const char name[] = "\15stb-imx-usdhc";
    /* A type and a number come before the name; a footer ends the state. */
    const size_t before = 5, length = before + strlen(name) + 8 + 9 + 5;
    QTestState *qts = select_card("");
    Transfer t = { .read = true, .size = SECTOR, .watermark = 128 };
    g_autofree char *state = NULL;
    uint8_t data[SECTOR];
    gsize size;

    program(qts, &t);
    qtest_writel(qts, CMD_XFR_TYP, 17 << 24 | R1 | DPSEL);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);
    state = scratch_read(scratch_path("state"), &size);
    for (int slot = 0; slot < 4; slot++) {
        char *at = memmem(state, size, name, strlen(name));

        g_assert_nonnull(at);
        size -= length;
        memmove(at - before, at - before + length, state + size - at + before);
    }
    qts = from_card ? await_state_without_kernel()
                    : start_host("-incoming defer");
    migrate_load(qts, scratch_write("state", state, (gssize)size), 0);
    g_assert_cmphex(qtest_readl(qts, MIX_CTRL), ==, DTDSEL);
    use_port(qts, &t, data);
    g_assert_cmpmem(data, SECTOR, model, SECTOR);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/usdhc/random-transfers", test_random_transfers);
    g_test_add_func("/usdhc/registers", test_registers);
    g_test_add_func("/usdhc/errors", test_errors);
    g_test_add_func("/usdhc/dma-kind-changes", test_dma_kind_changes);
    g_test_add_func("/usdhc/block-size-changes", test_block_size_changes);
    g_test_add_func("/usdhc/auto-block-count", test_auto_block_count);
    g_test_add_func("/usdhc/migration", test_migration);
    g_test_add_data_func("/usdhc/older-snapshot/kernel", NULL,
                         test_older_snapshot);
    g_test_add_data_func("/usdhc/older-snapshot/card", "", test_older_snapshot);
    return g_test_run();
}
