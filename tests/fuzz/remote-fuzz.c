/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Any keys on remotes of every kind, while the guest upsets their GPIO bank and
 * cables come and go. In the end every remote must fall idle.
 */
#include "fuzz-box.h"

const int fuzz_short_runs = 2;

#define STEPS 400
#define GPIO3 0x020a4000
#define GPIO_GDIR 0x04
#define GPIO_PSR 0x08
#define PIN (1 << 9)

static const char *const protocols[] = { "nec", "rc5", "rc6", "cec" };
static const char *const keys[] = { "ok", "0", "enter", "none", "0x", "key_" };
static const char *const typed[] = { "ret", "up", "esc", "z", "kp_enter" };

/* It may be refused. */
#define TRY(qts, ...) g_free(qtest_hmp(qts, __VA_ARGS__))

static void add_remote(QTestState *qts, const char *protocol)
{
    TRY(qts, "device_add stb-remote,id=%s,protocol=%s", protocol, protocol);
}

static void act(QTestState *qts, GRand *rand)
{
    const char *remote = PICK(rand, protocols);
    const char *action = g_rand_boolean(rand) ? "press" : "hold";

    switch (g_rand_int_range(rand, 0, 16)) {
    case 0:
        TRY(qts, "device_del %s", g_rand_boolean(rand) ? remote : "tv");
        break;
    case 1:
    case 2:
        add_remote(qts, remote);
        TRY(qts, "device_add av-monitor,id=tv,bus=hdmi");
        break;
    case 3:
    case 4:
        TRY(qts, "qom-set %s %s %s", remote, action, PICK(rand, keys));
        break;
    case 5 ... 8:
        TRY(qts, "qom-set %s %s 0x%x", remote, action,
            fuzz_value(rand) >> g_rand_int_range(rand, 0, 32));
        break;
    case 9:
        TRY(qts, "sendkey %s %d", PICK(rand, typed),
            g_rand_int_range(rand, 1, 300));
        break;
    case 10:
        qtest_writel(qts, GPIO3 + 4 * g_rand_int_range(rand, 0, 8),
                     fuzz_value(rand));
        break;
    case 11:
        if (!g_rand_int_range(rand, 0, 8)) {
            TRY(qts, "system_reset");
        }
        break;
    default:
        qtest_clock_step(qts, 1 + fuzz_value(rand) % (300 * BOX_MS));
    }
}

void fuzz_case(GRand *rand)
{
    QTestState *qts = box_start("max9526", "-m 16");

    for (int i = 0; i < STEPS; i++) {
        act(qts, rand);
    }
    qtest_clock_step(qts, 60000 * BOX_MS);
    for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
        add_remote(qts, protocols[i]);
        box_hmp(qts, "qom-set %s hold none", protocols[i]);
    }
    qtest_clock_step(qts, STEPS * 1000 * BOX_MS);
    for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
        g_autofree char *busy = qtest_hmp(qts, "qom-get %s busy", protocols[i]);

        g_assert_cmpstr(g_strchomp(busy), ==, "false");
    }
    qtest_writel(qts, GPIO3 + GPIO_GDIR, 0);
    g_assert_true(qtest_readl(qts, GPIO3 + GPIO_PSR) & PIN);
    qtest_quit(qts);
}
