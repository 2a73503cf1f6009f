/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Frames of any length to and from QEMU's Ethernet controller, while its
 * registers and descriptors change at random.
 */
#include "fuzz-box.h"
#include "../qtest/soc/enet.h"
#include "scratch.h"

const int fuzz_short_runs = 20;

#define STEPS 300

static uint8_t frame[20000];

static size_t some_length(GRand *rand)
{
    return g_rand_int_range(rand, 1,
                            g_rand_int_range(rand, 0, 8) ? 300 : sizeof(frame));
}

/* The controller fills in the checksums of what looks like IP. */
static void transmit(QTestState *qts, GRand *rand)
{
    static const uint8_t protocols[] = { 1, 6, 17 };
    size_t length = some_length(rand);

    for (int i = 0; i < 64; i++) {
        frame[i] = fuzz_value(rand);
    }
    stw_be_p(frame + 12, g_rand_int_range(rand, 0, 4) ? 0x0800 : 0x8100);
    frame[14] = 0x40 | (frame[14] & 0x0f);
    frame[23] = PICK(rand, protocols);
    qtest_bufwrite(qts, BUFFERS, frame, 64);
    qtest_writel(qts, RING, BD_READY | BD_WRAP | BD_LAST | length);
    qtest_writel(qts, RING + 4, BUFFERS);
    qtest_writel(qts, RING + 8, g_rand_int(rand));
    enet_transmit(qts);
}

static void step(QTestState *qts, GRand *rand)
{
    static const uint32_t registers[] = { RDAR, TDAR, ECR, RDSR,
                                          MRBR, FTRL, RACC };
    uint32_t value = g_rand_int_range(rand, 0, 8)
                         ? fuzz_value(rand)
                         : ENET + 4 * g_rand_int_range(rand, 0, 128);

    switch (g_rand_int_range(rand, 0, 10)) {
    case 0 ... 1:
        enet_listen(qts, g_rand_boolean(rand),
                    16 * g_rand_int_range(rand, 0, 20));
        break;
    case 2 ... 3:
        qtest_writel(qts, PICK(rand, registers), value);
        break;
    case 4:
        qtest_writel(qts, RING + 4 * g_rand_int_range(rand, 0, 16), value);
        break;
    case 5:
        transmit(qts, rand);
        break;
    default:
        fuzz_box_receive(qts, frame, some_length(rand));
    }
}

void fuzz_case(GRand *rand)
{
    QTestState *qts =
        qtest_initf("-M stb-imx6 -m 16 -kernel %s -nic hubport,hubid=0",
                    scratch_write("kernel", "code", -1));

    for (int i = 0; i < STEPS; i++) {
        step(qts, rand);
    }
    box_hmp(qts, "system_reset");
    box_hmp(qts, "cont");
    enet_listen(qts, false, 256);
    fuzz_box_receive(qts, frame, 60);
    g_assert_true(qtest_readl(qts, RING) & BD_LAST);
    qtest_quit(qts);
}
