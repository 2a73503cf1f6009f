/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Damages the HDMI transmitter's registers, and the clocks and counters before
 * it and LVDS, while a TV watches, records, talks and is unplugged. QEMU must
 * keep answering, and after a reset there must be a picture again.
 */
#include "fuzz-box.h"
#include "hdmi-driver.h"
#include "scratch.h"

#define STEPS 200

const int fuzz_short_runs = 6;

static const HdmiMode mode = { 64, 48, 500, 900, 27000 };

static void damage_transmitter(QTestState *qts, GRand *rand)
{
    static const int runs[][2] = {
        { 0, 0x9000 },          { HDMI_IH_PHY, 6 },    { HDMI_IH_MUTE, 2 },
        { HDMI_INVIDCONF, 1 },  { HDMI_GCP, 5 },       { HDMI_PHY_CONF0, 8 },
        { HDMI_PHY_I2CM, 9 },   { HDMI_AUD_N, 6 },     { HDMI_DMA, 12 },
        { HDMI_DMA + 0x14, 3 }, { HDMI_CLKDIS, 5 },    { HDMI_CSC_SCALE, 25 },
        { HDMI_CEC, 9 },        { HDMI_CEC + 16, 33 }, { HDMI_I2CM, 11 },
    };
    const int *run = PICK(rand, runs);
    unsigned reg = run[0] + g_rand_int_range(rand, 0, run[1]);

    if (g_rand_int_range(rand, 0, 8)) {
        hdmi_set(qts, reg, fuzz_value(rand));
    } else {
        qtest_writel(qts, HDMI_BASE + (reg & ~3U), fuzz_value(rand));
    }
    hdmi_get(qts, reg);
}

/* The counters' upper bits stay, so that pictures are small and quick. */
static void damage_display(QTestState *qts, GRand *rand)
{
    static const uint32_t regs[][2] = {
        { 0x020c4020, 32 }, /* the CCM */
        { 0x020c402c, 32 },
        { 0x020c4034, 32 },
        { 0x020c403c, 32 },
        { 0x020c80a0, 32 }, /* the video PLL */
        { 0x020c80b0, 32 },
        { 0x020c80c0, 32 },
        { 0x020c80f0, 32 },
        { HDMI_GPR3, 4 },
        { HDMI_GPR3, 10 }, /* with the LVDS channels */
        { HDMI_GPR2, 4 },
        { IPU_BASE + IPU_DI0, 32 },
        { IPU_BASE + IPU_DI0 + 0x04, 12 },
        { IPU_BASE + IPU_DI0 + 0x10, 32 },
        { IPU_BASE + IPU_DI0 + 0x14, 32 },
        { IPU_BASE + IPU_DI0 + 0x14c, 24 },
        { IPU_BASE + IPU_DI0 + 0x150, 12 },
        { IPU_BASE + IPU_DC + 0x5c, 10 },
        { IPU_BASE + IPU_DP, 14 },
        { IPU_BASE + IPU_DP + 0x14, 32 },
        { IPU_BASE + IPU_SRM_PRI2, 5 },
    };
    const uint32_t *reg = PICK(rand, regs);

    qtest_writel(qts, reg[0],
                 g_rand_int_range(rand, 0, 8)
                     ? qtest_readl(qts, reg[0]) ^
                           BIT(g_rand_int_range(rand, 0, (int)reg[1]))
                     : 0);
}

/* With no signal a film has 1080 lines, which is slow, so that is rare. */
static void plug(QTestState *qts, GRand *rand)
{
    static const char *const names[] = { "out.mkv", "out.wav", "out.y4m" };
    bool films;

    box_hmp(qts, "device_add av-monitor,id=telly,bus=hdmi");
    films = g_str_equal(hdmi_reading(qts, "locked"), "true") ||
            !g_rand_int_range(rand, 0, 64);
    qtest_qmp_device_del(qts, "telly");
    box_hmp(qts, "device_add av-monitor,id=telly,bus=hdmi,record=%s",
            scratch_path(films ? PICK(rand, names) : "out.wav"));
}

static void step(QTestState *qts, GRand *rand)
{
    static const uint32_t places[] = { 0, HDMI_BASE, HDMI_SOUND, 0xfffffff0,
                                       IPU_RAM + (32 << 20) - 16 };
    uint32_t words[4] = { g_rand_int(rand) & ~0x0fU, fuzz_value(rand) };

    switch (g_rand_int_range(rand, 0, 16)) {
    case 0:
        hdmi_sound_play(qts, PICK(rand, places), fuzz_value(rand));
        break;
    case 1:
        hdmi_cec_send(qts, words, g_rand_int_range(rand, 0, 17));
        break;
    case 2:
        g_free(
            qtest_hmp(qts, "qom-set telly cec-send %02x:44", words[1] & 0xff));
        break;
    case 3:
        hdmi_reading(qts, words[1] & 1 ? "refresh" : "left-level");
        break;
    case 4:
        g_assert_true(fuzz_box_look(qts, "telly"));
        g_assert_true(fuzz_box_look(qts, words[1] & 1 ? "lvds0" : "lvds1"));
        break;
    case 5:
    case 6:
        qtest_clock_step(qts, g_rand_int_range(rand, 1, 40) * BOX_MS);
        break;
    case 7:
    case 8:
        damage_display(qts, rand);
        break;
    default:
        damage_transmitter(qts, rand);
    }
}

void fuzz_case(GRand *rand)
{
    QTestState *qts = box_start(
        "max9526", "-m 32M -device av-monitor,id=lvds0,bus=lvds0,standard=ntsc "
                   "-device av-monitor,id=lvds1,bus=lvds1,standard=ntsc");

    qtest_memset(qts, HDMI_SOUND, g_rand_int(rand), 1 << 16);
    /* A second interface, of either IPU, for the multiplexers to find. */
    hdmi_start_display(qts, g_rand_int_range(rand, 1, 4), &mode);
    qtest_writel(qts, HDMI_GPR2, g_rand_int(rand) & 0x0f);
    for (int i = 0; i < STEPS; i++) {
        if (i % (STEPS / 4) == 0) {
            if (i) {
                qtest_qmp_device_del(qts, "telly");
            }
            hdmi_start(qts, &mode);
            hdmi_sound_setup(qts, &mode, 44100, 2);
            plug(qts, rand);
        }
        step(qts, rand);
    }
    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "RESET");
    hdmi_start(qts, &mode);
    g_assert_cmpstr(hdmi_reading(qts, "refresh"), ==, "60");
    qtest_quit(qts);
}
