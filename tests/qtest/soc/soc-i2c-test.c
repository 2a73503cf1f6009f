/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The I2C controller, against its chapter in the i.MX6's reference manual. */
#include "soc-test.h"

#define I2C3 0x021a8000
#define IADR (I2C3 + 0x00)
#define IFDR (I2C3 + 0x04)
#define I2CR (I2C3 + 0x08)
#define I2SR (I2C3 + 0x0c)
#define I2DR (I2C3 + 0x10)
#define I2C3_SPI 38

#define DECODER 0x20
#define BRIGHT 0x06
#define CONTRAST 0x05
#define MAX4399 0x4a /* its writes take effect at STOP */
#define MAX9598 0x4b
#define NOBODY 0x30

static void fault(QTestState *qts, const char *text)
{
    box_hmp(qts, "qom-set /machine/i2c3 fault %s", text);
}

static void assert_register(QTestState *qts, const char *chip, const char *part)
{
    g_autofree char *text =
        qtest_hmp(qts, "qom-get /machine/%s registers", chip);

    assert_contains(text, part);
}

static void test_registers(void)
{
    QTestState *qts = box_start("max9526", " ");

    qtest_writew(qts, IADR, 0xffff);
    qtest_writew(qts, IFDR, 0xffff);
    qtest_writew(qts, I2CR, 0xffd8);
    qtest_writew(qts, I2SR, 0xffff);
    g_assert_cmphex(qtest_readw(qts, IADR), ==, 0xfe);
    g_assert_cmphex(qtest_readw(qts, IFDR), ==, 0x3f);
    g_assert_cmphex(qtest_readw(qts, I2CR), ==, 0xd8);
    g_assert_cmphex(qtest_readw(qts, I2SR), ==, 0x81);
    g_assert_true(i2c_master_start(qts, DECODER, false));
    reset_machine(qts);
    for (int offset = 0; offset <= 0x14; offset += 4) {
        g_assert_cmphex(qtest_readw(qts, I2C3 + offset), ==,
                        offset == 0x0c ? 0x81 : 0);
    }
    qtest_quit(qts);
}

static void test_nack_interrupts(void)
{
    QTestState *qts = box_start("max9526", " ");

    for (int bus = 0; bus < 3; bus++) {
        uint32_t shift = (2 - bus) * 0x4000;

        qtest_writeb(qts, I2CR - shift, 0xf0);
        g_assert_false(box_spi(qts, 36 + bus));
        qtest_writeb(qts, I2DR - shift, NOBODY << 1);
        g_assert_cmphex(qtest_readb(qts, I2SR - shift), ==, 0xa3);
        g_assert_true(box_spi(qts, 36 + bus));
        qtest_writeb(qts, I2SR - shift, 0);
        g_assert_false(box_spi(qts, 36 + bus));
        qtest_writeb(qts, I2CR - shift, 0xc0);
        g_assert_cmphex(qtest_readb(qts, I2SR - shift), ==, 0x81);
    }
    qtest_quit(qts);
}

/* Linux 4 does this when its handler and its driver run on two cores. */
static void test_late_clear(void)
{
    QTestState *qts = box_start("max9526", " ");

    qtest_writeb(qts, I2CR, 0xf0);
    qtest_writeb(qts, I2DR, DECODER << 1);
    g_assert_cmphex(qtest_readb(qts, I2SR), ==, 0xa2);
    qtest_writeb(qts, I2DR, BRIGHT);
    qtest_writeb(qts, I2SR, 0);
    qtest_clock_step(qts, BOX_MS);
    g_assert_true(box_spi(qts, I2C3_SPI));
    g_assert_cmphex(qtest_readb(qts, I2SR), ==, 0xa2);
    qtest_writeb(qts, I2SR, 0);
    g_assert_false(box_spi(qts, I2C3_SPI));
    qtest_quit(qts);
}

static void test_only_chips_answer(void)
{
    QTestState *qts = box_start("all", " ");

    for (int address = 0; address < 0x80; address++) {
        bool present = address == 0x20 || address == 0x48 ||
                       (address >= 0x4a && address <= 0x4d);

        g_assert_cmpint(i2c_master_start(qts, address, false), ==, present);
        i2c_master_stop(qts);
    }
    qtest_quit(qts);
}

