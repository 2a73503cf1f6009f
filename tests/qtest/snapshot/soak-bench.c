/* SPDX-License-Identifier: GPL-2.0-or-later */
/* QEMU's memory over an hour of random plugging, routing and snapshots. */
#include "migrate.h"
#include "mischief.h"
#include "scratch.h"

#define MINUTE (60000 * BOX_MS)
#define MINUTES 60
#define SETTLED_MINUTES 6

static long resident_kib(void)
{
    g_autofree char *pid = scratch_read(scratch_path("pid"), NULL);
    g_autofree char *path = g_strdup_printf("/proc/%d/status", atoi(pid));
    g_autofree char *status = scratch_read(path, NULL);

    return atol(strstr(status, "VmRSS:") + strlen("VmRSS:"));
}

/* A second of a new source and a recording monitor, through a random switch. */
static void visit(Mischief *m)
{
    const char *chip = g_rand_boolean(m->dice) ? "max9598" : "max9671";
    uint8_t address = g_str_equal(chip, "max9598") ? 0x4b : 0x4d;

    box_hmp(m->qts,
            "device_add av-source,id=guest,bus=%s-enc,file=%s,fidelity=%s",
            chip, scratch_path("mischief.mp4"),
            g_rand_boolean(m->dice) ? "analog" : "exact");
    box_hmp(m->qts, "device_add av-monitor,id=tv,bus=%s-tv,record=%s", chip,
            scratch_path("tv.mkv"));
    i2c_master_set(m->qts, address, 0x10, 0x80);
    i2c_master_set(m->qts, address, 0x06, g_rand_int_range(m->dice, 0, 2));
    i2c_master_set(m->qts, address, 0x01, 0x00);
    i2c_master_set(m->qts, address, 0x00, 0x40);
    i2c_master_set(m->qts, address, 0x07, 0x03);
    i2c_master_set(m->qts, address, 0x0d, 0xbe);
    i2c_master_set(m->qts, 0x48, address == 0x4b ? 0x18 : 0x28, 0);
    m->ns = qtest_clock_step(m->qts, 1000 * BOX_MS);
    box_hmp(m->qts, "savevm soak");
    box_hmp(m->qts, "loadvm soak");
    box_hmp(m->qts, "device_del tv");
    box_hmp(m->qts, "device_del guest");
    i2c_master_set(m->qts, 0x48, 0x20, 0);
}

int main(void)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);
    Mischief m = { &mischief_boards[ARRAY_SIZE(mischief_boards) - 1], false,
                   dice };
    g_autofree char *sources = mischief_sources(&m);
    long settled = 0, last = 0;

    scratch_run("qemu-img create -f qcow2 states.qcow2 1M");
    m.qts = box_start(
        m.board->name, MIGRATE_RAM "%s -pidfile %s -drive if=none,file=%s",
        sources, scratch_path("pid"), scratch_path("states.qcow2"));
    mischief_begin(&m);
    for (int minute = 1; minute <= MINUTES; minute++) {
        while (m.ns < minute * MINUTE || m.address) {
            mischief_step(&m);
        }
        visit(&m);
        last = resident_kib();
        settled = minute == SETTLED_MINUTES ? last : settled;
        if (minute % SETTLED_MINUTES == 0) {
            printf("minute %2d: %ld KiB resident\n", minute, last);
            fflush(stdout);
        }
    }
    qtest_quit(m.qts);
    printf("growth since minute %d: %+.1f%%\n", SETTLED_MINUTES,
           100.0 * (last - settled) / settled);
    return 0;
}
