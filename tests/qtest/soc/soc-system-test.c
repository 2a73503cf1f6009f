/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What vendors' kernels and boot loaders ask of the SoC before any driver. */
#include "soc-test.h"
#include "migrate.h"

#define SCU_POWER_STATUS 0x00a00008
#define L2 0x00a02000
#define ANATOP 0x020c8000
#define PLL_VIDEO (ANATOP + 0xa0)
#define TEMPSENSE0 (ANATOP + 0x180)
#define SRC_SCR 0x020d8000
#define SRC_SRSR 0x020d8008
#define MAPSR 0x021b0404
#define OCOTP 0x021bc000
#define IPU1_CONF 0x02600000
#define IPU2_CONF 0x02a00000
#define SET 4
#define CLR 8
#define TOG 12

static void test_scu(void)
{
    QTestState *qts = box_start("max9526", "-smp 4");

    for (int core = 1; core < 4; core++) {
        qtest_writeb(qts, SCU_POWER_STATUS + core, 2);
    }
    g_assert_cmphex(qtest_readl(qts, SCU_POWER_STATUS), ==, 0x02020200);
    qtest_writeb(qts, SCU_POWER_STATUS + 2, 0);
    g_assert_cmphex(qtest_readl(qts, SCU_POWER_STATUS), ==, 0x02000200);
    g_assert_cmphex(qtest_readb(qts, SCU_POWER_STATUS + 3), ==, 2);
    reset_machine(qts);
    g_assert_cmphex(qtest_readl(qts, SCU_POWER_STATUS), ==, 0);
    qtest_quit(qts);
}

static void test_l2_cache(void)
{
    static const int by_way[] = { 0x77c, 0x7bc, 0x7fc };
    QTestState *qts = box_start("max9526", " ");

    qtest_writel(qts, L2, 0);
    g_assert_cmphex(qtest_readl(qts, L2) & 0xff0003c0, ==, 0x410000c0);
    /* 16 ways of 64 KiB */
    g_assert_cmphex(qtest_readl(qts, L2 + 0x104) >> 16 & 0xf, ==, 3 << 1 | 1);
    for (size_t i = 0; i < ARRAY_SIZE(by_way); i++) {
        qtest_writel(qts, L2 + by_way[i], 0xffff);
        g_assert_cmphex(qtest_readl(qts, L2 + by_way[i]), ==, 0);
    }
    qtest_writel(qts, L2 + 0x100, 1);
    g_assert_cmphex(qtest_readl(qts, L2 + 0x100), ==, 1);
    qtest_quit(qts);
}

static void test_ddr_power_saving(void)
{
    QTestState *qts = box_start("max9526", " ");

    g_assert_cmphex(qtest_readl(qts, MAPSR), ==, 0x00001007);
    qtest_writel(qts, MAPSR, 0x00001006); /* PSD to 0: PSS */
    g_assert_cmphex(qtest_readl(qts, MAPSR), ==, 0x00001016);
    qtest_writel(qts, MAPSR, 0x00301017); /* DVFS and LPMD: DVACK and LPACK */
    g_assert_cmphex(qtest_readl(qts, MAPSR), ==, 0x03301007);
    qtest_quit(qts);
}

static void test_block_resets(void)
{
    QTestState *qts = box_start("max9526", " ");

    qtest_writel(qts, IPU1_CONF, 0x101);
    qtest_writel(qts, IPU2_CONF, 0x101);
    qtest_writel(qts, SRC_SCR, 0x521 | BIT(3));
    g_assert_cmphex(qtest_readl(qts, IPU1_CONF), ==, 0);
    g_assert_cmphex(qtest_readl(qts, IPU2_CONF), ==, 0x101);
    qtest_writel(qts, SRC_SCR, 0x521 | BIT(12) | BIT(16));
    g_assert_cmphex(qtest_readl(qts, IPU2_CONF), ==, 0);
    g_assert_cmphex(qtest_readl(qts, SRC_SCR), ==, 0x521);

    g_assert_cmphex(qtest_readl(qts, SRC_SRSR), ==, 1);
    qtest_writel(qts, SRC_SRSR, 1);
    g_assert_cmphex(qtest_readl(qts, SRC_SRSR), ==, 0);
    qtest_quit(qts);
}

