/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the IPU refuses, and what it then says in the log. */
#include "ipu-driver.h"
#include "scratch.h"

static void assert_logged(const char *text)
{
    g_autofree char *contents = scratch_read(scratch_path("log"), NULL);

    if (!strstr(contents, text)) {
        g_error("'%s' is not in the log:\n%s", text, contents);
    }
}

static QTestState *start_logged_box(void)
{
    return box_start("max9526", "-d guest_errors,unimp -D %s",
                     scratch_path("log"));
}

static void test_dma_at_a_device(void)
{
    QTestState *qts = start_logged_box();
    /* With no input, the MAX9526 sends black in 525 lines. */
    IpuCapture capture = { .is_525 = true, .buffers = { IPU_BASE + IPU_DP } };

    ipu_capture_start(qts, &capture);
    g_assert_cmpint(ipu_capture_next(qts, &capture, NULL), ==, IPU_GOOD);
    g_assert_true(ipu_take_interrupt(qts, IPU_AXIW_ERR));
    g_assert_cmphex(ipu_get(qts, IPU_DP), ==, 0);
    g_assert_cmpint(ipu_capture_next(qts, &capture, NULL), ==, IPU_GOOD);
    g_assert_cmphex(qtest_readl(qts, capture.buffers[1]), ==, 0x10801080);
    qtest_quit(qts);
    assert_logged("channel 0: the buffer at EBA0, 0x02740000, is not all");
}

static void test_units_not_modelled(void)
{
    static const struct {
        uint32_t reg, value;
        const char *text;
    } cases[] = {
        { IPU_CONF, 0x02000000, "the IC's direct output to a display is" },
        { IPU_CONF + 0xa8, 0x20000000, "input from the VDOA is" },
        { IPU_CH_EN, 0x02000000, "combining in the VDIC is" },
        { IPU_CONF, 0x10000001, "CSI0: MIPI input is unimplemented" },
        { IPU_CSI0, 0x01000a30, "CSI0: a DATA_DEST other than" },
        { IPU_CSI0, 0x04000a00, "CSI0: a SENS_PRTCL other than BT.656" },
        { IPU_CSI0, 0x04000f30, "CSI0: a SENS_DATA_FORMAT other than" },
        { IPU_CSI0 + 0x10, 0x01000000, "CSI0: the test generator" },
        { IPU_CH_BUSY, 1, "IDMAC_CH_BUSY is read-only" },
        { 0x1000, 1, "no register at offset 0x001000" },
    };
    QTestState *qts = start_logged_box();

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        ipu_set(qts, IPU_CONF, 0);
        ipu_set(qts, cases[i].reg, cases[i].value);
        ipu_set(qts, IPU_CONF, 1);
        assert_logged(cases[i].text);
    }
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/misuse/dma-at-a-device", test_dma_at_a_device);
    g_test_add_func("/misuse/units-not-modelled", test_units_not_modelled);
    return g_test_run();
}
