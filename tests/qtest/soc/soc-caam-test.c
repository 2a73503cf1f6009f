/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The CAAM, with the sequences and descriptors that its drivers use. */
#include "soc-test.h"

#define CAAM 0x02100000
#define DECORR (CAAM + 0x09c)
#define RDSTA (CAAM + 0x6c0)
#define RING(n) (CAAM + 0x1000 * ((n) + 1))
#define IRBAR 0x04
#define IRSR 0x0c
#define IRSAR 0x14
#define IRJAR 0x1c
#define ORBAR 0x24
#define ORSR 0x2c
#define ORJRR 0x34
#define ORSFR 0x3c
#define JRINTR 0x4c
#define JRCFGR 0x54
#define JRCR 0x6c
#define RING_SPI(n) (105 + (n))

#define ENTRIES 2
#define JOBS RAM
#define RESULTS (RAM + 0x100)
#define JOB (RAM + 0x200)
#define SHARED (RAM + 0x400)
#define OUTPUT (RAM + 0x1000)

#define HEADER(length) (0xb0800000 | (length))
#define RNG 0x82500000
#define INSTANTIATE 0x04
#define HALT 0xa2800000
#define HALTED 0x70000000

typedef struct Ring {
    QTestState *qts;
    int number;
    int jobs;
} Ring;

static uint32_t ring_get(const Ring *ring, int offset)
{
    return qtest_readl(ring->qts, RING(ring->number) + offset);
}

static void ring_put(const Ring *ring, int offset, uint32_t value)
{
    qtest_writel(ring->qts, RING(ring->number) + offset, value);
}

static Ring ring_open(int number, const char *options)
{
    Ring ring = { box_start("max9526", "%s", options), number };

    g_assert_cmphex(ring_get(&ring, JRINTR) & 0xc, ==, 0);
    ring_put(&ring, JRCR, 1);
    g_assert_cmphex(ring_get(&ring, JRINTR) & 0xc, ==, 0x8);
    ring_put(&ring, JRCR, 1);
    g_assert_cmphex(ring_get(&ring, JRCR), ==, 0);
    g_assert_cmphex(ring_get(&ring, JRINTR), ==, 0);
    ring_put(&ring, IRBAR, JOBS);
    ring_put(&ring, ORBAR, RESULTS);
    ring_put(&ring, IRSR, ENTRIES);
    ring_put(&ring, ORSR, ENTRIES);
    return ring;
}

static void write_words(QTestState *qts, uint32_t to, const uint32_t *words)
{
    for (unsigned i = 0; i < (words[0] & 0x3f); i++) {
        qtest_writel(qts, to + 4 * i, words[i]);
    }
}

#define ring_run(ring, ...) ring_run_words(ring, (uint32_t[]){ __VA_ARGS__ })

/* Returns the job's status. */
static uint32_t ring_run_words(Ring *ring, const uint32_t *words)
{
    QTestState *qts = ring->qts;
    int entry = ring->jobs++ % ENTRIES;

    write_words(qts, JOB, words);
    qtest_writel(qts, JOBS + 4 * entry, JOB);
    qtest_writel(qts, RESULTS + 8 * entry, 0);
    g_assert_cmpuint(ring_get(ring, IRSAR), ==, ENTRIES);
    ring_put(ring, IRJAR, 1);
    qtest_clock_step(qts, BOX_MS);
    g_assert_cmpuint(ring_get(ring, ORSFR), ==, 1);
    g_assert_true(box_spi(qts, RING_SPI(ring->number)));
    ring_put(ring, JRCFGR, 1);
    g_assert_false(box_spi(qts, RING_SPI(ring->number)));
    ring_put(ring, JRINTR, 1);
    ring_put(ring, ORJRR, 1);
    ring_put(ring, JRCFGR, 0);
    g_assert_false(box_spi(qts, RING_SPI(ring->number)));
    g_assert_cmphex(qtest_readl(qts, RESULTS + 8 * entry), ==, JOB);
    return qtest_readl(qts, RESULTS + 8 * entry + 4);
}

/* The monobit test of FIPS 140-2. */
static void assert_random(QTestState *qts, uint32_t address)
{
    uint8_t bytes[2500 + 1];
    int ones = 0;

    qtest_memread(qts, address, bytes, sizeof(bytes));
    for (int i = 0; i < 2500; i++) {
        ones += ctpop8(bytes[i]);
    }
    g_assert_cmpint(abs(ones - 10000), <, 275);
    g_assert_cmpint(bytes[2500], ==, 0);
}