static void test_analog(void)
{
    QTestState *qts = box_start("max9526", " ");
    uint32_t fuse = qtest_readl(qts, OCOTP + 0x4e0);
    double room = fuse >> 20, hot = fuse >> 8 & 0xfff, count;

    g_assert_cmphex(qtest_readl(qts, ANATOP + 0x260), ==, 0x00630002);
    qtest_writel(qts, ANATOP + 0x140, 0x00402010);
    qtest_writel(qts, ANATOP + 0x140 + SET, 0x0f);
    qtest_writel(qts, ANATOP + 0x140 + TOG, 0x11);
    g_assert_cmphex(qtest_readl(qts, ANATOP + 0x140), ==, 0x0040200e);

    qtest_writel(qts, PLL_VIDEO, 0x0001100c);
    qtest_writel(qts, PLL_VIDEO + TOG, 0x00013000);
    g_assert_cmphex(qtest_readl(qts, PLL_VIDEO), ==, 0x8000200c);
    for (uint32_t numerator = 5; numerator < 7; numerator++) {
        qtest_writel(qts, PLL_VIDEO + 0x10, numerator);
        g_assert_cmphex(qtest_readl(qts, PLL_VIDEO + 0x10), ==, numerator);
    }

    qtest_writel(qts, TEMPSENSE0, 1);
    qtest_writel(qts, TEMPSENSE0 + SET, 2);
    g_assert_cmphex(qtest_readl(qts, TEMPSENSE0) & 7, ==, 3);
    qtest_writel(qts, TEMPSENSE0 + CLR, 1);
    g_assert_cmphex(qtest_readl(qts, TEMPSENSE0) & 7, ==, 6);
    /* 40 degrees by the manual's two points, and by NXP's universal slope. */
    count = qtest_readl(qts, TEMPSENSE0) >> 8 & 0xfff;
    g_assert_cmpfloat_with_epsilon(
        25 + (room - count) * ((fuse & 0xff) - 25) / (room - hot), 40, 0.6);
    g_assert_cmpfloat_with_epsilon(
        25 + (count - room) / (0.4297157 - 0.0015976 * room), 40, 0.6);
    qtest_quit(qts);
}

static void blow_fuse(QTestState *qts, uint32_t key, int word, uint32_t bits)
{
    qtest_writel(qts, OCOTP, key << 16 | word);
    qtest_writel(qts, OCOTP + 0x20, bits);
}

static void test_fuses(void)
{
    const uint32_t gp1 = OCOTP + 0x660;
    QTestState *qts = box_start("max9526", " ");

    blow_fuse(qts, 0, 0x26, 0x80);
    g_assert_cmphex(qtest_readl(qts, OCOTP), ==, BIT(9) | 0x26);
    qtest_writel(qts, OCOTP + CLR, BIT(9));
    blow_fuse(qts, 0x3e77, 0x26, 0x05);
    blow_fuse(qts, 0x3e77, 0x26, 0x06);
    g_assert_cmphex(qtest_readl(qts, OCOTP), ==, 0x26);
    qtest_writel(qts, OCOTP + 0x30, 1);
    g_assert_cmphex(qtest_readl(qts, OCOTP + 0x40), ==, 0x07);
    g_assert_cmphex(qtest_readl(qts, gp1), ==, 0);
    qtest_writel(qts, OCOTP + SET, BIT(10));
    g_assert_cmphex(qtest_readl(qts, gp1), ==, 0x07);

    qtest_writel(qts, gp1, 0x1234); /* a shadow can be overridden */
    g_assert_cmphex(qtest_readl(qts, gp1), ==, 0x1234);
    reset_machine(qts);
    g_assert_cmphex(qtest_readl(qts, gp1), ==, 0x07);
    qtest_quit(qts);
}

