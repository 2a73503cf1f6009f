/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The built-in boards, and board files of users. */
#include "soc-test.h"

#define BASE "/dts-v1/; /include/ \"stb.dtsi\" "
#define SCART                                                                  \
    BASE "/include/ \"tv-encoder.dtsi\" "                                      \
         "/include/ \"max9598.dtsi\" "

static void test_help(void)
{
    assert_output(
        "all\ncxa2040\n"
        "cvbs1 cv1 cv2 cv3 cv4 cv5 yc1 yc2 out1 out2 out3 ycout\n"
        "max4399\ncvbs1 enc tv vcr aux rf phono tone\n"
        "max9526\ncvbs1 cvbs2\nmax9598\ncvbs1 enc tv vcr\n"
        "max9670\ncvbs1 enc tv vcr\nmax9671\ncvbs1 enc tv vcr\n",
        "\"$QTEST_QEMU_BINARY\" -display none -M stb-imx6,board=help | "
        "sed '1d; /max9598-vcr/d; s/  *Set-top.*//; s/^ *//'");
}

/* The decoder sees a source with no "bus", and says so on its own line. */
static void test_built_in(gconstpointer name)
{
    QTestState *qts = box_start(name, "-device av-source,id=in,pattern=bars75");

    qtest_clock_step(qts, 300 * BOX_MS);
    i2c_master_get(qts, 0x20, 0x00);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00) & 0x80, ==, 0x80);
    i2c_master_set(qts, 0x20, 0x02, 0x80);
    g_assert_false(box_spi(qts, 58));
    box_hmp(qts, "qom-set in signal false");
    qtest_clock_step(qts, 300 * BOX_MS);
    g_assert_true(box_spi(qts, 58));
    qtest_quit(qts);
}

static void test_manual_example(void)
{
    QTestState *qts;

    scratch_run("sed -n '/^```dts/,/^```$/{/^```/!p}' "
                "\"$STB_SOURCE_DIR/docs/boards.md\" >recorder.dts");
    assert_output("", "dtc -i \"$STB_SOURCE_DIR/boards\" -o recorder.dtb "
                      "recorder.dts 2>&1");
    qts = box_start(scratch_path("recorder.dtb"),
                    "-device av-source,id=in,bus=deck,pattern=bars75");
    qtest_clock_step(qts, 300 * BOX_MS);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00) & 0x40, ==, 0);
    i2c_master_set(qts, 0x4d, 0x06, 0x0a);
    i2c_master_set(qts, 0x4d, 0x0d, 0x04);
    i2c_master_set(qts, 0x4d, 0x01, 0x1f);
    qtest_clock_step(qts, 300 * BOX_MS);
    g_assert_cmphex(i2c_master_get(qts, 0x20, 0x00) & 0x40, ==, 0x40);
    i2c_master_get(qts, 0x4d, 0x0f);
    g_assert_false(box_spi(qts, 65));
    box_hmp(qts, "qom-set in slow-switch 12000");
    qtest_clock_step(qts, 300 * BOX_MS);
    g_assert_true(box_spi(qts, 65));
    box_hmp(qts, "qom-set /machine/scart fault power-cycle");
    qtest_quit(qts);
}

static void test_left_out(void)
{
    QTestState *qts = box_start(
        compile_tree("sparse",
                     SCART "&max9598_enc { status = \"disabled\"; };"
                           "&i2c3 { a@50 { reg = <0x50>; stb,external; };"
                           "b@51 { reg = <0x51>; status = \"disabled\"; }; };"),
        " ");
    g_autofree char *list = qtest_hmp(qts, "qom-list /machine/connectors");
    g_autofree char *change = qtest_hmp(qts, "qom-set /machine board all");

    assert_contains(list, "vcr");
    g_assert_null(strstr(list, "enc"));
    assert_contains(change, "cannot change");
    qtest_quit(qts);
}

