/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Random I2C traffic, plugging, settings and time steps on the board "all". */
#ifndef STB_FUZZ_SWITCH_STEPS_H
#define STB_FUZZ_SWITCH_STEPS_H

#include "fuzz-box.h"

#define CABLES "/machine/peripheral/"

static const struct {
    const char *name;
    uint8_t address;
} chips[] = {
    { "max9526", 0x20 }, { "max4399", 0x4a }, { "max9598", 0x4b },
    { "max9670", 0x4c }, { "max9671", 0x4d }, { "cxa2040", 0x48 },
};

static const char *const connectors[] = {
    "cvbs1",       "max4399-enc",  "max4399-tv",    "max4399-vcr",
    "max4399-aux", "max4399-rf",   "max4399-phono", "max4399-tone",
    "max9598-enc", "max9598-tv",   "max9598-vcr",   "max9670-enc",
    "max9670-tv",  "max9670-vcr",  "max9671-enc",   "max9671-tv",
    "max9671-vcr", "cxa2040-cv1",  "cxa2040-cv3",   "cxa2040-yc1",
    "cxa2040-yc2", "cxa2040-out1", "cxa2040-out2",  "cxa2040-ycout",
};

/* A command that QEMU is free to refuse. */
#define try_hmp(qts, ...) g_free(qtest_hmp(qts, __VA_ARGS__))

/* The transfer may stay open, so that the next has a repeated START. */
static void fuzz_i2c(QTestState *qts, GRand *rand)
{
    bool read = !g_rand_int_range(rand, 0, 4);
    int count = g_rand_int_range(rand, 1, g_rand_boolean(rand) ? 4 : 20);
    uint8_t bytes[20];

    g_assert_true(i2c_master_start(qts, PICK(rand, chips).address, read));
    if (read) {
        i2c_master_receive(qts, bytes, count);
    } else {
        g_assert_true(i2c_master_send(qts, g_rand_int_range(rand, 0, 8)
                                               ? g_rand_int_range(rand, 0, 17)
                                               : fuzz_value(rand)));
        while (--count) {
            g_assert_true(i2c_master_send(qts, fuzz_value(rand)));
        }
    }
    if (g_rand_int_range(rand, 0, 4)) {
        i2c_master_stop(qts);
    }
}

/* Chance alone seldom opens a way through two switches to the decoder. */
static void fuzz_open_way(QTestState *qts, GRand *rand)
{
    int index = g_rand_int_range(rand, 1, 5);
    uint8_t address = chips[index].address;

    i2c_master_set(qts, address, 0x10, 0xc0);
    i2c_master_set(qts, address, 0x06, g_rand_int_range(rand, 0, 3));
    i2c_master_set(qts, address, 0x0d, 0xfe);
    i2c_master_set(qts, 0x48, (index + 1) << 3, fuzz_value(rand));
    i2c_master_set(qts, 0x20, 0x09, 0x42);
}

static void fuzz_plug(QTestState *qts, GRand *rand, const char *connector)
{
    static const char *const patterns[] = { "bars75", "black", "fields" };
    static const char *const standards[] = { "pal", "ntsc", "pal-m" };
    static const char *const shapes[] = { "off", "16:9", "14:9-top", "auto" };
    static const int tones[] = { 0, 1, 50, 1000, 23999 };
    const char *pattern = PICK(rand, patterns);
    const char *standard = PICK(rand, standards);
    int tone = PICK(rand, tones);
    const char *wss = g_str_equal(standard, "pal") ? PICK(rand, shapes) : "off";

    try_hmp(qts,
            "device_add av-source,id=s-%s,bus=%s,pattern=%s,standard=%s,"
            "tone=%d,wss=%s,fidelity=%s",
            connector, connector, pattern, standard, tone, wss,
            g_rand_int_range(rand, 0, 8) ? "exact" : "analog");
}

static void fuzz_watch(QTestState *qts, const char *connector)
{
    try_hmp(qts, "device_add av-monitor,id=m-%s,bus=%s,always-on=on", connector,
            connector);
}

static void fuzz_set(QTestState *qts, GRand *rand, const char *connector)
{
    static const struct {
        const char *name;
        int limit; /* 0 for a bool */
    } knobs[] = {
        { "slow-switch", 14000 },
        { "slow-switch", 5000 },
        { "level", 400 },
        { "burst", 400 },
        { "snr", 40 },
        { "signal" },
        { "fast-switch" },
        { "s-video" },
        { "jitter", 20000 },
        { "line-rate-error", 200000 },
        { "copy-protection" },
    };
    typeof(*knobs) *knob = &PICK(rand, knobs);

    if (knob->limit) {
        try_hmp(qts, "qom-set " CABLES "s-%s %s %d", connector, knob->name,
                g_rand_int_range(rand, 0, knob->limit + 1));
    } else {
        try_hmp(qts, "qom-set " CABLES "s-%s %s %s", connector, knob->name,
                g_rand_boolean(rand) ? "on" : "off");
    }
}

static void fuzz_step(QTestState *qts, GRand *rand)
{
    const char *connector = PICK(rand, connectors);
    const char *chip = PICK(rand, chips).name;
    g_autofree char *monitor = g_strconcat("m-", connector, NULL);

    switch (g_rand_int_range(rand, 0, 24)) {
    case 0 ... 1:
        fuzz_plug(qts, rand, connector);
        break;
    case 2:
        fuzz_watch(qts, connector);
        break;
    case 3:
        try_hmp(qts, "device_del %c-%s", g_rand_boolean(rand) ? 's' : 'm',
                connector);
        break;
    case 4 ... 7:
        fuzz_set(qts, rand, connector);
        break;
    case 8 ... 9:
        qtest_clock_step(qts, 1 + fuzz_value(rand) % (50 * BOX_MS));
        break;
    case 10:
        try_hmp(qts, "qom-get /machine/%s routes", chip);
        try_hmp(qts, "qom-get " CABLES "%s left-level", monitor);
        if (!g_rand_int_range(rand, 0, 4)) {
            try_hmp(qts, "qom-get " CABLES "%s wss", monitor);
        }
        break;
    case 11:
        if (!g_rand_int_range(rand, 0, 4)) {
            box_hmp(qts, "qom-set /machine/%s fault power-cycle", chip);
        }
        break;
    case 12:
        fuzz_open_way(qts, rand);
        fuzz_box_look(qts, monitor);
        break;
    default:
        fuzz_i2c(qts, rand);
    }
}

/* The registers, routes and interrupts of the switches. Caller frees. */
static char *fuzz_state(QTestState *qts)
{
    GString *state = g_string_new("");

    for (size_t i = 1; i < ARRAY_SIZE(chips); i++) {
        g_autofree char *registers =
            qtest_hmp(qts, "qom-get /machine/%s registers", chips[i].name);
        g_autofree char *routes =
            qtest_hmp(qts, "qom-get /machine/%s routes", chips[i].name);

        g_string_append_printf(state, "%s%s%d", registers, routes,
                               box_spi(qts, 58 + i));
    }
    return g_string_free(state, false);
}

#endif