static void test_power_chip(void)
{
    QTestState *qts =
        box_start("max9526", "-device pfuze100,bus=i2c-bus.2 "
                             "-device pfuze200,bus=i2c-bus.2,address=9");

    i2c_master_set(qts, 8, 0x00, 0xff);
    g_assert_cmphex(i2c_master_get(qts, 8, 0x00), ==, 0x10);
    g_assert_cmphex(i2c_master_get(qts, 9, 0x00), ==, 0x11);
    /* SW1AB is 0.3 V and steps of 25 mV. */
    g_assert_cmpint(300 + 25 * i2c_master_get(qts, 8, 0x20), ==, 1375);
    i2c_master_set(qts, 8, 0x20, 0x22);
    g_assert_cmphex(i2c_master_get(qts, 8, 0x20), ==, 0x22);
    i2c_master_set(qts, 8, 0x7f, 1);
    i2c_master_set(qts, 8, 0xa0, 0x55);
    g_assert_cmphex(i2c_master_get(qts, 8, 0xa0), ==, 0x55);
    i2c_master_set(qts, 8, 0x7f, 2);
    g_assert_cmphex(i2c_master_get(qts, 8, 0xa0), ==, 0);
    reset_machine(qts);
    g_assert_cmphex(i2c_master_get(qts, 8, 0x20), ==, 0x2b);
    qtest_quit(qts);
}

/* What a clean boot touches is no error. */
static void test_quiet_log(void)
{
    static const uint32_t touched[] = {
        0x00130000, 0x00a01380, 0x00a01390, L2 + 0x730, L2 + 0x904, 0x01ffc000,
        0x0207c000, 0x02080000, 0x020c8800, 0x020ec000, 0x02184800, 0x021b8000,
        0x021d8000, 0x02200000, 0x021e809c, 0x021e80a0,
    };
    QTestState *qts =
        box_start("max9526", "-d guest_errors -D %s", scratch_path("log"));

    for (size_t i = 0; i < ARRAY_SIZE(touched); i++) {
        qtest_writel(qts, touched[i], qtest_readl(qts, touched[i]));
    }
    qtest_quit(qts);
    assert_output("", "cat log");
}

#define RUN_CODE                                                               \
    "\"$QTEST_QEMU_BINARY\" -M stb-imx6 -display none -no-reboot "             \
    "-kernel code -dtb \"$STB_BUILD_DIR/boards/max9526.dtb\" "

/* Maps the first MiB of RAM at this address too, and halts there. */
static void write_halt_at(uint32_t base)
{
    const uint32_t code[] = {
        0xe3a00201, /* mov r0, #0x10000000 */
        0xe3801b03, /* orr r1, r0, #0xc00: a section's descriptor */
        0xe3811002, /* orr r1, r1, #2 */
        0xe3800901, /* orr r0, r0, #0x4000: the page table */
        0xe5801400, /* str r1, [r0, #0x400] */
        0xe3a02400 | base >> 24, /* mov r2, #base */
        0xe7801922,              /* str r1, [r0, r2, lsr #18] */
        0xee020f10,              /* mcr TTBR0, r0 */
        0xe3a03003,              /* mov r3, #3 */
        0xee033f10,              /* mcr DACR, r3 */
        0xe3a03001,              /* mov r3, #1 */
        0xee013f10,              /* mcr SCTLR, r3 */
        0xe2422201,              /* sub r2, r2, #0x10000000 */
        0xe08ff002,              /* add pc, pc, r2 */
        0xe320f000,              /* nop */
        0xeafffffe,              /* b . */
    };

    scratch_write("code", code, sizeof(code));
}

static void test_halt_with_any_split(void)
{
    static const uint32_t bases[] = { 0x40000000, 0x80000000, 0xb0000000 };
    const uint32_t hang[] = {
        0xe3a00101, /* mov r0, #0x40000000 */
        0xe59f1004, /* ldr r1, the loop */
        0xe5801000, /* str r1, [r0] */
        0xe12fff10, /* bx r0 */
        0xeafffffe, /* b . */
    };

    for (size_t i = 0; i < ARRAY_SIZE(bases); i++) {
        write_halt_at(bases[i]);
        scratch_run("timeout 60 " RUN_CODE);
    }
    /* A boot loader that hangs at the top of RAM has not halted. */
    scratch_write("code", hang, sizeof(hang));
    assert_output("124\n", "timeout 1 " RUN_CODE "2>/dev/null; echo $?");
}

