/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding the slot, the RAM size and the UART that an image wants. */
#include "soc-test.h"
#include "migrate.h"
#include "qemu/units.h"

#define IN_OCRAM 0x00908000
#define IN_RAM 0x10800000
#define SBMR1 0x020d8004
#define USDHC(slot) (0x0218c000 + (slot)*0x4000)
#define CMD_XFR_TYP 0x0c
#define PRES_STATE 0x24
#define SYS_CTRL 0x2c
#define UART(n) ((n) > 1 ? 0x021e0000 + (n)*0x4000 : 0x02020000)
#define URXD 0x00
#define UTXD 0x40
#define UCR2 0x84
#define UCR2_RX_AND_TX 0x07
#define USR2 0x98
#define SECOND (1000 * BOX_MS)

#define SLOT(n, address, properties)                                           \
    "mmc" #n " { compatible = \"fsl,imx6q-usdhc\"; reg = <" #address           \
    ">; " properties " };"
#define TREE(slots) "/dts-v1/; / { compatible = \"fsl,imx6q\"; " slots "};"
#define EMMC SLOT(3, 0x2198000, "non-removable; bus-width = <8>;")
#define SOCKET SLOT(2, 0x2194000, "")

/* The tests play the boot loader, so its program is only a tree, or nothing. */
static void make_card(uint32_t entry, const char *tree)
{
    scratch_write("image.cfg", "IMAGE_VERSION 2\nBOOT_FROM sd\n", -1);
    scratch_run("mkimage -T imximage -n image.cfg -e %#x -d %s image.imx "
                ">/dev/null && rm -f card.img && truncate -s 1M card.img && "
                "dd if=image.imx of=card.img bs=1k seek=1 conv=notrunc "
                "status=none",
                entry, tree ? compile_tree("loader", tree) : "image.cfg");
}

static QTestState *start(const char *options)
{
    return box_start("max9526", "-drive if=sd,format=raw,file=%s %s 2>%s",
                     scratch_path("card.img"), options, scratch_path("log"));
}

static QTestState *migrate(QTestState *qts, const char *options, int64_t ns)
{
    g_autofree char *incoming = g_strconcat("-incoming defer ", options, NULL);

    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);
    qts = start(incoming);
    migrate_load(qts, scratch_path("state"), ns);
    return qts;
}

static void assert_said(const char *text)
{
    g_autofree char *log = scratch_read(scratch_path("log"), NULL);

    if (*text) {
        assert_contains(log, text);
    } else {
        g_assert_cmpstr(log, ==, "");
    }
}

/* A restart has no event. The main loop does it between two QMP commands. */
static void await_restart(QTestState *qts)
{
    for (int i = 0; i < 3; i++) {
        qtest_qmp_assert_success(qts, "{'execute': 'query-status'}");
    }
}

/* Sends CMD0 and CMD8. Only a card answers the latter, with its argument. */
static bool ask(QTestState *qts, int slot)
{
    qtest_writel(qts, USDHC(slot) + SYS_CTRL, 1 << 24);
    qtest_writel(qts, USDHC(slot) + CMD_XFR_TYP, 0);
    qtest_writel(qts, USDHC(slot) + 0x08, 0x1aa);
    qtest_writel(qts, USDHC(slot) + CMD_XFR_TYP, 8 << 24 | 2 << 16);
    return qtest_readl(qts, USDHC(slot) + 0x10) == 0x1aa;
}

static void assert_in_slot(QTestState *qts, int slot)
{
    g_assert_cmpint(qtest_readl(qts, SBMR1) >> 11 & 3, ==, slot - 1);
    for (int host = 1; host <= 4; host++) {
        g_assert_cmpint(qtest_readl(qts, USDHC(host) + PRES_STATE) >> 16 & 1,
                        ==, host == slot);
    }
    g_assert_true(ask(qts, slot));
}

