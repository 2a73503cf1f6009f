/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Starts a capture and a display, then damages registers and descriptors while
 * video flows and a monitor watches. QEMU must keep answering, DMA must leave
 * devices alone, and after a reset a capture must work.
 */
#include "fuzz-box.h"
#include "ipu-driver.h"

#define STEPS 150
#define RAM_SIZE (128 << 20)
/* A register that holds what is written, and that no step here writes. */
#define CANARY 0x380000
#define CANARY_VALUE 0xc0ffee11

const int fuzz_short_runs = 8;

static const unsigned channels[] = { 0, 1, 3, 23, 27, 28, 31, 51 };

static uint32_t some_register(GRand *rand)
{
    static const struct {
        uint32_t base;
        int words;
    } runs[] = {
        { IPU_CONF, 1 },      { IPU_CONF, 200 },      { IPU_SRM_PRI2, 1 },
        { IPU_CUR_BUF, 15 },  { IPU_CH_EN, 2 },       { IPU_CH_EN, 70 },
        { IPU_CSI0, 10 },     { IPU_CSI0 + 8, 2 },    { IPU_CSI0 + 0x8000, 64 },
        { IPU_SMFC_MAP, 4 },  { IPU_DI0 + 0x14c, 2 }, { IPU_DI1 + 0x14c, 2 },
        { IPU_DC + 0x1c, 1 }, { IPU_DC + 0x5c, 1 },   { IPU_DP, 3 },
        { IPU_DP + 0x44, 6 }, { IPU_CPMEM, 1400 },    { 0, CANARY / 4 },
    };
    int run = g_rand_int_range(rand, 0, ARRAY_SIZE(runs));

    return runs[run].base + 4 * g_rand_int_range(rand, 0, runs[run].words);
}

static uint32_t some_address(GRand *rand)
{
    static const uint32_t places[] = {
        0,          /* ROM */
        0x00900000, /* on-chip RAM */
        0x00a01000, /* the GIC */
        0x020bc000, /* the watchdog */
        0x021a8000, /* I2C3 */
        IPU_BASE + IPU_CONF,
        IPU_BASE + CANARY,
        IPU_RAM,
        IPU_RAM + RAM_SIZE,
    };

    return PICK(rand, places) -
           (g_rand_boolean(rand) ? fuzz_value(rand) % 4096 : 0);
}

static void damage_descriptor(QTestState *qts, GRand *rand)
{
    static const unsigned params[][2] = {
        { IPU_UBO }, { IPU_VBO }, { IPU_RDRW },   { IPU_BPP },    { IPU_SO },
        { IPU_FW },  { IPU_FH },  { IPU_ILO },    { IPU_PFS },    { IPU_PFS },
        { IPU_ALU }, { IPU_SL },  { IPU_WID(0) }, { IPU_OFS(3) }, { IPU_SLUV },
    };
    const unsigned *param = PICK(rand, params);
    unsigned channel = PICK(rand, channels);

    ipu_param(qts, channel, param[0], param[1], fuzz_value(rand));
}

static void step(QTestState *qts, GRand *rand, IpuCapture *capture)
{
    static const char *const faults[] = { "short-field", "long-field",
                                          "bad-codes", "swap-fields" };
    unsigned channel = PICK(rand, channels);
    uint32_t reg = some_register(rand), value = fuzz_value(rand);

    switch (g_rand_int_range(rand, 0, 16)) {
    case 0:
        ipu_set(qts, reg, value);
        break;
    case 1:
    case 2:
        ipu_set(qts, reg, ipu_get(qts, reg) ^ BIT(value % 32));
        break;
    case 3:
        ipu_param(qts, channel, IPU_EBA(value % 2), some_address(rand) / 8);
        break;
    case 4:
        ipu_set(qts, IPU_DP + value % 3 * 4, fuzz_value(rand));
        ipu_set(qts, IPU_SRM_PRI2, g_rand_int(rand));
        break;
    case 5:
        ipu_set(qts, value & 1 ? IPU_BUF0_RDY : IPU_BUF1_RDY, UINT32_MAX);
        break;
    case 6:
        box_hmp(qts, "qom-set /machine/max9526 fault %s", PICK(rand, faults));
        break;
    case 7:
        qtest_writeb(qts, IPU_BASE + reg + value % 4, value);
        break;
    case 8:
    case 9:
        qtest_clock_step(qts, g_rand_int_range(rand, 1, 45) * BOX_MS);
        ipu_capture_poll(qts, capture, NULL);
        break;
    case 10:
        g_assert_true(fuzz_box_look(qts, "screen"));
        break;
    default:
        damage_descriptor(qts, rand);
    }
}

void fuzz_case(GRand *rand)
{
    static const char *const formats[] = { "uyvy422", "yuyv422", "yuv422p",
                                           "yuv420p", "nv12" };
    QTestState *qts = box_start("max9598",
                                "-m %dM -device av-monitor,id=screen,bus=tv "
                                "-device av-source,bus=cvbs1,pattern=ramp",
                                RAM_SIZE >> 20);
    IpuCapture capture = { .format = PICK(rand, formats) };

    /* The encoder goes to the TV. */
    i2c_master_set(qts, 0x4b, 0x06, 0x00);
    i2c_master_set(qts, 0x4b, 0x07, 0x03);
    i2c_master_set(qts, 0x4b, 0x0d, 0x3e);
    for (size_t i = 1; i < ARRAY_SIZE(channels); i++) {
        ipu_channel_yuv(qts, channels[i], ipu_format(PICK(rand, formats)), 720,
                        576);
        ipu_param(qts, channels[i], IPU_EBA(0), IPU_RAM / 8);
        ipu_param(qts, channels[i], IPU_EBA(1), IPU_RAM / 8);
        ipu_change_bit(qts, IPU_CH_EN, channels[i], true);
    }
    ipu_capture_start(qts, &capture);
    ipu_display_start(qts, 0, 5, 720, 576);
    ipu_set(qts, CANARY, CANARY_VALUE);
    for (int i = 0; i < STEPS; i++) {
        step(qts, rand, &capture);
    }
    g_assert_cmphex(ipu_get(qts, CANARY), ==, CANARY_VALUE);

    box_hmp(qts, "qom-set /machine/max9526 fault none");
    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "RESET");
    qtest_clock_step(qts, 400 * BOX_MS);
    ipu_capture_start(qts, &capture);
    g_assert_cmpint(ipu_capture_next(qts, &capture, NULL), ==, IPU_GOOD);
    qtest_quit(qts);
}
