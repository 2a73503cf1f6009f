/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Random accesses to the blocks of the SoC that are QEMU's own, a group at a
 * time. Their DMA finds random descriptors, and is also aimed at devices.
 */
#include "fuzz-box.h"
#include "scratch.h"

const int fuzz_short_runs = 20;

#define ACCESSES 3000
#define RAM 0x10000000
#define RAM_WORDS 512

typedef struct Span {
    uint32_t base;
    int size;
} Span;

/* clang-format off */
static const Span groups[][4] = {
    /* The cores' private blocks, and the reset controller. */
    { { 0x00a00000, 0x220 }, { 0x00a00600, 0x40 }, { 0x00a01000, 0x1000 },
      { 0x020d8000, 0x50 } },
    /* The clocks, the PFDs among them, and the timers that they drive. */
    { { 0x020c4000, 0x20 }, { 0x020c8100, 0x10 }, { 0x02098000, 0x30 },
      { 0x020d0000, 0x18 } },
    { { 0x020c4000, 0x90 }, { 0x020c8000, 0x270 }, { 0x02098000, 0x08 },
      { 0x020d0000, 0x08 } },
    /* SPI with the flash and its select pin, and a UART. */
    { { 0x02008000, 0x10 }, { 0x02008000, 0x44 }, { 0x020a4000, 0x20 },
      { 0x02020000, 0xc0 } },
    /* USB, Ethernet and the SD host. */
    { { 0x02184100, 0x100 }, { 0x02184140, 0x20 }, { 0x02184180, 0x08 },
      { 0x020c9000, 0x90 } },
    { { 0x02188000, 0x28 }, { 0x02188000, 0x200 }, { 0x02188160, 0x30 },
      { 0x02188400, 0x240 } },
    { { 0x02198000, 0x10 }, { 0x02198000, 0x100 }, { 0x02198020, 0x10 },
      { 0x02198048, 0x14 } },
};
/* clang-format on */

static uint32_t some_value(GRand *rand)
{
    const Span *group = PICK(rand, groups);

    switch (g_rand_int_range(rand, 0, 10)) {
    case 0:
        return RAM + 16 * g_rand_int_range(rand, 0, RAM_WORDS / 4);
    case 1:
        return group[g_rand_int_range(rand, 0, 4)].base;
    default:
        return fuzz_value(rand);
    }
}

static void access_span(QTestState *qts, GRand *rand, const Span *span)
{
    int size = MIN(1 << g_rand_int_range(rand, 0, 6), 4);
    uint32_t address =
        span->base + (g_rand_int_range(rand, 0, span->size) & -size);
    uint32_t value = some_value(rand);

    if (g_rand_int_range(rand, 0, 4)) {
        qtest_memwrite(qts, address, &value, size);
    } else {
        qtest_memread(qts, address, &value, size);
    }
}

void fuzz_case(GRand *rand)
{
    const Span *group = PICK(rand, groups);
    uint32_t words[RAM_WORDS];
    QTestState *qts;

    qts = qtest_initf("-M stb-imx6 -m 16 -smp %d -no-shutdown -kernel %s "
                      "-nic hubport,hubid=0 -usb -device usb-kbd,bus=usb-bus.0 "
                      "-drive if=sd,driver=null-co,size=64M,read-zeroes=on",
                      fuzz_box_variant(2) ? 1 : 4,
                      scratch_write("kernel", "code", -1));
    for (int i = 0; i < RAM_WORDS; i++) {
        words[i] = some_value(rand);
    }
    qtest_bufwrite(qts, RAM, words, sizeof(words));
    for (int i = 0; i < ACCESSES; i++) {
        if (g_rand_int_range(rand, 0, 50)) {
            access_span(qts, rand, &group[g_rand_int_range(rand, 0, 4)]);
        } else {
            /* Under qtest, nothing limits the rate of a timer. */
            qtest_clock_step(qts, g_rand_int_range(rand, 1, 200000));
        }
    }
    box_hmp(qts, "system_reset");
    box_hmp(qts, "cont");
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x05), ==, 0x80);
    qtest_quit(qts);
}
