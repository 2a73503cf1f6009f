/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The boot ROM, on images that U-Boot's mkimage makes. */
#include "soc-test.h"
#include "migrate.h"

#define ENTRY 0x17800000
#define PAD 0x020e05a8
#define SBMR1 0x020d8004
#define CARD "-drive if=sd,format=raw,file=%s"
#define FLASH "-drive if=mtd,format=raw,file=%s"

static const char config[] = "IMAGE_VERSION 2\n"
                             "BOOT_FROM sd\n"
                             "DATA 4 0x020e05a8 0x000000f0\n"
                             "CLR_BIT 4 0x020e05a8 0x00000030\n"
                             "SET_BIT 4 0x020e05a8 0x00000003\n"
                             "DATA 4 0x021b001c 0x00008000\n"
                             "CHECK_BITS_SET 4 0x021b001c 0x00004000\n"
                             "CHECK_BITS_CLR 4 0x020e05a8 0x00000030\n"
                             "CHECK_BITS_SET 4 0x020e05a8 0x00000100\n";

/* The program is text, so that it is easy to find in memory. */
static const char *make_card(const char *program)
{
    scratch_write("image.cfg", config, -1);
    scratch_run(
        "printf '%s' >program; mkimage -T imximage -n image.cfg "
        "-e %#x -d program image.imx >/dev/null && "
        "dd if=image.imx of=card.img bs=1k seek=1 conv=notrunc status=none",
        program, ENTRY);
    return scratch_path("card.img");
}

static void assert_started(QTestState *qts, const char *program)
{
    g_autofree char *registers = qtest_hmp(qts, "info registers");
    char found[4];

    assert_contains(registers, "R15=17800000");
    /* The top of the stack in the manual's map of the on-chip RAM. */
    assert_contains(registers, "R13=0093ffb8");
    assert_contains(registers, "svc32");
    qtest_memread(qts, ENTRY, found, sizeof(found));
    g_assert_cmpmem(found, sizeof(found), program, sizeof(found));
    g_assert_cmphex(qtest_readl(qts, PAD), ==, 0xc3);
}

static void test_each_reset(void)
{
    QTestState *qts = box_start("max9526", "-d unimp -D %s " CARD,
                                scratch_path("log"), make_card("old!"));

    assert_started(qts, "old!");
    assert_output("boot ROM: the DCD waits in vain for bits 00000100h at "
                  "020E05A8h; going on\n",
                  "grep ROM log");
    qtest_writel(qts, PAD, 0);
    make_card("new!");
    reset_machine(qts);
    assert_started(qts, "new!");
    g_assert_cmphex(qtest_readl(qts, ENTRY + 0x40000000), ==,
                    qtest_readl(qts, ENTRY));
    qtest_quit(qts);
}

/* The ROM runs in the new box too, and what it loads must give way. */
static void test_migration(void)
{
    const char *state = scratch_path("state");
    QTestState *qts = box_start("max9526", "-m 128 " CARD, make_card("rom!"));

    qtest_memwrite(qts, ENTRY, "ram!", 4);
    g_assert_true(migrate_save(qts, state));
    qtest_quit(qts);
    qts = box_start("max9526", "-m 128 -incoming defer " CARD,
                    scratch_path("card.img"));
    migrate_load(qts, state, 0);
    assert_started(qts, "ram!");
    reset_machine(qts);
    assert_started(qts, "rom!");
    qtest_quit(qts);
}

/* BOOT_CFG1[7:5] is 2 for an SD card, and BOOT_CFG2[4:3] is the port. */
static void test_slots(void)
{
    for (int slot = 1; slot <= 4; slot++) {
        QTestState *qts = box_start("max9526", "-M sd-slot=%d " CARD, slot,
                                    make_card("slot"));

        g_assert_cmphex(qtest_readl(qts, SBMR1) & 0x18e0, ==,
                        0x40 | (slot - 1) << 11);
        for (int host = 1; host <= 4; host++) {
            uint32_t present = qtest_readl(qts, 0x0218c024 + host * 0x4000);

            g_assert_cmpint(present >> 16 & 1, ==, host == slot);
        }
        qtest_quit(qts);
    }
}

static void test_header_lost(void)
{
    QTestState *qts = box_start("max9526", "-no-shutdown 2>%s " CARD,
                                scratch_path("errors"), make_card("lost"));

    scratch_run("dd if=/dev/zero of=card.img count=4 conv=notrunc status=none");
    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "SHUTDOWN");
    assert_output("1\n", "grep -c 'card.img.: no i.MX boot header' errors");
    qtest_quit(qts);
}