static void test_repeated_start(void)
{
    QTestState *qts = box_start("all", " ");
    uint8_t value;

    i2c_master_set(qts, DECODER, BRIGHT, 0x5a);
    g_assert_true(i2c_master_start(qts, MAX4399, false));
    g_assert_true(i2c_master_send(qts, 0x06));
    g_assert_true(i2c_master_send(qts, 0x0a));
    g_assert_true(i2c_master_start(qts, DECODER, false));
    g_assert_true(i2c_master_send(qts, BRIGHT));
    g_assert_false(i2c_master_start(qts, NOBODY, false));
    g_assert_true(i2c_master_start(qts, DECODER, true));
    i2c_master_receive(qts, &value, 1);
    g_assert_cmphex(value, ==, 0x5a);

    g_assert_true(i2c_master_start(qts, MAX4399, false));
    g_assert_true(i2c_master_send(qts, 0x06));
    g_assert_true(i2c_master_start(qts, MAX4399, true));
    i2c_master_receive(qts, &value, 1);
    g_assert_cmphex(value, ==, 0x1f);
    g_assert_true(i2c_master_start(qts, MAX9598, false));
    i2c_master_stop(qts);
    g_assert_cmphex(i2c_master_get(qts, MAX4399, 0x06), ==, 0x0a);
    qtest_quit(qts);
}

/* The TMP105's T_HIGH is 80 degrees at power-on. */
static void test_stock_device(void)
{
    QTestState *qts =
        box_start("max9526", "-device tmp105,bus=i2c-bus.2,address=0x49");

    g_assert_cmphex(i2c_master_get(qts, 0x49, 3), ==, 0x50);
    qtest_quit(qts);
}

static void test_misuse(void)
{
    QTestState *qts = box_start("max9526", "-d guest_errors -D %s",
                                scratch_path("misuse.log"));
    g_autofree char *log = NULL;
    uint8_t value;

    qtest_writeb(qts, I2DR, 0x40);
    qtest_writeb(qts, I2C3 + 0x14, 0);
    qtest_writeb(qts, I2CR, 0x84);
    g_assert_cmphex(qtest_readb(qts, I2SR) & 0x32, ==, 0x12);
    g_assert_true(i2c_master_start(qts, DECODER, true));
    g_assert_false(i2c_master_send(qts, 0));
    g_assert_true(i2c_master_start(qts, DECODER, false));
    i2c_master_receive(qts, &value, 1);
    g_assert_cmphex(value, ==, 0xff);
    qtest_quit(qts);
    log = scratch_read(scratch_path("misuse.log"), NULL);
    assert_contains(log, "i2c3: I2DR is written without");
    assert_contains(log, "no register");
    assert_contains(log, "RSTA without");
    assert_contains(log, "addressed for reading");
}

static void test_fault_nack(void)
{
    QTestState *qts = box_start("all", " ");
    g_autofree char *left = NULL;

    fault(qts, "nack-address,address=0x20,count=2");
    g_assert_true(i2c_master_start(qts, MAX9598, false));
    g_assert_false(i2c_master_start(qts, DECODER, false));
    left = qtest_hmp(qts, "qom-get /machine/i2c3 fault");
    assert_contains(left, "nack-address,address=0x20,count=1");
    g_assert_false(i2c_master_start(qts, DECODER, true));
    g_assert_true(i2c_master_start(qts, DECODER, false));

    fault(qts, "nack-byte,byte=3");
    g_assert_true(i2c_master_send(qts, CONTRAST));
    g_assert_true(i2c_master_send(qts, 0x11));
    g_assert_false(i2c_master_send(qts, 0x22));
    g_assert_false(i2c_master_send(qts, 0x33));
    i2c_master_stop(qts);
    g_assert_cmphex(i2c_master_get(qts, DECODER, CONTRAST), ==, 0x11);
    g_assert_cmphex(i2c_master_get(qts, DECODER, BRIGHT), ==, 0x00);

    fault(qts, "nack-byte");
    g_assert_true(i2c_master_start(qts, DECODER, false));
    g_assert_false(i2c_master_send(qts, CONTRAST));
    qtest_quit(qts);
}

static void test_fault_arbitration(void)
{
    QTestState *qts = box_start("max9526", " ");

    fault(qts, "arbitration");
    qtest_writeb(qts, I2CR, 0xf0);
    qtest_writeb(qts, I2DR, DECODER << 1);
    g_assert_cmphex(qtest_readb(qts, I2SR) & 0x32, ==, 0x12);
    g_assert_cmphex(qtest_readb(qts, I2CR) & 0x20, ==, 0);
    g_assert_true(box_spi(qts, I2C3_SPI));
    g_assert_cmphex(i2c_master_get(qts, DECODER, CONTRAST), ==, 0x80);
    qtest_quit(qts);
}

static void test_fault_stuck(void)
{
    QTestState *qts = box_start("max9526", " ");

    fault(qts, "stuck,byte=2");
    g_assert_true(i2c_master_start(qts, DECODER, false));
    g_assert_true(i2c_master_send(qts, CONTRAST));
    g_assert_false(i2c_master_send(qts, 0x11));
    qtest_clock_step(qts, 1000 * BOX_MS);
    g_assert_cmphex(qtest_readb(qts, I2SR) & 0xa2, ==, 0x20);
    g_assert_false(i2c_master_start(qts, DECODER, true));
    i2c_master_stop(qts);
    g_assert_cmphex(i2c_master_get(qts, DECODER, CONTRAST), ==, 0x80);
    qtest_quit(qts);
}

