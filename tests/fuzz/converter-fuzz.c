/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Starts every flow of the image converter and the deinterlacer, then damages
 * their registers, descriptors and links while frames run, and a snapshot of
 * them. QEMU must keep answering, DMA must leave devices alone, and after a
 * reset a frame must pass.
 */
#include "fuzz-box.h"
#include "ic-driver.h"
#include "scratch.h"

#define STEPS 200
#define RAM_SIZE (32 << 20)
/* A register that holds what is written, and that no step here writes. */
#define CANARY 0x380000
#define CANARY_VALUE 0xc0ffee11
/* Where a snapshot has the last 20 channels' frames, and the CSI's pictures. */
#define STATE_RUNNING 27854
#define STATE_PICTURES 29256

const int fuzz_short_runs = 3;

static const unsigned channels[] = { 0,  5,  8,  9,  10, 11, 12, 13, 14, 15, 17,
                                     18, 20, 21, 22, 45, 46, 47, 48, 49, 50 };

static IcFrame some_frame(GRand *rand)
{
    static const char *const formats[] = { "uyvy422", "yvyu422", "yuv444p",
                                           "yuv422p", "yuv420p", "nv12",
                                           "nv16",    "bgra",    "rgb24",
                                           "gray" };

    return (IcFrame){ PICK(rand, formats), g_rand_int_range(rand, 2, 200),
                      g_rand_int_range(rand, 2, 100),
                      IPU_RAM + g_rand_int_range(rand, 0, RAM_SIZE / 2) };
}

static uint32_t some_register(GRand *rand)
{
    static const struct {
        uint32_t base;
        int words;
    } runs[] = {
        { IPU_CONF, 1 },         { IPU_PROC_FLOW1, 1 },   { IPU_PROC_FLOW1, 6 },
        { IPU_DB_MODE_SEL, 2 },  { IPU_CONF + 0x178, 1 }, { IPU_CUR_BUF, 11 },
        { IPU_INT_CTRL, 2 },     { IPU_CH_EN, 15 },       { IPU_IC, 1 },
        { IPU_IC, 10 },          { IPU_IC + 4, 3 },       { IPU_VDIC, 2 },
        { IC_TPM + 0x4028, 12 }, { IC_TPM + 0x6060, 12 }, { IPU_CSI0 + 8, 2 },
    };
    int run = g_rand_int_range(rand, 0, ARRAY_SIZE(runs));

    return runs[run].base + 4 * g_rand_int_range(rand, 0, runs[run].words);
}

static void damage_descriptor(QTestState *qts, GRand *rand, unsigned channel)
{
    static const unsigned params[][2] = {
        { IPU_UBO },    { IPU_VBO },    { IPU_RDRW },   { IPU_BPP },
        { IPU_SO },     { IPU_FW },     { IPU_FH },     { IPU_ILO },
        { IPU_PFS },    { IPU_SL },     { IPU_WID(0) }, { IPU_OFS(0) },
        { IPU_WID(3) }, { IPU_OFS(3) }, { IPU_SLUV },   { IPU_TURN },
        { IPU_TURN },
    };
    const unsigned *param = PICK(rand, params);

    ipu_param(qts, channel, param[0], param[1], fuzz_value(rand));
}

static void step(QTestState *qts, GRand *rand)
{
    static const uint32_t places[] = { 0, IPU_BASE + CANARY, IPU_RAM - 64,
                                       IPU_RAM + RAM_SIZE - 64, -64 };
    uint32_t reg = some_register(rand), value = fuzz_value(rand);
    unsigned channel = PICK(rand, channels);

    switch (g_rand_int_range(rand, 0, 12)) {
    case 0 ... 2:
        value = g_rand_boolean(rand) ? value : BIT(value % 32);
        ipu_set(qts, reg, ipu_get(qts, reg) ^ value);
        break;
    case 3:
        ipu_param(qts, channel, IPU_EBA(value % 2), PICK(rand, places) / 8);
        break;
    case 4:
        /* Keep the units on, or little would run. */
        ipu_set(qts, IPU_CONF, ipu_get(qts, IPU_CONF) | 0x100d);
        ipu_set(qts, IPU_IC, ipu_get(qts, IPU_IC) | 0x111105);
        ipu_change_bit(qts, IPU_CH_EN, channel, value % 4);
        break;
    case 5:
    case 6:
        for (int i = 0; i < 4; i++) {
            ipu_set(qts, IPU_BUF0_RDY + 4 * i, UINT32_MAX);
            ipu_set(qts, IPU_INT_STAT + 4 * i, UINT32_MAX);
        }
        qtest_clock_step(qts, g_rand_int_range(rand, 1, 12) * BOX_MS);
        break;
    default:
        damage_descriptor(qts, rand, channel);
    }
}