static void test_bad_headers(void)
{
    static const struct {
        const char *cause;
        int offset; /* from the image vector table */
        const char *bytes;
    } cases[] = {
        { "looked for D1 00 20 4x at byte 1024, found 58 00 20 40", 0, "X" },
        { "entry point", 7, "X" },
        { "no DCD", 14, "X" },
        { "no boot data", 18, "X" },
        { "outside the RAM", 35, "X" },
        { "limit of 256 MiB", 39, "X" },
        { "plugin", 40, "X" },
        { "no command 58h", 48, "X" },
        { "wrong length", 49, "X" },
        { "access of 3 bytes", 51, "\\003" },
        { "writes to 0x020b05a8", 53, "\\013" },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        const char *card = make_card("bad!");

        scratch_run("printf '%s' | dd of=card.img bs=1 seek=%d conv=notrunc "
                    "status=none",
                    cases[i].bytes, 1024 + cases[i].offset);
        assert_refused(cases[i].cause, "-M stb-imx6 " CARD, card);
    }
    assert_refused("-m too small", "-M stb-imx6 -m 64 " CARD,
                   make_card("tiny"));
    assert_refused("seek=1", "-M stb-imx6 " CARD, scratch_path("image.imx"));
    assert_refused("no i.MX boot header", "-M stb-imx6 " CARD,
                   scratch_write("empty", "", 0));
}

static const char *make_flash(const char *program)
{
    make_card(program);
    scratch_run("mv card.img flash.img && truncate -s 2M flash.img");
    return scratch_path("flash.img");
}

/* BOOT_CFG1[7:4] is 3 for a serial ROM, and BOOT_CFG4[2:0] is 0 for ECSPI1. */
static void test_flash(void)
{
    static const struct {
        const char *options;
        const char *card; /* its program; "" for a card with none */
        const char *started;
    } cases[] = {
        { "", NULL, "spi!" },
        { "", "", "spi!" },
        { "-boot menu=off", "card", "card" },
        { "-M boot=sd", "card", "card" },
        { "-M boot=spi", "card", "spi!" },
    };
    const char *flash = make_flash("spi!");

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        const char *program = cases[i].card;
        g_autofree char *card =
            !program
                ? g_strdup("")
                : g_strdup_printf(CARD, *program
                                            ? make_card(program)
                                            : scratch_write("none", "x", 1));
        QTestState *qts =
            box_start("max9526", "%s %s " FLASH, cases[i].options, card, flash);

        assert_started(qts, cases[i].started);
        g_assert_cmphex(qtest_readl(qts, SBMR1) & 0x070000f0, ==,
                        cases[i].started[0] == 's' ? 0x30 : 0x40);
        qtest_quit(qts);
    }
}

static void test_flash_after_eject(void)
{
    const char *flash = make_flash("spi!");
    QTestState *qts =
        box_start("max9526", CARD " " FLASH, make_card("card"), flash);

    assert_started(qts, "card");
    box_hmp(qts, "eject -f sd0");
    reset_machine(qts);
    assert_started(qts, "spi!");
    qtest_quit(qts);
}

#define SAYS                                                                   \
    "echo quit | \"$QTEST_QEMU_BINARY\" -M stb-imx6 -S -display none "         \
    "-monitor stdio %s 2>&1 | grep -o '%s' || :"

static void test_nothing_to_boot(void)
{
    const char *blank = scratch_path("blank");

    scratch_run("truncate -s 2M blank");
    assert_output("nothing to boot: give\n", SAYS, "", "nothing to boot: give");
    assert_output("blank' has no i.MX boot header\n", SAYS,
                  "-drive if=mtd,format=raw,file=blank", "blank.*header");
    assert_output("", SAYS, "-device loader,addr=0x10000000,cpu-num=0",
                  "nothing");
    assert_refused("blank': no i.MX boot header", "-M stb-imx6,boot=spi " FLASH,
                   blank);
    assert_refused("blank': no i.MX boot header",
                   "-M stb-imx6,boot=sd " CARD " " FLASH, blank,
                   make_flash("spi!"));
    assert_refused("there is no flash", "-M stb-imx6,boot=spi");
    assert_refused("there is no card", "-M stb-imx6,boot=sd");
    assert_refused("sd or spi, not 'nand'", "-M stb-imx6,boot=nand");
    assert_refused("only one of", "-M stb-imx6,boot=sd -kernel %s", blank);
    assert_refused("truncate -s 2M", "-M stb-imx6 " FLASH, make_card("tiny"));
}

/* BOOT_CFG1[7:5] is 3 for an MMC, which alone answers CMD1 with its voltages.
 */
static void test_emmc(void)
{
    const uint32_t usdhc4 = 0x0219c000;
    QTestState *qts = box_start("max9526", " ");
    QDict *reply = qtest_qmp(qts, "{'execute': 'qom-list-properties',"
                                  "'arguments': {'typename': 'emmc'}}");
    bool available = qdict_haskey(reply, "return");

    qobject_unref(reply);
    qtest_quit(qts);
    assert_refused("no '-drive if=sd' is in that slot",
                   "-M stb-imx6,emmc-slot=4");
    if (!available) {
        assert_refused("eMMC from 9.1", "-M stb-imx6,emmc-slot=4 " CARD,
                       make_card("emmc"));
        g_test_skip("this QEMU has no eMMC; only the refusal was tested");
        return;
    }
    qts = box_start("max9526", "-M emmc-slot=4 " CARD, make_card("emmc"));
    assert_started(qts, "emmc");
    g_assert_cmphex(qtest_readl(qts, SBMR1) & 0x18e0, ==, 0x1860);
    qtest_writel(qts, usdhc4 + 0x2c, 1 << 24);
    qtest_writel(qts, usdhc4 + 0x08, 0x40ff8000);
    qtest_writel(qts, usdhc4 + 0x0c, 1 << 24 | 2 << 16);
    g_assert_cmphex(qtest_readl(qts, usdhc4 + 0x10) & 0x00ff8000, ==,
                    0x00ff8000);
    qtest_quit(qts);
}