/* barebox finds the SCU through CBAR. This powers off if it is right. */
static void test_scu_address(void)
{
    const uint32_t code[] = {
        0xee9f0f10, /* mrc r0, CBAR */
        0xe350060a, /* cmp r0, #0xa00000 */
        0xe30c4000, /* movw r4, #0xc000 */
        0xe340420c, /* movt r4, #0x020c: the SNVS */
        0xe3a01060, /* mov r1, #0x60 */
        0x05841038, /* streq r1, [r4, #0x38] */
        0xeafffffe, /* b . */
    };

    scratch_write("code", code, sizeof(code));
    scratch_run("timeout 60 " RUN_CODE "-smp 1");
}

/* Core 1 counts its starts, and powers the box off at the second. */
static void test_core_reset(void)
{
    const uint32_t code[] = {
        0xe3084000, /* movw r4, #0x8000 */
        0xe340420d, /* movt r4, #0x020d: the SRC */
        0xe28f1020, /* adr r1, core1 */
        0xe5841028, /* str r1, [r4, #0x28]: its entry */
        0xe584402c, /* str r4, [r4, #0x2c]: its r0 */
        0xe3a01501, /* mov r1, #CORE1_ENABLE */
        0xe5841000, /* str r1, [r4] */
        0xe5942044, /* ldr r2, [r4, #0x44]: GPR10 is the count */
        0xe3520000, /* cmp r2, #0 */
        0x0afffffc, /* beq to the ldr */
        0xe3811901, /* orr r1, r1, #CORE1_RST */
        0xea000007, /* b reset */
        0xe5902044, /* core1: ldr r2, [r0, #0x44] */
        0xe3520000, /* cmp r2, #0 */
        0x05800044, /* streq r0, [r0, #0x44] */
        0xe2400903, /* sub r0, r0, #0xc000: the SNVS */
        0xe3a01060, /* mov r1, #0x60 */
        0x15801038, /* strne r1, [r0, #0x38] */
        0xe320f003, /* idle: wfi */
        0xeafffffd, /* b idle */
        0xe5841000, /* reset: str r1, [r4] */
        0xeafffffb, /* b idle */
    };

    scratch_write("code", code, sizeof(code));
    scratch_run("timeout 60 " RUN_CODE "-smp 2");
}

/* SRST, bit 0, resets the UART when it is written as 0, and so reads as 1. */
static void test_uart_control(void)
{
    static const uint32_t ucr2[] = { 0x02020084, 0x021e8084, 0x021ec084,
                                     0x021f0084, 0x021f4084 };
    QTestState *qts = box_start("max9526", "-m 16");

    for (size_t i = 0; i < ARRAY_SIZE(ucr2); i++) {
        g_assert_cmphex(qtest_readl(qts, ucr2[i]) & 1, ==, 1);
        qtest_writel(qts, ucr2[i], 0x4007 | i << 5);
    }
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);
    qts = box_start("max9526", "-m 16 -incoming defer");
    migrate_load(qts, scratch_path("state"), 0);
    for (size_t i = 0; i < ARRAY_SIZE(ucr2); i++) {
        g_assert_cmphex(qtest_readl(qts, ucr2[i]), ==, 0x4007 | i << 5);
    }
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/system/scu", test_scu);
    g_test_add_func("/system/scu-address", test_scu_address);
    g_test_add_func("/system/l2-cache", test_l2_cache);
    g_test_add_func("/system/ddr-power-saving", test_ddr_power_saving);
    g_test_add_func("/system/block-resets", test_block_resets);
    g_test_add_func("/system/core-reset", test_core_reset);
    g_test_add_func("/system/analog", test_analog);
    g_test_add_func("/system/fuses", test_fuses);
    g_test_add_func("/system/power-chip", test_power_chip);
    g_test_add_func("/system/quiet-log", test_quiet_log);
    g_test_add_func("/system/halt-with-any-split", test_halt_with_any_split);
    g_test_add_func("/system/uart-control", test_uart_control);
    return g_test_run();
}
