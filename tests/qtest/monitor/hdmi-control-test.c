/* SPDX-License-Identifier: GPL-2.0-or-later */
/* HDMI's side channels: hot-plug, the PHY's registers, the EDID and CEC. */
#include "hdmi-driver.h"
#include "migrate.h"
#include "scratch.h"

#define I2C2 0x021a4000
#define I2C_DONE 0x02
#define I2C_ERROR 0x01
#define CEC_DONE 0x01
#define CEC_EOM 0x02
#define CEC_NACK 0x04

static QTestState *qts;

/* Returns an interrupt status, and acknowledges it. */
static uint8_t take(unsigned reg)
{
    uint8_t status = hdmi_get(qts, reg);

    hdmi_set(qts, reg, status);
    return status;
}

static void test_hot_plug(void)
{
    qts = box_start("max9526", " ");
    hdmi_set(qts, HDMI_PHY_MASK0, 0xfd);
    hdmi_set(qts, HDMI_IH_MUTE, 0);
    g_assert_cmphex(hdmi_get(qts, HDMI_PHY_STAT0), ==, 0);
    g_assert_false(box_spi(qts, HDMI_SPI));

    box_hmp(qts, "device_add av-monitor,id=telly,bus=hdmi");
    g_assert_cmphex(hdmi_get(qts, HDMI_PHY_STAT0), ==, 0xf2);
    g_assert_true(box_spi(qts, HDMI_SPI));
    /* It stays until the polarity is turned round. */
    g_assert_cmphex(take(HDMI_IH_PHY), ==, 0x01);
    g_assert_true(box_spi(qts, HDMI_SPI));
    hdmi_set(qts, HDMI_PHY_POL0, 0xf1);
    take(HDMI_IH_PHY);
    g_assert_false(box_spi(qts, HDMI_SPI));

    qtest_qmp_device_del(qts, "telly");
    g_assert_true(box_spi(qts, HDMI_SPI));
    hdmi_set(qts, HDMI_IH_PHY + 0x80, 0x01);
    g_assert_false(box_spi(qts, HDMI_SPI));
    g_assert_cmphex(hdmi_get(qts, HDMI_PHY_STAT0), ==, 0);
    qtest_quit(qts);
}

static void test_phy_registers(void)
{
    qts = box_start("max9526", " ");
    hdmi_set_wide(qts, HDMI_PHY_I2CM, 0xad010e69, 4);
    hdmi_set(qts, HDMI_PHY_I2CM + 6, 0x10);
    g_assert_cmphex(take(HDMI_IH_I2CMPHY), ==, I2C_DONE);
    hdmi_set(qts, HDMI_PHY_I2CM + 6, 0x01);
    g_assert_cmphex(take(HDMI_IH_I2CMPHY), ==, I2C_DONE);
    g_assert_cmphex(hdmi_get(qts, HDMI_PHY_I2CM + 4), ==, 0x01);
    g_assert_cmphex(hdmi_get(qts, HDMI_PHY_I2CM + 5), ==, 0xad);
    hdmi_set(qts, HDMI_PHY_I2CM, 0x68);
    hdmi_set(qts, HDMI_PHY_I2CM + 6, 0x01);
    g_assert_cmphex(take(HDMI_IH_I2CMPHY), ==, I2C_ERROR);
    qtest_quit(qts);
}

/* Through the transmitter's own master. False if nobody answers. */
static bool read_by_master(size_t at, uint8_t *bytes, size_t count)
{
    hdmi_set(qts, HDMI_I2CM, 0x50);
    for (size_t i = 0; i < count; i++, at++) {
        hdmi_set(qts, HDMI_I2CM + 0x0a, at / 256);
        hdmi_set(qts, HDMI_I2CM + 1, at % 256);
        hdmi_set(qts, HDMI_I2CM + 4, at < 256 ? 1 : 2);
        if (take(HDMI_IH_I2CM) != I2C_DONE) {
            return false;
        }
        bytes[i] = hdmi_get(qts, HDMI_I2CM + 3);
    }
    return true;
}

/* Sets I2CR, and sends a byte. True if it is acknowledged. */
static bool bus_send(uint8_t control, uint8_t byte)
{
    qtest_writew(qts, I2C2 + 0x08, control);
    qtest_writew(qts, I2C2 + 0x10, byte);
    return !(qtest_readw(qts, I2C2 + 0x0c) & 1);
}

