/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The committed states load, and impossible ones do not. With "--write FOLDER"
 * this saves the folder's scene in today's format.
 */
#include "stored.h"
#include "ipu-driver.h"

#define BUFFER (IPU_RAM + 0x100000)

/* Bars go through the MAX9670 and the CXA2040 into a capture. */
static void set_up_first(QTestState *qts, int64_t ns)
{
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
    qtest_clock_step(qts, ns - 40 * BOX_MS);
    ipu_capture_start(qts, &capture);
    qtest_clock_step(qts, 40 * BOX_MS);
    box_hmp(qts, "qom-set /machine/i2c1 fault nack-address,count=2");
    i2c_master_set(qts, 0x4c, 0x00, 0x46); /* -6 dB, at the next crossing */
    i2c_master_start(qts, 0x4a, false);
    i2c_master_send(qts, 0x06);
    i2c_master_send(qts, 0x0a); /* it waits for STOP */
}

static void assert_property(QTestState *qts, const char *what, const char *text)
{
    g_autofree char *value = qtest_hmp(qts, "qom-get %s", what);

    g_test_message("%s: %s", what, value);
    g_assert_nonnull(strstr(value, text));
}

static void check_first(QTestState *qts)
{
    uint8_t yellow[2];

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
}

/* Returns false for a line that is no action on numbers. */
static bool act_on_numbers(QTestState *qts, const char *word, const uint64_t *n,
                           unsigned count)
{
    g_autofree char *form = g_strdup_printf("%s/%u", word, count);

    if (g_str_equal(form, "step/1")) {
        qtest_clock_step(qts, n[0] * BOX_MS);
    } else if (g_str_equal(form, "writeb/2")) {
        qtest_writeb(qts, n[0], n[1]);
    } else if (g_str_equal(form, "writew/2")) {
        qtest_writew(qts, n[0], n[1]);
    } else if (g_str_equal(form, "writel/2")) {
        qtest_writel(qts, n[0], n[1]);
    } else if (g_str_equal(form, "i2c-write/3")) {
        i2c_master_set(qts, n[0], n[1], n[2]);
    } else if (g_str_equal(form, "readb/2")) {
        g_assert_cmphex(qtest_readb(qts, n[0]), ==, n[1]);
    } else if (g_str_equal(form, "readw/2")) {
        g_assert_cmphex(qtest_readw(qts, n[0]), ==, n[1]);
    } else if (g_str_equal(form, "readl/2")) {
        g_assert_cmphex(qtest_readl(qts, n[0]), ==, n[1]);
    } else if (g_str_equal(form, "i2c-read/3")) {
        g_assert_cmphex(i2c_master_get(qts, n[0], n[1]), ==, n[2]);
    } else {
        return false;
    }
    return true;
}

static void act(QTestState *qts, const char *line)
{
    g_auto(GStrv) words = g_strsplit(line, " ", 4);
    unsigned count = g_strv_length(words) - 1;
    uint64_t numbers[3] = { 0 };

    g_test_message("%s", line);
    for (unsigned i = 0; i < count; i++) {
        numbers[i] = g_ascii_strtoull(words[i + 1], NULL, 0);
    }
    if (g_str_has_prefix(line, "hmp ")) {
        box_hmp(qts, line + strlen("hmp "));
    } else if (g_str_equal(words[0], "property") && count == 3) {
        g_autofree char *what = g_strjoin(" ", words[1], words[2], NULL);

        assert_property(qts, what, words[3]);
    } else if (!act_on_numbers(qts, words[0], numbers, count)) {
        g_error("a scene cannot have the line '%s'", line);
    }
}

static void write_states(const char *folder)
{
    g_autoptr(StoredScene) scene = stored_scene(folder);
    g_autofree char *options = g_strconcat(MIGRATE_RAM, scene->options, NULL);
    g_autofree char *stream = g_build_filename(folder, "stream", NULL);
    QTestState *qts = box_start(scene->board, options);

    if (scene->scripted) {
        for (guint i = 0; i < scene->setup->len; i++) {
            act(qts, scene->setup->pdata[i]);
        }
    } else {
        set_up_first(qts, scene->ns);
    }
    g_assert_true(migrate_save(qts, stream));
    qtest_quit(qts);
    stored_split(scene, stream);
    unlink(stream);
}

static void test_load(const void *data)
{
    const StoredScene *scene = data;
    g_autofree char *options =
        g_strconcat(MIGRATE_INCOMING, scene->options, NULL);
    QTestState *qts = box_start(scene->board, options);

    g_assert_cmpuint(scene->names->len, >, 0);
    migrate_load(qts, stored_stream(scene, NULL, NULL), scene->ns);
    if (scene->scripted) {
        g_assert_cmpuint(scene->check->len, >, 0);
        for (guint i = 0; i < scene->check->len; i++) {
            act(qts, scene->check->pdata[i]);
        }
    } else {
        check_first(qts);
    }
    qtest_quit(qts);
}

typedef struct Section {
    const StoredScene *scene;
    const char *name;
} Section;

/* No device can have been in a state whose bytes are all 7Fh. */
static void test_impossible(const void *data)
{
    const StoredScene *scene = ((const Section *)data)->scene;
    const char *name = ((const Section *)data)->name;
    g_autoptr(GByteArray) section = stored_read(scene, name);
    guint from = stored_data_offset(section);
    g_autofree char *reason = NULL;

    /* The first bytes are left, which for a source are the hash of its files.
     */
    from += g_str_has_suffix(name, "av-source.0") ? 16 : 0;
    memset(section->data + from, 0x7f, section->len - STORED_FOOTER - from);
    reason = migrate_try(scene->board, scene->options,
                         stored_stream(scene, name, section), scene->ns);
    g_assert_nonnull(reason);
    g_test_message("%s", reason);
    g_assert_nonnull(strstr(reason, "snapshot refused: "));
}

static void add_tests(const StoredScene *scene)
{
    g_autofree char *folder = g_path_get_basename(scene->folder);
    g_autofree char *load = g_strdup_printf("/stored/%s/load", folder);

    g_test_add_data_func(load, scene, test_load);
    for (guint i = 0; i < scene->names->len; i++) {
        Section section = { scene, scene->names->pdata[i] };
        g_autofree char *path =
            g_strdup_printf("/stored/%s/impossible/%s", folder, section.name);

        if (!stored_matches(scene->plain, section.name)) {
            g_test_add_data_func_full(path,
                                      g_memdup2(&section, sizeof(section)),
                                      test_impossible, g_free);
        }
    }
}

int main(int argc, char **argv)
{
    g_autoptr(GPtrArray) scenes = NULL;

    g_test_init(&argc, &argv, NULL);
    if (argc == 3 && g_str_equal(argv[1], "--write")) {
        write_states(argv[2]);
        return 0;
    }
    scenes = stored_scenes();
    for (guint i = 0; i < scenes->len; i++) {
        add_tests(scenes->pdata[i]);
    }
    return g_test_run();
}