static void test_fault_refused(void)
{
    QTestState *qts = box_start("max9526", " ");
    g_autofree char *kind = qtest_hmp(qts, "qom-set /machine/i2c3 fault fire");
    g_autofree char *key =
        qtest_hmp(qts, "qom-set /machine/i2c3 fault nack-address,byte=1");

    assert_contains(kind, "unknown kind 'fire'");
    assert_contains(key, "use nack-byte");
    g_assert_true(i2c_master_start(qts, DECODER, false));
    qtest_quit(qts);
}

static void test_snapshot(void)
{
    QTestState *qts;

    scratch_run("truncate -s 1M state.img");
    qts = box_start(
        "all", "-m 16 -kernel %s -snapshot -drive format=raw,file=%s",
        scratch_write("kernel", "code", -1), scratch_path("state.img"));
    g_assert_true(i2c_master_start(qts, MAX4399, false));
    g_assert_true(i2c_master_send(qts, 0x06));
    g_assert_true(i2c_master_send(qts, 0x0a));
    g_assert_true(i2c_master_start(qts, DECODER, false));
    g_assert_true(i2c_master_send(qts, CONTRAST));
    fault(qts, "nack-byte,byte=3");
    box_hmp(qts, "savevm middle");
    fault(qts, "none");
    reset_machine(qts);
    box_hmp(qts, "loadvm middle");
    g_assert_true(i2c_master_send(qts, 0x11));
    g_assert_false(i2c_master_send(qts, 0x22));
    i2c_master_stop(qts);
    g_assert_cmphex(i2c_master_get(qts, MAX4399, 0x06), ==, 0x0a);
    assert_register(qts, "max9526", "= 11h");
    qtest_quit(qts);
}

static void test_pcap(void)
{
    const char *path = scratch_path("bus.pcap");

    /* The second run replaces the first's capture. */
    for (int run = 0; run < 2; run++) {
        QTestState *qts = box_start("max9526", "-M i2c-pcap=%s", path);

        qtest_clock_step(qts, 1500 * BOX_MS + 7);
        i2c_master_get(qts, DECODER, CONTRAST);
        qtest_clock_step(qts, 1000 * BOX_MS);
        i2c_master_start(qts, NOBODY, false);
        qtest_quit(qts);
    }
    assert_output("1.500000007,2,0x20,0x00000000,4005\n"
                  "1.500000007,2,0x20,0x00000001,4180\n"
                  "2.500000007,2,0x30,0x00000000,60\n",
                  "tshark -r bus.pcap -T fields -E separator=, -e "
                  "frame.time_epoch -e i2c.bus -e i2c.addr -e i2c.flags -e "
                  "data.data 2>/dev/null");
}

static void test_pcap_errors(void)
{
    const char *input = scratch_write("input", "precious", -1);
    QTestState *qts;

    assert_refused("not replaced", "-M stb-imx6,i2c-pcap=%s", input);
    assert_output("precious", "cat input");
    assert_refused("No such file", "-M stb-imx6,i2c-pcap=%s",
                   scratch_path("none/bus.pcap"));
    qts =
        box_start("max9526", "-M i2c-pcap=/dev/full 2>%s", scratch_path("log"));
    g_assert_cmphex(i2c_master_get(qts, DECODER, CONTRAST), ==, 0x80);
    qtest_quit(qts);
    assert_output("1\n", "grep -c 'No space left' log");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/i2c/late-clear", test_late_clear);
    g_test_add_func("/i2c/registers", test_registers);
    g_test_add_func("/i2c/nack-interrupts", test_nack_interrupts);
    g_test_add_func("/i2c/only-chips-answer", test_only_chips_answer);
    g_test_add_func("/i2c/repeated-start", test_repeated_start);
    g_test_add_func("/i2c/stock-device", test_stock_device);
    g_test_add_func("/i2c/misuse", test_misuse);
    g_test_add_func("/i2c/fault/nack", test_fault_nack);
    g_test_add_func("/i2c/fault/arbitration", test_fault_arbitration);
    g_test_add_func("/i2c/fault/stuck", test_fault_stuck);
    g_test_add_func("/i2c/fault/refused", test_fault_refused);
    g_test_add_func("/i2c/snapshot", test_snapshot);
    g_test_add_func("/i2c/pcap/tshark", test_pcap);
    g_test_add_func("/i2c/pcap/errors", test_pcap_errors);
    return g_test_run();
}