/* The MAX9526 locks only in the mode of its Table 1 that fits the clock. */
static void test_clock(void)
{
    static const struct {
        const char *clocks;
        int hz;
        uint8_t good, bad; /* register 0Dh */
    } cases[] = {
        { "<&tick>; clock-names = \"xtal\"", 27000000, 0x00, 0x08 },
        { "<&tick>", 27000000, 0x08, 0x00 },
        { "<&tick>; clock-names = \"osc\"", 54000000, 0x18, 0x08 },
        { "<&clks 200>", 54000000, 0x00, 0x10 },
        { "<&tick>", 24000000, 0x00, 0x10 },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *source = g_strdup_printf(
            BASE "/ { tick: tick { compatible = \"fixed-clock\";"
                 "#clock-cells = <0>; clock-frequency = <%d>; }; };"
                 "&max9526 { clocks = %s; };",
            cases[i].hz, cases[i].clocks);
        QTestState *qts = box_start(compile_tree("clocked", source),
                                    "-device av-source,pattern=bars75");

        for (int good = 0; good < 2; good++) {
            i2c_master_set(qts, 0x20, 0x0d,
                           good ? cases[i].good : cases[i].bad);
            qtest_clock_step(qts, 200 * BOX_MS);
            i2c_master_get(qts, 0x20, 0x00);
            g_assert_cmpint(!!(i2c_master_get(qts, 0x20, 0x00) & 0x04), ==,
                            good);
        }
        qtest_quit(qts);
    }
}

static void test_odd_path(void)
{
    scratch_run("cp \"$STB_BUILD_DIR/boards/max9598.dtb\" 'a, b:c'");
    assert_output("max9598\n",
                  "echo 'qom-list /machine\nquit' | \"$QTEST_QEMU_BINARY\" -S "
                  "-display none -monitor stdio -M 'stb-imx6,board=a,, b:c' | "
                  "grep -o ^max9598");
}

static const struct {
    const char *cause;
    const char *source;
} mistakes[] = {
    { "lacks 'fsl,imx6q'", "/dts-v1/; / { };" },
    { "no chip is compatible with 'maxim,max9999'",
      BASE "&max9526 { compatible = \"maxim,max9999\"; };" },
    { "needs a compatible", BASE "&i2c1 { x@1 { reg = <1>; }; };" },
    { "video-decoder@20: reg must be", BASE "&max9526 { reg = <0x23>; };" },
    { "already has address 0x4b",
      SCART "&i2c3 { x { compatible = \"maxim,max9670\"; reg = <0x4b>; }; };" },
    { "label of its own",
      SCART "&i2c3 { x { compatible = \"maxim,max9598\"; reg = <0x4c>; }; };" },
    { "already has interrupt 58",
      SCART "&max9598 { interrupts = <0 58 4>; };" },
    { "from 58 to 65", BASE "&max9526 { interrupts = <0 38 4>; };" },
    { "from 58 to 65", BASE "&max9526 { interrupts = <0 58 8>; };" },
    { "at the GIC", BASE "&max9526 { interrupt-parent = <&clks>; };" },
    { "interrupts-extended",
      BASE "&max9526 { interrupts-extended = <&gic 0 58 4>; };" },
    { "has no interrupt pin", BASE "/include/ \"cxa2040.dtsi\" "
                                   "&cxa2040 { interrupts = <0 63 4>; };" },
    { "the machine uses it",
      BASE "&i2c3 { mux@70 { compatible = \"nxp,pca9546\"; reg = <0x70>; "
           "label = \"soc\"; }; };" },
    { "QEMU uses it", BASE "&cvbs1 { label = \"type\"; };" },
    { "label 'a?b'", BASE "&cvbs1 { label = \"a\\nb\"; };" },
    { "needs a label", BASE "&cvbs1 { /delete-property/ label; };" },
    { "another connector is called tv", SCART "&cvbs1 { label = \"tv\"; };" },
    { "wired to no chip", BASE "&max9526 { status = \"disabled\"; };" },
    { "has ports 0 to 2", SCART "&max9598_tv_port { reg = <3>; };" },
    { "is not an endpoint",
      BASE "&max9526_vin2 { remote-endpoint = <&gic>; };" },
    { "does not point back",
      BASE "&max9526_vin2 { remote-endpoint = <&cvbs1_jack>; };" },
    { "one end of a link must be a chip",
      BASE "&cvbs1 { port { a: endpoint@1 { }; endpoint@2 { "
           "remote-endpoint = <&a>; }; }; };" },
    { "linked only to each other", BASE
      "&ipu1_csi0 { endpoint@1 { remote-endpoint = <&max9526_vin2>; }; };" },
    { "one chip to one CSI",
      BASE "&ipu1_csi0 { a: endpoint@1 { }; }; &max9526 { ports { port@2 { "
           "endpoint@1 { remote-endpoint = <&a>; }; }; }; };" },
};

