/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Boots from a card or a flash with a random header, then plays the boot loader
 * to the DDR's mirrors, the slots and the console finder. QEMU must survive,
 * and a good header must boot again.
 */
#include "fuzz-box.h"
#include "scratch.h"
#include "stb/imx6-map.h"

const int fuzz_short_runs = 12;

#define STEPS 300
#define IVT_OFFSET 0x400
#define DCD_OFFSET 0x2c
#define MAX_COMMANDS 40

/* The medium is the file that each of these ends with. */
static const char *const boxes[] = {
    "-serial chardev:log -drive if=sd,format=raw,file=",
    "-m 64 -serial null -serial chardev:log -drive if=sd,format=raw,file=",
    "-m 100 -serial chardev:log -drive if=mtd,format=raw,file=",
    "-m 64 -serial chardev:log -M sd-slot=2 -drive if=sd,format=raw,file=",
};

static uint8_t *add_command(GRand *rand, uint8_t *at)
{
    static const uint32_t places[] = {
        IMX6_CCM,     IMX6_ANATOP, IMX6_EPIT1, IMX6_IOMUXC,
        IMX6_MMDC(0), IMX6_OCRAM,  IMX6_RAM,   0xffffff00,
    };
    uint32_t width = 1 << g_rand_int_range(rand, 0, 3);
    uint32_t tag = g_rand_int_range(rand, 0, 4) ? 0xcc : 0xcf;

    stl_be_p(at, tag << 24 | 12 << 8 | (g_rand_int(rand) & 0x18) | width);
    stl_be_p(at + 4, PICK(rand, places) + (g_rand_int(rand) & 0xff & -width));
    stl_be_p(at + 8, fuzz_value(rand) >> (32 - 8 * width));
    return at + 12;
}

/* With no dice, it has no DCD and no damage. Returns the image's address. */
static uint32_t write_header(GRand *rand)
{
    uint32_t start = rand && g_rand_boolean(rand) ? IMX6_RAM : IMX6_OCRAM;
    uint32_t self = start + IVT_OFFSET;
    const uint32_t table[] = {
        0x402000d1,  start + 0x1000, 0, self + DCD_OFFSET,
        self + 0x20, self,           0, 0,
        start,       0x2000,         0,
    };
    uint8_t head[2048] = { 0 }, *dcd = head + DCD_OFFSET, *end = dcd + 4;
    int fd = open(scratch_path("medium"), O_WRONLY | O_CREAT, 0600);
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
        stl_le_p(head + 4 * i, table[i]);
    }
    for (int n = rand ? g_rand_int_range(rand, 0, MAX_COMMANDS) : 0; n; n--) {
        end = add_command(rand, end);
    }
    stl_be_p(dcd, 0xd2000040 | (end - dcd) << 8);
    g_byte_array_append(bytes, head, end - head);
    if (rand && !g_rand_int_range(rand, 0, 4)) {
        fuzz_mutate(rand, bytes);
    }
    g_assert_cmpint(ftruncate(fd, 2 << 20), ==, 0);
    g_assert_cmpint(pwrite(fd, bytes->data, bytes->len, IVT_OFFSET), ==,
                    bytes->len);
    close(fd);
    return start;
}

/* A header that does not boot has stopped the box. */
static void reboot(QTestState *qts)
{
    box_hmp(qts, "system_reset");
    g_free(qtest_hmp(qts, "cont"));
}

static void print_line(QTestState *qts, GRand *rand)
{
    static const uint32_t uarts[] = { 0x02020000, 0x021e8000, 0x021ec000,
                                      0x021f0000, 0x021f4000 };
    uint32_t uart = PICK(rand, uarts);
    bool text = g_rand_boolean(rand);

    qtest_writel(qts, uart + 0x84, text ? 0x07 : fuzz_value(rand));
    for (uint32_t n = fuzz_value(rand) % 200; n; n--) {
        qtest_writeb(qts, uart + 0x40, text ? 'a' : fuzz_value(rand));
    }
    qtest_writeb(qts, uart + 0x40, '\n');
    qtest_readl(qts, uart);
}

static void step(QTestState *qts, GRand *rand)
{
    uint32_t value = fuzz_value(rand);
    uint32_t ram =
        IMX6_RAM + ((uint32_t)g_rand_int_range(rand, 1, 61) << 26) - value % 9;
    uint32_t host = IMX6_USDHC(g_rand_int_range(rand, 0, IMX6_SD_SLOTS));
    int kind = g_rand_int_range(rand, 0, 200);

    if (kind == 0) {
        write_header(rand);
        reboot(qts);
    } else if (kind == 1) {
        /* More than a probe would write. */
        qtest_memset(qts, ram, value, 16384);
    } else if (kind < 6) {
        print_line(qts, rand);
    } else if (kind < 12) {
        qtest_writel(qts, host + (value & 1 ? 0x0c : 0x2c), fuzz_value(rand));
    } else if (kind < 22) {
        qtest_clock_step(qts, (1 + value % 1500) * BOX_MS);
    } else if (kind < 110) {
        qtest_memwrite(qts, ram, &(uint64_t){ value }, 1 << kind % 4);
    } else {
        qtest_memread(qts, ram, &(uint64_t){ 0 }, 1 << kind % 4);
    }
}

void fuzz_case(GRand *rand)
{
    uint32_t start = write_header(NULL);
    QTestState *qts = qtest_initf(
        "-M stb-imx6 -no-shutdown -chardev ringbuf,id=log %s%s",
        boxes[fuzz_box_variant(ARRAY_SIZE(boxes))], scratch_path("medium"));

    write_header(rand);
    reboot(qts);
    for (int i = 0; i < STEPS; i++) {
        step(qts, rand);
    }
    write_header(NULL);
    qtest_writel(qts, start + IVT_OFFSET, 0);
    qtest_quit(qts);
    g_assert_cmphex(qtest_readl(qts, start + IVT_OFFSET), ==, 0x402000d1);
}
