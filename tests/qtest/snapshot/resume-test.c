/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A run that is saved and restored along the way equals an unbroken one. */
#include "migrate.h"
#include "mischief.h"
#include "scratch.h"

#define STEPS 110

typedef struct Run {
    Mischief m;
    GChecksum *tap;
    gsize tap_size;
    GByteArray *sound;
} Run;

static void run_launch(Run *run, const char *options)
{
    g_autofree char *sources = mischief_sources(&run->m);

    run->m.qts = box_start(run->m.board->name,
                           "%s %s -chardev file,id=tap,path=%s "
                           "-global max9526.bt656-tap=tap "
                           "-device av-monitor,bus=%s,record=%s",
                           options, sources, scratch_path("tap"),
                           run->m.board->output, scratch_path("tv.wav"));
}

/* Ends the process, and adds its outputs to the run's. */
static void run_collect(Run *run)
{
    g_autofree uint8_t *tap = NULL, *wav = NULL;
    const uint8_t *data;
    gsize size;

    qtest_quit(run->m.qts);
    tap = scratch_read(scratch_path("tap"), &size);
    g_checksum_update(run->tap, tap, size);
    run->tap_size += size;
    wav = scratch_read(scratch_path("tv.wav"), &size);
    data = memmem(wav, size, "data", 4);
    if (data) {
        g_byte_array_append(run->sound, data + 8, wav + size - data - 8);
    }
}

static void run_move(Run *run)
{
    g_assert_true(migrate_save(run->m.qts, scratch_path("state")));
    run_collect(run);
    run_launch(run, MIGRATE_INCOMING);
    migrate_load(run->m.qts, scratch_path("state"), run->m.ns);
}

/* It moves while locking, within a transfer, before a crossing, and at random.
 */
static Run run_whole(int seed, bool broken)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(seed);
    g_autoptr(GRand) when = g_rand_new_with_seed(~seed);
    Run run = { { &mischief_boards[seed / 2], seed % 2, dice,
                  .seen = g_string_new("") },
                g_checksum_new(G_CHECKSUM_MD5),
                0,
                g_byte_array_new() };
    int from[4] = { 0 };

    for (int i = 1; i < 4; i++) {
        from[i] = g_rand_int_range(when, 20, STEPS * 2 / 3);
    }
    run_launch(&run, MIGRATE_RAM);
    mischief_begin(&run.m);
    for (int step = 0; step < STEPS; step++) {
        const bool due[4] = { run.m.ns > 30 * BOX_MS, run.m.address,
                              run.m.volume_set, true };

        for (int i = 0; broken && i < 4; i++) {
            if (step >= from[i] && due[i]) {
                from[i] = STEPS;
                run_move(&run);
                break;
            }
        }
        mischief_step(&run.m);
    }
    run_collect(&run);
    return run;
}

static void run_free(Run *run)
{
    g_string_free(run->m.seen, true);
    g_checksum_free(run->tap);
    g_byte_array_unref(run->sound);
}

static void test_resume(const void *data)
{
    Run whole = run_whole(GPOINTER_TO_INT(data), false);
    Run broken = run_whole(GPOINTER_TO_INT(data), true);
    bool loud = false;

    g_assert_nonnull(strstr(whole.m.seen->str, "frame 1"));
    g_assert_cmpstr(broken.m.seen->str, ==, whole.m.seen->str);
    g_assert_cmpuint(broken.tap_size, ==, whole.tap_size);
    g_assert_cmpstr(g_checksum_get_string(broken.tap), ==,
                    g_checksum_get_string(whole.tap));
    g_assert_cmpmem(broken.sound->data, broken.sound->len, whole.sound->data,
                    whole.sound->len);
    for (guint i = 0; i < whole.sound->len; i++) {
        loud |= whole.sound->data[i];
    }
    g_assert_cmpint(loud, ==, !!strstr(whole.m.board->output, "tv"));
    run_free(&whole);
    run_free(&broken);
}

static void test_savevm(void)
{
    QTestState *qts;

    scratch_run("qemu-img create -f qcow2 states.qcow2 1M");
    qts = box_start("max9598",
                    MIGRATE_RAM "-drive if=none,file=%s "
                                "-device av-source,id=in,bus=cvbs1,pattern=red",
                    scratch_path("states.qcow2"));
    qtest_clock_step(qts, 200 * BOX_MS);
    i2c_master_get(qts, 0x20, 0x00);
    i2c_master_set(qts, 0x4b, 0x06, 0x0a);
    i2c_master_start(qts, 0x20, false);
    i2c_master_send(qts, 0x05);
    box_hmp(qts, "savevm here");

    box_hmp(qts, "qom-set in signal false");
    box_hmp(qts, "system_reset");
    qtest_qmp_eventwait(qts, "RESET");
    box_hmp(qts, "loadvm here");
    g_assert_true(i2c_master_send(qts, 0x55));
    i2c_master_stop(qts);
    qtest_clock_step(qts, 40 * BOX_MS);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x05), ==, 0x55);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00), ==, 0x84);
    g_assert_cmphex(i2c_master_get(qts, 0x4b, 0x06), ==, 0x0a);
    qtest_quit(qts);
}

static void test_changed_file(void)
{
    const char *state = scratch_path("state");
    g_autofree char *source = g_strdup_printf(
        "-device av-source,id=in,bus=cvbs1,file=%s", scratch_path("a.y4m"));
    g_autofree char *reason = NULL;
    QTestState *qts;

    scratch_run("ffmpeg -v error -f lavfi -i color=red -frames 9 a.y4m");
    qts = box_start("max9526", MIGRATE_RAM "%s", source);
    g_assert_true(migrate_save(qts, state));
    qtest_quit(qts);
    g_assert_null(migrate_try("max9526", source, state, 0));

    scratch_run(
        "printf x | dd of=a.y4m bs=1 seek=500000 conv=notrunc status=none");
    reason = migrate_try("max9526", source, state, 0);
    g_assert_nonnull(reason);
    g_assert_nonnull(
        strstr(reason, "a.y4m' or the source's options have changed"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (int i = 0; i < 2 * ARRAY_SIZE(mischief_boards); i++) {
        g_autofree char *path =
            g_strdup_printf("/resume/%s/%s", mischief_boards[i / 2].name,
                            i % 2 ? "analog" : "exact");

        g_test_add_data_func(path, GINT_TO_POINTER(i), test_resume);
    }
    g_test_add_func("/resume/savevm", test_savevm);
    g_test_add_func("/resume/changed-file", test_changed_file);
    return g_test_run();
}