static void test_mistakes(void)
{
    for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
        assert_refused(mistakes[i].cause, "-M stb-imx6,board=%s",
                       compile_tree("wrong", mistakes[i].source));
    }
}

static void test_bad_files(void)
{
    static const char *const cases[][2] = {
        { "No such file", "true" },
        { "Is a directory", "mkdir bad" },
        { "is empty", "touch bad" },
        { "is empty", "mkfifo bad" },
        { "not a compiled device tree", "echo hello >bad" },
        { "compile it with", "cp \"$STB_SOURCE_DIR/boards/all.dts\" bad" },
        { "truncated", "head -c 2000 good >bad" },
        { "damaged", "cp good bad; printf xxxx | "
                     "dd of=bad bs=1 seek=64 conv=notrunc status=none" },
        { "format version 16", "dtc -qV 16 -O dtb -o bad good" },
        { "limit of 1024 KiB", "ln -s /dev/zero bad" },
    };

    scratch_run("cp \"$STB_BUILD_DIR/boards/all.dtb\" good");
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        scratch_run("rm -rf bad; %s", cases[i][1]);
        assert_refused(cases[i][0], "-M stb-imx6,board=%s",
                       scratch_path("bad"));
    }
    assert_refused("one of: all, cxa2040", "-M stb-imx6,board=max9");
}

static void test_limits(void)
{
    g_autoptr(GString) deep = g_string_new(BASE "/ {");
    g_autoptr(GString) wide = g_string_new(BASE "/ {");
    g_autoptr(GString) wired = g_string_new(BASE "&cvbs1 { port {");

    for (int i = 0; i < 2 * 33; i++) {
        g_string_append(deep, i < 33 ? "a {" : "};");
    }
    for (int i = 0; i < 1024; i++) {
        g_string_append_printf(
            wide,
            "c%d { compatible = \"svideo-connector\"; label = \"c%d\"; };", i,
            i);
        g_string_append_printf(wired, "endpoint@%d { };", i);
    }
    assert_refused("limit of 32", "-M stb-imx6,board=%s",
                   compile_tree("deep", g_string_append(deep, "};")->str));
    assert_refused("limit of 256 connectors", "-M stb-imx6,board=%s",
                   compile_tree("wide", g_string_append(wide, "};")->str));
    assert_refused("limit of 1024 endpoints", "-M stb-imx6,board=%s",
                   compile_tree("wired", g_string_append(wired, "};};")->str));
}

static void test_bad_options(void)
{
    assert_refused("at most 3840 MiB", "-M stb-imx6 -m 4G");
    assert_refused("max CPUs", "-M stb-imx6 -smp 5");
    assert_refused("from 1 to 4", "-M stb-imx6,sd-slot=0");
    assert_refused("-bios", "-M stb-imx6 -bios u-boot.imx");
}

/* A board must outlast the machine's gaining a part or option of that name. */
static void test_label_in_use(void)
{
    const char *board =
        compile_tree("taken", BASE "&max9526 { label = \"hdmi\"; };");
    QTestState *qts = box_start(board, "2>%s", scratch_path("log"));
    g_autofree char *address =
        qtest_hmp(qts, "qom-get /machine/chip-hdmi address");

    g_assert_cmpstr(g_strstrip(address), ==, "32");
    qtest_quit(qts);
    assert_output("1\n", "grep -c 'is /machine/chip-hdmi' log");
}

int main(int argc, char **argv)
{
    static const char *const boards[] = {
        "all", "cxa2040", "max4399", "max9526", "MAX9598", "max9670", "max9671",
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < ARRAY_SIZE(boards); i++) {
        g_autofree char *name =
            g_strconcat("/board/built-in/", boards[i], NULL);

        g_test_add_data_func(name, boards[i], test_built_in);
    }
    g_test_add_func("/board/help", test_help);
    g_test_add_func("/board/manual-example", test_manual_example);
    g_test_add_func("/board/left-out", test_left_out);
    g_test_add_func("/board/clock", test_clock);
    g_test_add_func("/board/odd-path", test_odd_path);
    g_test_add_func("/board/mistakes", test_mistakes);
    g_test_add_func("/board/bad-files", test_bad_files);
    g_test_add_func("/board/limits", test_limits);
    g_test_add_func("/board/bad-options", test_bad_options);
    g_test_add_func("/board/label-in-use", test_label_in_use);
    return g_test_run();
}
