/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A MAX9598 on QEMU's own machines, with their own I2C controllers. */
#include "box.h"

#define ADDRESS 0x4a
#define SPI 63

/* The Versatile Express has two pins that software toggles. */
#define SBCON_SET 0x10016000
#define SBCON_CLEAR (SBCON_SET + 4)
#define SCL BIT(0)
#define SDA BIT(1)

#define IMX_I2C1 0x021a0000
#define IMX_I2CR (IMX_I2C1 + 0x08)
#define IMX_I2SR (IMX_I2C1 + 0x0c)
#define IMX_I2DR (IMX_I2C1 + 0x10)
#define IMX_IDLE 0x80
#define IMX_RECEIVE 0xa0
#define IMX_TRANSMIT 0xb0
#define IMX_NACK 0x01

typedef struct Machine {
    bool aarch64; /* under the 64-bit binary of the same QEMU */
    const char *name;
    const char *bus;
    void (*start)(QTestState *qts);
    bool (*send)(QTestState *qts, uint8_t byte);
    uint8_t (*receive)(QTestState *qts);
    void (*stop)(QTestState *qts);
} Machine;

static bool sbcon_clock(QTestState *qts, bool bit)
{
    qtest_writel(qts, bit ? SBCON_SET : SBCON_CLEAR, SDA);
    qtest_writel(qts, SBCON_SET, SCL);
    bit = qtest_readl(qts, SBCON_SET) & SDA;
    qtest_writel(qts, SBCON_CLEAR, SCL);
    return bit;
}

/* Nine clocks, where a bit that is sent as 1 can be received. */
static unsigned sbcon_exchange(QTestState *qts, uint8_t byte)
{
    unsigned bits = 0;

    for (int i = 7; i >= 0; i--) {
        bits = bits << 1 | sbcon_clock(qts, byte >> i & 1);
    }
    return bits << 1 | sbcon_clock(qts, true);
}

static void sbcon_start(QTestState *qts)
{
    qtest_writel(qts, SBCON_SET, SCL | SDA);
    qtest_writel(qts, SBCON_CLEAR, SDA);
    qtest_writel(qts, SBCON_CLEAR, SCL);
}

static bool sbcon_send(QTestState *qts, uint8_t byte)
{
    return !(sbcon_exchange(qts, byte) & 1);
}

static uint8_t sbcon_receive(QTestState *qts)
{
    return sbcon_exchange(qts, 0xff) >> 1;
}

static void sbcon_stop(QTestState *qts)
{
    qtest_writel(qts, SBCON_CLEAR, SDA);
    qtest_writel(qts, SBCON_SET, SCL);
    qtest_writel(qts, SBCON_SET, SDA);
}

static void imx_stop(QTestState *qts)
{
    qtest_writeb(qts, IMX_I2CR, IMX_IDLE);
}

static void imx_start(QTestState *qts)
{
    imx_stop(qts);
    qtest_writeb(qts, IMX_I2CR, IMX_TRANSMIT);
}

static bool imx_send(QTestState *qts, uint8_t byte)
{
    qtest_writeb(qts, IMX_I2DR, byte);
    return !(qtest_readb(qts, IMX_I2SR) & IMX_NACK);
}

static uint8_t imx_receive(QTestState *qts)
{
    qtest_writeb(qts, IMX_I2CR, IMX_RECEIVE);
    qtest_readb(qts, IMX_I2DR);
    imx_stop(qts);
    return qtest_readb(qts, IMX_I2DR);
}

static const Machine machines[] = {
    { false, "mcimx6ul-evk", "i2c-bus.0", imx_start, imx_send, imx_receive,
      imx_stop },
    { true, "vexpress-a9", "i2c", sbcon_start, sbcon_send, sbcon_receive,
      sbcon_stop },
};