static void test_slot_from_tree(void)
{
    static const struct {
        const char *tree;
        const char *options;
        int slot;
    } cases[] = {
        { TREE(SOCKET EMMC), "", 2 },
        { TREE(SOCKET SLOT(3, 0x2198000, "status = \"disabled\";")), "", 2 },
        { TREE(SOCKET EMMC), "-M sd-slot=3", 3 },
        { TREE(SOCKET EMMC), "-drive if=sd", 3 },
        { TREE(SOCKET SLOT(3, 0x2198000, "non-removable;")), "", 3 },
        { TREE(SOCKET EMMC SLOT(1, 0x2190000, "")), "", 3 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts;

        make_card(IN_RAM, cases[i].tree);
        qts = start(cases[i].options);
        assert_in_slot(qts, cases[i].slot);
        assert_said(cases[i].slot == 2 ? "it goes in slot 2" : "");
        qtest_quit(qts);
    }
}

static void test_card_follows(void)
{
    QTestState *qts;

    make_card(IN_OCRAM, NULL);
    qts = start("-m 16 -no-reboot");
    g_assert_false(ask(qts, 4));
    qtest_clock_step(qts, 3 * SECOND);
    await_restart(qts);
    assert_said("looks for it in slot 4");
    assert_in_slot(qts, 4);
    qts = migrate(qts, "-m 16", 3 * SECOND);
    assert_in_slot(qts, 4);
    reset_machine(qts);
    assert_in_slot(qts, 4);
    qtest_quit(qts);
}

static void test_card_stays(void)
{
    static const struct {
        uint32_t entry;
        const char *options;
        bool finds_card;
    } cases[] = {
        { IN_OCRAM, "-M sd-slot=3", false },
        { IN_RAM, "", false },
        { IN_OCRAM, "", true },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts;

        make_card(cases[i].entry, NULL);
        qts = start(cases[i].options);
        ask(qts, 1);
        qtest_clock_step(qts, SECOND);
        if (cases[i].finds_card) {
            ask(qts, 3);
        }
        qtest_clock_step(qts, 5 * SECOND);
        await_restart(qts);
        assert_said(cases[i].finds_card ? "" : "empty; try -M sd-slot=1");
        assert_in_slot(qts, 3);
        qtest_quit(qts);
    }
}

static bool mirrors(QTestState *qts, uint32_t size)
{
    qtest_writel(qts, RAM, 1);
    qtest_writel(qts, RAM + size, 2);
    g_assert_cmpint(qtest_readl(qts, RAM + size), ==, 2);
    return qtest_readl(qts, RAM) == 2;
}

/* As U-Boot does when it copies itself to the top of what it takes for RAM. */
static void move_in(QTestState *qts, uint64_t size)
{
    qtest_memset(qts, RAM + size - MiB, 0x55, 64 * KiB);
    await_restart(qts);
}

static void test_ram_grows(void)
{
    QTestState *qts;

    make_card(IN_RAM, NULL);
    qts = start("");
    for (int probe = 0; probe < 100; probe++) {
        g_assert_true(mirrors(qts, 1 * GiB));
    }
    assert_said("");
    move_in(qts, 2 * GiB);
    assert_said("assumes 2048 MiB");
    g_assert_false(mirrors(qts, 1 * GiB));
    g_assert_true(mirrors(qts, 2 * GiB));
    qtest_writel(qts, RAM + 1536 * MiB, 0xcafe);
    qts = migrate(qts, "", 0);
    g_assert_cmphex(qtest_readl(qts, RAM + 1536 * MiB), ==, 0xcafe);
    g_assert_false(mirrors(qts, 1 * GiB));
    reset_machine(qts);
    g_assert_false(mirrors(qts, 1 * GiB));
    move_in(qts, 3840 * MiB);
    assert_said("assumes 3840 MiB");
    g_assert_false(mirrors(qts, 2 * GiB));
    qtest_quit(qts);
}

static void test_ram_stays(void)
{
    QTestState *qts;

    make_card(IN_RAM, NULL);
    qts = start("-m 1G");
    move_in(qts, 2 * GiB);
    assert_said("overwrite its own data; try -m 2048");
    g_assert_cmphex(qtest_readb(qts, RAM + GiB - MiB + 64 * KiB - 1), ==, 0x55);
    g_assert_true(mirrors(qts, 1 * GiB));
    qtest_quit(qts);

    qts = start("-m 768");
    move_in(qts, 1 * GiB);
    assert_said("there is none; try -m 1024");
    qtest_quit(qts);
}

static void print(QTestState *qts, int uart, const char *text)
{
    for (; *text; text++) {
        qtest_writel(qts, UART(uart) + UTXD, *text);
    }
}

/* The first -serial reads a named pipe, and writes a file. */
static char *serial_options(const char *more)
{
    scratch_run("rm -f tty.*; mkfifo tty.in && touch tty.out");
    return g_strdup_printf("-m 16 -serial pipe:%s %s", scratch_path("tty"),
                           more);
}

static void assert_receives(QTestState *qts, int uart)
{
    qtest_writel(qts, UART(uart) + UCR2, UCR2_RX_AND_TX);
    scratch_run("printf ok >tty.in");
    for (const char *c = "ok"; *c; c++) {
        gint64 limit = g_get_monotonic_time() + 60 * G_USEC_PER_SEC;

        while (!(qtest_readl(qts, UART(uart) + USR2) & 1)) {
            g_assert_cmpint(g_get_monotonic_time(), <, limit);
        }
        g_assert_cmpint(qtest_readl(qts, UART(uart) + URXD) & 0xff, ==, *c);
    }
}

static void test_console_follows(void)
{
    g_autofree char *options = serial_options("");
    QTestState *qts;

    make_card(IN_RAM, NULL);
    qts = start(options);
    print(qts, 3, "\1\3\14radio\nAT\r\n");
    print(qts, 2, "U-Boot\r\n=> ");
    assert_output("U-Boot\r\n=> ", "cat tty.out");
    assert_receives(qts, 2);
    assert_said("");
    print(qts, 4, "Linux is here\r\n");
    assert_said("UART4, where the guest prints \"Linux is here\"; try "
                "-serial null -serial null -serial null -serial mon:stdio");
    qts = migrate(qts, options, 0);
    assert_receives(qts, 2);
    print(qts, 1, "login please\n");
    assert_receives(qts, 1);
    qtest_quit(qts);
}

static void test_console_stays(void)
{
    g_autofree char *options = serial_options("-serial null");
    QTestState *qts;

    make_card(IN_RAM, NULL);
    qts = start(options);
    print(qts, 2, "U-Boot\r\n");
    assert_said("no -serial shows UART2");
    assert_output("", "cat tty.out");
    assert_receives(qts, 1);
    qtest_quit(qts);
}

/* See soc-card-test.c for the format. */
#define STREAM(sections) "QEVM\0\0\0\3" sections

static QTestState *load_stream(const char *stream, size_t size)
{
    g_autofree char *options =
        serial_options("-incoming defer -M suppress-vmdesc=on "
                       "-global migration.send-configuration=off");
    QTestState *qts = start(options);

    migrate_load(qts, scratch_write("stream", stream, size), 0);
    return qts;
}

static void test_stored_states(void)
{
    /* clang-format off */
    static const char older[] = STREAM("");
    static const char version_1[] = STREAM(
        "\4" "\0\0\0\1" "\15stb-card-slot" "\0\0\0\0" "\0\0\0\1"
        "\3\4\0\0\1" "\377\377\377\377\377\377\377\377" "\176\0\0\0\1"
        "\4" "\0\0\0\2" "\13stb-console" "\0\0\0\0" "\0\0\0\1"
        "\1\1" "\176\0\0\0\2");
    /* clang-format on */
    QTestState *qts;

    make_card(IN_RAM, TREE(SOCKET EMMC));
    qts = load_stream(older, sizeof(older));
    assert_in_slot(qts, 3);
    assert_receives(qts, 1);
    qtest_quit(qts);
    qts = load_stream(version_1, sizeof(version_1));
    g_assert_true(ask(qts, 4));
    assert_receives(qts, 2);
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/finding/slot/from-tree", test_slot_from_tree);
    g_test_add_func("/finding/slot/follows", test_card_follows);
    g_test_add_func("/finding/slot/stays", test_card_stays);
    g_test_add_func("/finding/ram/grows", test_ram_grows);
    g_test_add_func("/finding/ram/stays", test_ram_stays);
    g_test_add_func("/finding/console/follows", test_console_follows);
    g_test_add_func("/finding/console/stays", test_console_stays);
    g_test_add_func("/finding/stored-states", test_stored_states);
    return g_test_run();
}