static void test_random_numbers(const void *number)
{
    Ring ring = ring_open(GPOINTER_TO_INT(number), "-seed 1");
    QTestState *qts = ring.qts;

    g_assert_cmphex(ring_run(&ring, HEADER(2), RNG), ==, 0x20000054);
    /* Instantiate, wait, clear the mode, make the secure keys, and halt. */
    g_assert_cmphex(ring_run(&ring, HEADER(7), RNG | INSTANTIATE, 0xa2000001,
                             0x10880004, 1, RNG | 0x1000, HALT),
                    ==, HALTED);
    g_assert_cmphex(qtest_readl(qts, RDSTA), ==, 0x40000001);
    g_assert_cmphex(ring_run(&ring, HEADER(2), RNG | INSTANTIATE), ==,
                    0x20000053);

    g_assert_cmphex(ring_run(&ring, HEADER(4), RNG, 0x60340000 | 2500, OUTPUT),
                    ==, 0);
    assert_random(qts, OUTPUT);

    /* The job names the output, and then its shared descriptor fills it. */
    write_words(qts, SHARED,
                (uint32_t[]){ 0xb8800203, RNG, 0x68340000 | 2500 });
    g_assert_cmphex(ring_run(&ring, HEADER(4) | 0x31c00, SHARED,
                             0xf8000000 | 2500, OUTPUT + 0x1000),
                    ==, 0);
    assert_random(qts, OUTPUT + 0x1000);
    g_assert_cmphex(qtest_readq(qts, OUTPUT), !=,
                    qtest_readq(qts, OUTPUT + 0x1000));

    g_assert_cmphex(ring_run(&ring, HEADER(3), RNG | 0x0c, HALT), ==, HALTED);
    g_assert_cmphex(qtest_readl(qts, RDSTA) & 3, ==, 0);
    qtest_quit(qts);
}

/* Mainline Linux instantiates the generator with no ring. */
static void test_direct_job(void)
{
    QTestState *qts = box_start("max9526", " ");

    g_assert_cmphex(qtest_readl(qts, CAAM + 0xfec) >> 16 & 0xf, ==, 4);
    g_assert_cmphex(qtest_readl(qts, CAAM + 0xff4), ==, 1 << 16);
    qtest_writel(qts, DECORR, 1);
    g_assert_cmphex(qtest_readl(qts, DECORR), ==, 0x10001);
    write_words(qts, CAAM + 0x8a00,
                (uint32_t[]){ HEADER(3), RNG | 0x12 | INSTANTIATE, HALT });
    qtest_writel(qts, CAAM + 0x8800, 1 << 29);
    g_assert_cmphex(qtest_readl(qts, CAAM + 0x8e04) >> 31, ==, 0);
    g_assert_cmphex(qtest_readl(qts, CAAM + 0x8810), ==, HALTED);
    g_assert_cmphex(qtest_readl(qts, RDSTA), ==, 0x22);
    reset_machine(qts);
    g_assert_cmphex(qtest_readl(qts, RDSTA), ==, 0);
    qtest_quit(qts);
}

static void test_bad_jobs(void)
{
    g_autofree char *options = g_strdup_printf("2>%s", scratch_path("log"));
    Ring ring = ring_open(0, options);

    g_assert_cmphex(ring_run(&ring, HEADER(2), 0x8210010d /* AES */) >> 28, ==,
                    4);
    g_assert_cmphex(ring_run(&ring, HEADER(2), 0xa0000000 /* to itself */), ==,
                    0x4000001c);
    g_assert_cmphex(ring_run(&ring, HEADER(3), 0x60340004, CAAM), ==,
                    0x40000016);
    ring_put(&ring, IRJAR, ENTRIES + 1);
    g_assert_cmphex(ring_get(&ring, JRINTR), ==, 0x903);
    qtest_quit(ring.qts);
    assert_output("1\n", "grep -c 'only random numbers' log");
}

static void test_secure_memory(void)
{
    QTestState *qts = box_start("max9526", " ");
    const uint32_t command = RING(0) + 0xf4, status = RING(0) + 0xfc;

    qtest_writel(qts, 0x00103ffc, 0x12345678);
    g_assert_cmphex(qtest_readl(qts, 0x00103ffc), ==, 0x12345678);
    qtest_writel(qts, command, 1 << 16 | 5); /* who has page 1? */
    g_assert_cmphex(qtest_readl(qts, status), ==, 0x000100c0);
    qtest_writel(qts, command, 1 << 16 | 2); /* free it */
    g_assert_cmphex(qtest_readl(qts, status), ==, 0x00010000);
    qtest_writel(qts, command, 1 << 16 | 2 << 8 | 1); /* to partition 2 */
    g_assert_cmphex(qtest_readl(qts, status), ==, 0x000100c2);
    qtest_writel(qts, command, 1 << 16 | 3 << 8 | 1);
    g_assert_cmphex(qtest_readl(qts, status), ==, 0x000120c2);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/caam/random-numbers/ring0", GINT_TO_POINTER(0),
                         test_random_numbers);
    g_test_add_data_func("/caam/random-numbers/ring1", GINT_TO_POINTER(1),
                         test_random_numbers);
    g_test_add_func("/caam/direct-job", test_direct_job);
    g_test_add_func("/caam/bad-jobs", test_bad_jobs);
    g_test_add_func("/caam/secure-memory", test_secure_memory);
    return g_test_run();
}
