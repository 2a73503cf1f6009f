/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a tree for one of NXP's kernels gets from the machine. */
#include "soc-test.h"

static const char *vendor_tree(const char *name, const char *more)
{
    g_autofree char *source = g_strconcat(
        "/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;"
        "ccm { compatible = \"fsl,imx6q-ccm\"; reg = <0x20c4000 0x4000>;"
        "  phandle = <7>; };"
        "ipu { compatible = \"fsl,imx6q-ipu\"; reg = <0x2400000 0x400000>; };"
        "i2c { compatible = \"fsl,imx21-i2c\"; reg = <0x21a8000 0x4000>;"
        "  a { compatible = \"fsl,pfuze100\"; reg = <8>; };"
        "  b { compatible = \"fsl,pfuze200\"; reg = <9>; };"
        "  c { compatible = \"fsl,pfuze100\"; reg = <10>;"
        "      status = \"disabled\"; }; };",
        more, "};", NULL);

    return compile_tree(name, source);
}

static void test_power_chips(void)
{
    QTestState *qts =
        box_start("max9526", "-kernel %s -dtb %s",
                  scratch_write("kernel", "code", -1), vendor_tree("pmic", ""));

    g_assert_cmphex(i2c_master_get(qts, 8, 0), ==, 0x10);
    g_assert_cmphex(i2c_master_get(qts, 9, 0), ==, 0x11);
    g_assert_false(i2c_master_start(qts, 10, false));
    qtest_quit(qts);
}

static void graft(const char *tree)
{
    scratch_run("\"$QTEST_QEMU_BINARY\" -M stb-imx6,dumpdtb=out.dtb "
                "-display none -kernel %s -dtb %s 2>/dev/null",
                scratch_write("kernel", "code", -1), tree);
}

#define GET "fdtget -d none out.dtb /i2c/$(fdtget -l out.dtb /i2c | grep @20) "

static void test_decoder(void)
{
    graft(vendor_tree("vendor",
                      "cap { compatible = \"fsl,imx6q-v4l2-capture\"; };"));
    assert_output("7 200\ncsi_mclk\n24000000\n0\n0\n0\ndefault\n\n",
                  "for p in clocks clock-names mclk mclk_source ipu_id csi_id "
                  "pinctrl-names pinctrl-0; do " GET "$p; done");
    graft(vendor_tree("mainline", ""));
    assert_output("none\n", GET "csi_id");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/vendor/power-chips", test_power_chips);
    g_test_add_func("/vendor/decoder", test_decoder);
    return g_test_run();
}