/* Sets the pointer, and writes a value there unless it is negative. */
static void put(QTestState *qts, const Machine *m, uint8_t reg, int value)
{
    m->start(qts);
    g_assert_true(m->send(qts, ADDRESS << 1));
    g_assert_true(m->send(qts, reg));
    g_assert_true(value < 0 || m->send(qts, value));
    m->stop(qts);
}

static uint8_t get(QTestState *qts, const Machine *m, uint8_t reg)
{
    uint8_t value;

    put(qts, m, reg, -1);
    m->start(qts);
    g_assert_true(m->send(qts, ADDRESS << 1 | 1));
    value = m->receive(qts);
    m->stop(qts);
    return value;
}

static void assert_video_level(QTestState *qts, const char *millivolts)
{
    g_autofree char *level = qtest_hmp(qts, "qom-get telly video-level");

    g_assert_cmpstr(g_strchomp(level), ==, millivolts);
}

static void test_machine(const void *opaque)
{
    const Machine *m = opaque;
    QTestState *qts;

    if (m->aarch64) {
        g_autofree char *path = g_find_program_in_path(
            g_getenv("STB_QEMU_AARCH64") ?: "qemu-system-aarch64");

        if (!path) {
            g_test_skip("this QEMU has no qemu-system-aarch64");
            return;
        }
        g_setenv("STB_QEMU", path, true);
    }
    qts = qtest_initf("-M %s -device max9598,id=scart,bus=%s,address=%d,"
                      "irq-controller=gic,irq-line=%d "
                      "-device av-source,id=deck,bus=scart-vcr,pattern=red "
                      "-device av-monitor,id=telly,bus=scart-tv",
                      m->name, m->bus, ADDRESS, SPI);
    g_unsetenv("STB_QEMU");
    qtest_irq_intercept_in(qts, "gic");

    g_assert_cmphex(get(qts, m, 0x00), ==, 0x41);
    assert_video_level(qts, "0");
    put(qts, m, 0x06, 0x02);
    put(qts, m, 0x0d, 0x04);
    assert_video_level(qts, "1000");

    put(qts, m, 0x01, 0x1f);
    g_assert_false(box_spi(qts, SPI));
    box_hmp(qts, "qom-set deck slow-switch 12000");
    g_assert_true(box_spi(qts, SPI));
    g_assert_cmphex(get(qts, m, 0x0e), ==, 0x4c);
    g_assert_false(box_spi(qts, SPI));

    box_hmp(qts, "device_del deck");
    assert_video_level(qts, "0");
    g_assert_true(box_spi(qts, SPI));
    box_hmp(qts, "system_reset");
    qtest_qmp_eventwait(qts, "RESET");
    g_assert_false(box_spi(qts, SPI));
    g_assert_cmphex(get(qts, m, 0x0d), ==, 0x00);
    qtest_quit(qts);
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        { "max9598,address=0x49", "0x4a to 0x4d" },
        { "max9670,address=0x4e", "0x4a to 0x4d" },
        { "max9671,address=0x94", "0x4a to 0x4d" },
        { "max4399,address=0x4c", "0x4a to 0x4b" },
        { "cxa2040,address=0x4a", "0x48 to 0x49" },
        { "max9598 -device max4399,address=0x4b", "a max9598 has it" },
        { "cxa2040,irq-controller=gic", "no interrupt pin" },
        { "max9598,irq-controller=nvic", "'nvic'" },
        { "max9598,irq-controller=gic,irq-line=9999", "no input 9999" },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *message =
            box_refusal("-M mcimx6ul-evk -device %s", cases[i][0]);

        g_assert_nonnull(strstr(message, cases[i][1]));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/stock-machine/refusals", test_refusals);
    for (const Machine *m = machines; m < machines + ARRAY_SIZE(machines);
         m++) {
        g_autofree char *path = g_strconcat("/stock-machine/", m->name, NULL);

        g_test_add_data_func(path, m, test_machine);
    }
    return g_test_run();
}