/* Through I2C2, within one segment. */
static bool read_by_bus(size_t at, uint8_t *bytes, size_t count)
{
    bool answered;

    qtest_writew(qts, I2C2 + 0x08, 0x80);
    answered =
        (at < 256 || (bus_send(0xb0, 0x60) && bus_send(0xb0, at / 256))) &&
        bus_send(at < 256 ? 0xb0 : 0xb4, 0xa0) && bus_send(0xb0, at % 256) &&
        bus_send(0xb4, 0xa1);
    qtest_writew(qts, I2C2 + 0x08, 0xa0);
    qtest_readw(qts, I2C2 + 0x10);
    for (size_t i = 0; answered && i < count; i++) {
        bytes[i] = qtest_readw(qts, I2C2 + 0x10);
    }
    qtest_writew(qts, I2C2 + 0x08, 0x80);
    return answered;
}

static void test_own_edid(void)
{
    uint8_t edid[256], again[256];

    qts = box_start("max9526", HDMI_MONITOR);
    g_assert_true(read_by_master(0, edid, sizeof(edid)));
    g_assert_true(read_by_bus(0, again, sizeof(again)));
    g_assert_cmpmem(edid, sizeof(edid), again, sizeof(again));
    qtest_qmp_device_del(qts, "telly");
    g_assert_false(read_by_master(0, again, 1));
    g_assert_false(read_by_bus(0, again, 1));
    qtest_quit(qts);

    scratch_write("own.edid", edid, sizeof(edid));
    scratch_run("edid-decode --check own.edid >report || ! cat report >&2");
    scratch_run("grep -q 'DTD 1: *1920x1080 *60.0' report && "
                "grep -q 'VIC  *17: *720x576' report && "
                "grep -q 'physical address: 1.0.0.0' report && "
                "grep -q 'Linear PCM' report");
}

/* Three blocks and a bit, with no header and no checksum. */
static void test_other_edid(void)
{
    uint8_t edid[400], bytes[2];

    for (size_t i = 0; i < sizeof(edid); i++) {
        edid[i] = i % 251;
    }
    qts = box_start("max9526", HDMI_MONITOR ",edid=%s 2>%s",
                    scratch_write("broken.edid", edid, sizeof(edid)),
                    scratch_path("stderr"));
    for (size_t at = 399; at < 400; at -= 133) {
        const uint8_t want[] = { edid[at], at == 399 ? 0xff : edid[at + 1] };

        g_assert_true(read_by_master(at, bytes, 2));
        g_assert_cmpmem(bytes, 2, want, 2);
        g_assert_true(read_by_bus(at, bytes, 2));
        g_assert_cmpmem(bytes, 2, want, 2);
    }
    qtest_quit(qts);
    scratch_run("grep -q 'broken.edid. lacks the header' stderr");
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        { "av-monitor,bus=hdmi,edid=/no/such", "edid '/no/such': No such" },
        { "av-monitor,bus=hdmi,edid=/dev/zero", "not a regular file" },
        { "av-monitor,bus=hdmi,edid=/bin/sh", "at most 32768 bytes" },
        { "av-monitor,bus=cvbs1,edid=x", "only for a monitor on hdmi" },
        { "av-monitor,bus=hdmi,cec-send=04:4", "such as 04:44:00" },
        { "av-monitor,bus=lvds0,cec-send=04", "plugged into hdmi" },
        { "av-source,bus=hdmi,pattern=red", "takes no source" },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *line =
            box_refusal("-M stb-imx6 -device %s", cases[i][0]);

        g_assert_nonnull(strstr(line, cases[i][1]));
    }
}

/* The box is the first playback device, 4. */
static void start_cec(void)
{
    qts = box_start("max9526", MIGRATE_RAM HDMI_MONITOR);
    hdmi_start(qts, &hdmi_576p);
    hdmi_set_wide(qts, HDMI_CEC + 5, 0x8010, 2);
}

static uint8_t await_cec(void)
{
    for (int ms = 0; ms < 1000 && !box_spi(qts, HDMI_SPI); ms += 4) {
        qtest_clock_step(qts, 4 * BOX_MS);
    }
    return take(HDMI_IH_CEC);
}