/* A download can stop in either stage of U-Boot, or in a partition. */
static void test_cut(void)
{
    static const char *const cases[][2] = {
        { "boot loader ends",
          "seq 9999 >program && mkimage -T imximage -n image.cfg -e 0x17800000 "
          "-d program part && dd if=part of=card.img bs=1k seek=1" },
        { "second stage ends",
          "mkimage -A arm -T firmware -C none -d program part && "
          "dd if=part of=card.img bs=1k seek=69" },
        { "second stage ends",
          "mkimage -f auto -E -A arm -T firmware -C none -d program part && "
          "dd if=part of=card.img bs=1k seek=69" },
        { "last partition ends",
          "truncate -s 2M card.img && echo 2048 | /sbin/sfdisk card.img" },
    };
    const char *drive = "-drive if=sd,format=raw,file=card.img";

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *cause = g_strconcat(cases[i][0], "\n", NULL);

        scratch_run("rm -f card.img");
        make_card("cut!");
        scratch_run("seq 9999 >program; { %s; } >/dev/null 2>&1", cases[i][1]);
        assert_output("", SAYS, drive, "cut short");
        scratch_run("truncate -s -8192 card.img");
        assert_output(cause, SAYS, drive, cases[i][0]);
    }
    scratch_run("rm card.img");
}

#define RUN_HALT                                                               \
    "\"$QTEST_QEMU_BINARY\" -M stb-imx6 -display none -no-reboot -kernel "     \
    "halt "                                                                    \
    "-dtb \"$STB_BUILD_DIR/boards/max9526.dtb\" "

/* A kernel that sets WCR, maps itself high, as Linux does, and halts there. */
static void write_halt(uint16_t wcr)
{
    const uint32_t code[] = {
        0xe30c4000, /* movw r4, #0xc000 */
        0xe340420b, /* movt r4, #0x020b: the first watchdog */
        0xe3005000 | wcr >> 12 << 16 | (wcr & 0xfff), /* movw r5, #wcr */
        0xe1c450b0,                                   /* strh r5, [r4] */
        0xe3a00201,                                   /* mov r0, #0x10000000 */
        0xe3801b03, /* orr r1, r0, #0xc00: a section's descriptor */
        0xe3811002, /* orr r1, r1, #2 */
        0xe3800901, /* orr r0, r0, #0x4000: the page table */
        0xe5801400, /* str r1, [r0, #0x400] */
        0xe2802a03, /* add r2, r0, #0x3000 */
        0xe5821000, /* str r1, [r2] */
        0xee020f10, /* mcr TTBR0, r0 */
        0xe3a01003, /* mov r1, #3 */
        0xee031f10, /* mcr DACR, r1 */
        0xee111f10, /* mrc r1, SCTLR */
        0xe3811001, /* orr r1, r1, #1 */
        0xee011f10, /* mcr SCTLR, r1 */
        0xe28ff20b, /* add pc, pc, #0xb0000000 */
        0xe1a00000, /* nop */
        0xeafffffe, /* b . */
    };

    scratch_write("halt", code, sizeof(code));
}

static void test_halt(void)
{
    write_halt(0x0030);
    scratch_run("timeout 60 " RUN_HALT);
    assert_output("124\n", "timeout 1 " RUN_HALT
                           "-M off-at-halt=off 2>/dev/null; echo $?");
}

/* Linux leaves a watchdog at 128 s when it shuts down. A shorter one is meant.
 */
static void test_halt_with_watchdog(void)
{
    write_halt(0xff34);
    scratch_run("timeout 60 " RUN_HALT "2>log && ! grep watchdog log");
    write_halt(0x0134);
    scratch_run("timeout 60 " RUN_HALT
                "2>log && grep -q 'watchdog.* 1.0 s' log");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/boot/each-reset", test_each_reset);
    g_test_add_func("/boot/migration", test_migration);
    g_test_add_func("/boot/slots", test_slots);
    g_test_add_func("/boot/header-lost", test_header_lost);
    g_test_add_func("/boot/bad-headers", test_bad_headers);
    g_test_add_func("/boot/flash", test_flash);
    g_test_add_func("/boot/flash-after-eject", test_flash_after_eject);
    g_test_add_func("/boot/nothing-to-boot", test_nothing_to_boot);
    g_test_add_func("/boot/emmc", test_emmc);
    g_test_add_func("/boot/cut", test_cut);
    g_test_add_func("/boot/halt", test_halt);
    g_test_add_func("/boot/halt-with-watchdog", test_halt_with_watchdog);
    return g_test_run();
}