static void start_flows(QTestState *qts, GRand *rand)
{
    IcFrame field = some_frame(rand);

    for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
        IcFrame frame = some_frame(rand);
        bool alike = channels[i] >= VDI_PREVIOUS && channels[i] <= VDI_NEXT;

        ic_channel(qts, channels[i], alike ? &field : &frame);
    }
    for (int task = IC_ENCODER; task <= IC_POST_PROCESSOR; task++) {
        IcFrame in = some_frame(rand), out = some_frame(rand);

        ic_task(qts, task, &in, &out);
        ic_rotator(qts, task, &out, &in, g_rand_int(rand));
    }
    /* Combining and its kinds of alpha. */
    ipu_set(qts, IPU_IC,
            ipu_get(qts, IPU_IC) | (g_rand_int(rand) & 0x300c0c00));
    /* A link from the post-processor to the rotator, and perhaps back. */
    ipu_set(qts, IPU_PROC_FLOW1, g_rand_boolean(rand) ? 0x50807 : 0x56000);
    if (g_rand_int_range(rand, 0, 4)) {
        ic_deinterlacer(qts, &field, g_rand_int(rand), g_rand_boolean(rand));
    }
    ic_csi_start(qts, 0, g_rand_boolean(rand) ? 576 : 480);
}

/* The state follows its name: registers, then what says what is running. */
static void load_damaged(QTestState *qts, GRand *rand, const char *path,
                         int64_t ns)
{
    static const char name[] = "stb-ipu/processing";
    gsize size;
    g_autofree uint8_t *bytes = scratch_read(path, &size);
    uint8_t *state = memmem(bytes, size, name, strlen(name));

    g_assert_nonnull(state);
    for (int i = 0; i < 20; i++) {
        state[g_rand_int_range(rand, STATE_RUNNING, STATE_PICTURES)] =
            fuzz_value(rand);
    }
    if (fuzz_box_load(qts, scratch_write("damaged", bytes, size), ns)) {
        qtest_clock_step(qts, 100 * BOX_MS);
    }
    g_assert_true(fuzz_box_load(qts, path, ns));
}

void fuzz_case(GRand *rand)
{
    QTestState *qts = box_start(
        "max9526",
        "-m %dM -d unimp,guest_errors -D /dev/null " FUZZ_BOX_BARE_STATES,
        RAM_SIZE >> 20);
    IcFrame in = { "bgra", 8, 8, IPU_RAM };
    IcFrame out = { "bgra", 16, 16, IPU_RAM + 4096 };
    int64_t now;

    start_flows(qts, rand);
    ipu_set(qts, CANARY, CANARY_VALUE);
    for (int i = 0; i < STEPS; i++) {
        step(qts, rand);
    }
    g_assert_cmphex(ipu_get(qts, CANARY), ==, CANARY_VALUE);
    now = qtest_clock_step(qts, 1);
    fuzz_box_save(qts, scratch_path("state"));
    load_damaged(qts, rand, scratch_path("state"), now);

    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "RESET");
    qtest_writel(qts, in.address, 0xff123456);
    ic_convert(qts, &in, &out);
    g_assert_cmphex(qtest_readl(qts, out.address), ==, 0xff123456);
    qtest_quit(qts);
}