static void assert_received(const char *bytes, size_t count)
{
    g_assert_cmphex(await_cec(), ==, CEC_EOM);
    g_assert_cmpuint(hdmi_get(qts, HDMI_CEC + 8), ==, count);
    for (size_t i = 0; i < count; i++) {
        g_assert_cmphex(hdmi_get(qts, HDMI_CEC + 0x20 + i), ==,
                        (uint8_t)bytes[i]);
    }
    hdmi_set(qts, HDMI_CEC + 0x30, 0);
}

#define SEND(text) (hdmi_cec_send(qts, text, sizeof(text) - 1), await_cec())
#define RECEIVE(text) assert_received(text, sizeof(text) - 1)

/* The bytes are those of CEC 1.4's table of messages. */
static void test_cec(void)
{
    start_cec();
    g_assert_cmphex(SEND("\x44"), ==, CEC_NACK);
    g_assert_cmphex(SEND("\x40"), ==, CEC_DONE);
    g_assert_cmphex(SEND("\x40\x83"), ==, CEC_DONE);
    RECEIVE("\x0f\x84\0\0\0");
    g_assert_cmphex(SEND("\x40\x9f"), ==, CEC_DONE);
    RECEIVE("\x04\x9e\x05");
    g_assert_cmphex(SEND("\x40\x09"), ==, CEC_DONE);
    RECEIVE("\x04\x00\x09\x00");
    /* A broadcast gets no Feature Abort. */
    g_assert_cmphex(SEND("\x4f\x82\x10\0"), ==, CEC_DONE);
    g_assert_cmphex(await_cec(), ==, 0);
    g_assert_cmpstr(hdmi_reading(qts, "cec-received"), ==, "\"4f:82:10:00\"");

    g_assert_cmphex(SEND("\x4f\x36"), ==, CEC_DONE);
    g_assert_cmpstr(hdmi_reading(qts, "mode"), ==, "\"off\"");
    g_assert_cmphex(SEND("\x40\x8f"), ==, CEC_DONE);
    RECEIVE("\x04\x90\x01");
    g_assert_cmphex(SEND("\x40\x04"), ==, CEC_DONE);
    g_assert_cmpstr(hdmi_reading(qts, "mode"), ==, "\"4:3\"");

    qtest_qmp_device_del(qts, "telly");
    g_assert_cmphex(SEND("\x40"), ==, CEC_NACK);
    qtest_quit(qts);
}

static void test_cec_from_the_tv(void)
{
    const char *path = scratch_path("state");
    int64_t ns;

    start_cec();
    /* Nobody has the address 8. */
    box_hmp(qts, "qom-set telly cec-send 08:44:00");
    g_assert_cmphex(await_cec(), ==, 0);
    SEND("\x40\x36");
    box_hmp(qts, "qom-set telly cec-send 04:44:01");
    box_hmp(qts, "qom-set telly cec-send 04:45");
    /* A start bit of 4.5 ms, and 24 ms a byte. */
    ns = qtest_clock_step(qts, 76 * BOX_MS);
    g_assert_false(box_spi(qts, HDMI_SPI));
    g_assert_true(migrate_save(qts, path));
    qtest_quit(qts);

    qts = box_start("max9526", MIGRATE_INCOMING HDMI_MONITOR);
    migrate_load(qts, path, ns);
    g_assert_cmpstr(hdmi_reading(qts, "mode"), ==, "\"off\"");
    /* The second is refused while the first is unread, and comes again. */
    qtest_clock_step(qts, 100 * BOX_MS);
    RECEIVE("\x04\x44\x01");
    RECEIVE("\x04\x45");
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/hdmi/hot-plug", test_hot_plug);
    g_test_add_func("/hdmi/phy-registers", test_phy_registers);
    g_test_add_func("/hdmi/own-edid", test_own_edid);
    g_test_add_func("/hdmi/other-edid", test_other_edid);
    g_test_add_func("/hdmi/refusals", test_refusals);
    g_test_add_func("/hdmi/cec", test_cec);
    g_test_add_func("/hdmi/cec-from-the-tv", test_cec_from_the_tv);
    return g_test_run();
}
