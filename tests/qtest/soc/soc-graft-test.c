/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The graft and its overlay, read back with dtc's own tools. */
#include "soc-test.h"

/* Another board, with a camera on CSI0 and a codec at the MAX9598's address. */
static const char foreign[] =
    "/dts-v1/; / { compatible = \"fsl,imx6q\";"
    "#address-cells = <1>; #size-cells = <1>;"
    "aliases { i2c2 = &bus; ipu0 = &ipu; };"
    "capture-subsystem { ports = <&csi0>, <&csi1>; };"
    "soc { bus: i2c@21a8000 { compatible = \"fsl,imx21-i2c\";"
    "  reg = <0x21a8000 0x4000>; status = \"disabled\";"
    "  codec@4b { reg = <0x4b>; };"
    "  camera@3c { reg = <0x3c>; out: endpoint { remote-endpoint = <&in>; }; };"
    "}; ipu: ipu@2400000 { compatible = \"fsl,imx6q-ipu\";"
    "  reg = <0x2400000 0x400000>;"
    "  csi0: port@0 { reg = <0>; in: endpoint { remote-endpoint = <&out>; }; };"
    "  csi1: port@1 { reg = <1>; };"
    "}; }; };";

#define BUS "/soc/i2c@21a8000"
#define DECODER BUS "/video-decoder@20/ports"
#define SWITCH BUS "/av-switch@4b/ports"
#define CSI0 "/soc/ipu@2400000/port@0"

static void dump_tree(const char *options, const char *tree)
{
    scratch_run("rm -f out.dtb; \"$QTEST_QEMU_BINARY\" -display none -M "
                "stb-imx6,dumpdtb=out.dtb,%s -dtb %s 2>/dev/null",
                options, tree);
}

static void assert_points(const char *from, const char *name, const char *to)
{
    scratch_run(
        "a=$(fdtget out.dtb %s %s) && b=$(fdtget out.dtb %s phandle) && "
        "test \"$a\" = \"$b\"",
        from, name, to);
}

static void assert_linked(const char *a, const char *b)
{
    assert_points(a, "remote-endpoint", b);
    assert_points(b, "remote-endpoint", a);
}

static void assert_grafted(void)
{
    assert_output("okay\n", "fdtget out.dtb " BUS " status");
    assert_output("0 58 4\n",
                  "fdtget out.dtb " BUS "/video-decoder@20 interrupts");
    assert_linked(DECODER "/port@2/endpoint", CSI0 "/endpoint");
    assert_linked(DECODER "/port@1/endpoint", SWITCH "/port@2/endpoint@1");
    assert_linked(DECODER "/port@0/endpoint",
                  "/av-connectors/cvbs1/port/endpoint");
    assert_points("/capture-subsystem", "ports", CSI0);
    assert_linked("/tv-encoder/ports/port@0/endpoint",
                  "/soc/ipu@2400000/port@2/endpoint@5");
    assert_linked("/tv-encoder/ports/port@2/endpoint@1",
                  SWITCH "/port@0/endpoint@1");
}

static void test_dtb(void)
{
    dump_tree("board=max9598", compile_tree("foreign", foreign));
    assert_grafted();
    assert_output("disabled\n", "fdtget out.dtb " BUS "/codec@4b status");
    assert_output("okay\n", "fdtget -d okay out.dtb " BUS "/camera@3c status");
}

static void test_clock(void)
{
    compile_tree("clocked",
                 "/dts-v1/; /include/ \"stb.dtsi\""
                 "/ { tick: tick { compatible = \"fixed-clock\";"
                 "#clock-cells = <0>; clock-frequency = <54000000>; }; };"
                 "&max9526 { clocks = <&tick>; };");
    dump_tree("board=clocked.dtb", compile_tree("foreign", foreign));
    assert_points(BUS "/video-decoder@20", "clocks", "/av-clocks/tick");
}

static void test_off(void)
{
    dump_tree("graft=off", compile_tree("foreign", foreign));
    assert_output("codec@4b\ncamera@3c\n", "fdtget -l out.dtb " BUS);
    assert_output("disabled\n", "fdtget out.dtb " BUS " status");
}

static void test_own_nodes_stay(void)
{
    dump_tree("board=all", "\"$STB_BUILD_DIR/boards/max9526.dtb\"");
    assert_output("video-decoder@20\n", "fdtget -l out.dtb " BUS);
}

static void test_overlay(void)
{
    scratch_run(
        "fdtoverlay -i %s -o out.dtb \"$STB_BUILD_DIR/boards/max9598.dtbo\"",
        compile_tree("foreign", foreign));
    assert_grafted();
    assert_output("Script\n", "mkimage -l \"$STB_BUILD_DIR/boards/all.scr\" | "
                              "grep -o 'Script' | head -n 1");
}

static void test_refusals(void)
{
    assert_refused("graft=off", "-M stb-imx6 -dtb %s",
                   compile_tree("other", "/dts-v1/; / { };"));
    assert_refused("-dtb 'none.dtb': No such file",
                   "-M stb-imx6 -dtb none.dtb");
    scratch_run("cp \"$STB_BUILD_DIR/boards/all.dtb\" in.dtb");
    assert_output(
        "stb-overlay: the three files must differ\n1\n",
        "\"$STB_BUILD_DIR/boards/stb-overlay\" in.dtb ./in.dtb x.scr "
        "2>&1; echo $?; cmp in.dtb \"$STB_BUILD_DIR/boards/all.dtb\"");
    assert_output(
        "stb-overlay: board 'none': No such file or directory\n1\n",
        "\"$STB_BUILD_DIR/boards/stb-overlay\" none a b 2>&1; echo $?");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/graft/dtb", test_dtb);
    g_test_add_func("/graft/clock", test_clock);
    g_test_add_func("/graft/off", test_off);
    g_test_add_func("/graft/own-nodes-stay", test_own_nodes_stay);
    g_test_add_func("/graft/overlay", test_overlay);
    g_test_add_func("/graft/refusals", test_refusals);
    return g_test_run();
}
