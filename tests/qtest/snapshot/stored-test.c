/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The committed states load, and impossible ones do not. With "--write FOLDER"
 * this saves the same scene in today's format.
 */
#include "stored.h"
#include "ipu-driver.h"

#define BUFFER (IPU_RAM + 0x100000)

/* Bars go through the MAX9670 and the CXA2040 into a capture. */
static void write_states(const char *folder)
{
    QTestState *qts = box_start(STORED_BOARD, MIGRATE_RAM STORED_OPTIONS);
    g_autofree char *stream = g_build_filename(folder, "stream", NULL);
    static const uint8_t writes[][3] = {
        { 0x4c, 0x10, 0x80 }, { 0x4c, 0x01, 0x1d }, { 0x4c, 0x00, 0x40 },
        { 0x4c, 0x06, 0x0a }, { 0x4c, 0x07, 0x03 }, { 0x4c, 0x0d, 0x04 },
        { 0x48, 0x20, 0x08 }, { 0x4b, 0x06, 0x09 }, { 0x4d, 0x00, 0x15 },
        { 0x20, 0x09, 0x42 }, { 0x20, 0x08, 0x80 }, { 0x20, 0x02, 0x40 },
    };
    IpuCapture capture = { .buffers = { BUFFER, BUFFER } };

    for (size_t i = 0; i < ARRAY_SIZE(writes); i++) {
        i2c_master_set(qts, writes[i][0], writes[i][1], writes[i][2]);
    }
    box_hmp(qts, "qom-set in slow-switch 6000");
    box_hmp(qts, "qom-set tv always-on true");
    qtest_clock_step(qts, STORED_NS - 40 * BOX_MS);
    ipu_capture_start(qts, &capture);
    qtest_clock_step(qts, 40 * BOX_MS);
    box_hmp(qts, "qom-set /machine/i2c1 fault nack-address,count=2");
    i2c_master_set(qts, 0x4c, 0x00, 0x46); /* -6 dB, at the next crossing */
    i2c_master_start(qts, 0x4a, false);
    i2c_master_send(qts, 0x06);
    i2c_master_send(qts, 0x0a); /* it waits for STOP */
    g_assert_true(migrate_save(qts, stream));
    qtest_quit(qts);
    stored_split(stream, folder);
    unlink(stream);
}

static void assert_property(QTestState *qts, const char *what, const char *text)
{
    g_autofree char *value = qtest_hmp(qts, "qom-get %s", what);

    g_test_message("%s: %s", what, value);
    g_assert_nonnull(strstr(value, text));
}

static void test_load(void)
{
    QTestState *qts = box_start(STORED_BOARD, MIGRATE_INCOMING STORED_OPTIONS);
    uint8_t yellow[2];

    migrate_load(qts, stored_stream(NULL, NULL), STORED_NS);
    g_assert_true(box_spi(qts, 58) && box_spi(qts, 61) && !box_spi(qts, 60));
    assert_property(qts, "in slow-switch", "6000");
    assert_property(qts, "tv always-on", "true");
    assert_property(qts, "/machine/i2c1 fault", "nack-address,count=2");

    assert_property(qts, "/machine/max4399 registers", "= 1Fh");
    i2c_master_stop(qts);
    g_assert_cmphex(i2c_master_get(qts, 0x4a, 0x06), ==, 0x0a);
    g_assert_cmphex(i2c_master_get(qts, 0x4b, 0x06), ==, 0x09);
    g_assert_cmphex(i2c_master_get(qts, 0x4c, 0x00), ==, 0x46);
    g_assert_cmphex(i2c_master_get(qts, 0x4d, 0x00), ==, 0x15);

    /* The decoder has kept its lock, and the capture goes on. */
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00), ==, 0x51);
    qtest_clock_step(qts, 50 * BOX_MS);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00), ==, 0x44);
    g_assert_true(ipu_take_interrupt(qts, IPU_EOF));
    qtest_memread(qts, BUFFER + 101 * 1440 + 2 * 136, yellow, 2);
    g_assert_cmpfloat_with_epsilon(yellow[0], 44, 3);
    g_assert_cmpfloat_with_epsilon(yellow[1], 162, 3);
    qtest_quit(qts);
}

/* No device can have been in a state whose bytes are all 7Fh. */
static void test_impossible(const void *name)
{
    g_autoptr(GByteArray) section = stored_read(name);
    guint from = stored_data_offset(section);
    g_autofree char *reason = NULL;

    /* The first bytes are left, which for a source are the hash of its files.
     */
    from += g_str_has_suffix(name, "av-source.0") ? 16 : 0;
    memset(section->data + from, 0x7f, section->len - STORED_FOOTER - from);
    reason = migrate_try(STORED_BOARD, STORED_OPTIONS,
                         stored_stream(name, section), STORED_NS);
    g_assert_nonnull(reason);
    g_test_message("%s", reason);
    g_assert_nonnull(strstr(reason, "snapshot refused: "));
}

int main(int argc, char **argv)
{
    g_autoptr(GPtrArray) names = NULL;

    g_test_init(&argc, &argv, NULL);
    if (argc == 3 && g_str_equal(argv[1], "--write")) {
        write_states(argv[2]);
        return 0;
    }
    names = stored_names();
    g_test_add_func("/stored/load", test_load);
    for (guint i = 0; i < names->len; i++) {
        g_autofree char *path =
            g_strconcat("/stored/impossible/", names->pdata[i], NULL);

        /* The set-up blocks are plain storage, in which any value is possible.
         */
        if (!strstr(path, "stb-imx-setup")) {
            g_test_add_data_func(path, names->pdata[i], test_impossible);
        }
    }
    return g_test_run();
}
