/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Damages the SDMA, its descriptors, the SSIs, the AUDMUX and their clocks,
 * while sound goes round through a switch. QEMU must keep answering, and after
 * a reset a sample must get through again.
 */
#include "fuzz-box.h"
#include "sound-driver.h"

#define STEPS 200

const int fuzz_short_runs = 20;

static void damage(QTestState *qts, GRand *rand)
{
    static const uint32_t runs[][2] = {
        { SDMA_BASE, 24 },
        { SDMA_BASE + 0x100, 8 },
        { SDMA_BASE + 0x200, 50 },
        { SDMA_CONTROL, 32 },
        { SDMA_DESCRIPTOR(0, 0), 6 },
        { SDMA_DESCRIPTOR(SOUND_PLAY, 0), 24 },
        { SDMA_DESCRIPTOR(SOUND_RECORD, 0), 24 },
        { SSI_REG(SOUND_PLAY, 0), 24 },
        { SSI_REG(SOUND_PLAY, SSI_SCR), 8 },
        { SSI_REG(SOUND_RECORD, 0), 24 },
        { SSI_REG(SOUND_RECORD, SSI_SCR), 8 },
        { AUDMUX_BASE, 15 },
        { 0x020c4028, 2 },  /* the CCM's dividers */
        { 0x020c8070, 12 }, /* the audio PLL */
        { 0x021e8080, 1 },  /* UART2's DMA requests */
        { 0x02008008, 4 },  /* ECSPI1's */
    };
    const uint32_t *run = PICK(rand, runs);
    uint32_t address = run[0] + 4 * g_rand_int_range(rand, 0, (int)run[1]);

    qtest_writel(qts, address,
                 g_rand_int_range(rand, 0, 3)
                     ? qtest_readl(qts, address) ^
                           BIT(g_rand_int_range(rand, 0, 32))
                     : fuzz_value(rand));
}

static void start_channel(QTestState *qts, GRand *rand)
{
    static const uint32_t places[] = { 0,
                                       SOUND_OUT,
                                       SDMA_BASE,
                                       0xfffffff0,
                                       0x11fffff0,
                                       SDMA_CONTROL,
                                       SDMA_DESCRIPTOR(3, 0) };
    static const SdmaChannel channels[] = {
        { 3, SCRIPT_COPY },
        { 3, SCRIPT_TO_DEVICE, 28, 0x021e8040 },
        { 3, SCRIPT_FROM_UART, 27, 0x021e8000 },
        { 3, SCRIPT_IN_RAM, 4, 0x02008004 },
        { 4, SCRIPT_IN_RAM, 3, 0x02008000 },
        { 1, SCRIPT_IN_RAM, 38, SSI_REG(SOUND_PLAY, SSI_STX0) },
        { 2, SCRIPT_IN_RAM, 41, SSI_REG(SOUND_RECORD, SSI_SRX0) },
    };
    SdmaChannel channel = PICK(rand, channels);

    channel.watermark = fuzz_value(rand);
    sdma_describe(qts, channel.number, 0, g_rand_int(rand) | BD_DONE,
                  PICK(rand, places), PICK(rand, places));
    sdma_start(qts, &channel);
}

static void start_stream(QTestState *qts, GRand *rand)
{
    static const unsigned rates[] = { 8000, 12345, 44100, 48000, 192000 };

    sound_start(qts,
                &(SoundStream){ g_rand_int_range(rand, 1, 3), PICK(rand, rates),
                                2 * g_rand_int_range(rand, 4, 13),
                                g_rand_int_range(rand, 1, 900), 8, 8 });
}

static void step(QTestState *qts, GRand *rand)
{
    switch (g_rand_int_range(rand, 0, 16)) {
    case 0:
        start_channel(qts, rand);
        break;
    case 1:
    case 2:
        start_stream(qts, rand);
        break;
    case 3:
        i2c_master_set(qts, 0x4b, 0x00, g_rand_int(rand) & 0x47);
        break;
    case 4:
        g_free(qtest_hmp(qts, "qom-get telly why"));
        break;
    case 5:
    case 6:
    case 7:
        qtest_clock_step(qts, g_rand_int_range(rand, 1, 8 * BOX_MS));
        break;
    default:
        damage(qts, rand);
    }
}

static void prepare(QTestState *qts)
{
    qtest_memset(qts, SOUND_OUT, 0x55, 1 << 16);
    i2c_master_set(qts, 0x4b, 0x01, 0x00);
}

void fuzz_case(GRand *rand)
{
    QTestState *qts = box_start(
        "max9598", "-m 32M -device av-monitor,id=telly,bus=tv,always-on=on");

    prepare(qts);
    for (int i = 0; i < STEPS; i++) {
        step(qts, rand);
    }
    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "RESET");
    prepare(qts);
    qtest_writel(qts, SOUND_IN + 4 * 400, 0);
    sound_start(qts, &(SoundStream){ SOUND_PLAY, 48000, 16, 480, 1, 1 });
    sound_start(qts, &(SoundStream){ SOUND_RECORD, 48000, 16, 480, 1, 1 });
    qtest_clock_step(qts, 11 * BOX_MS);
    g_assert_cmphex(qtest_readl(qts, SOUND_IN + 4 * 400), ==, 0x55555555);
    qtest_quit(qts);
}
