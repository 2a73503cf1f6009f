/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the MAX9526 keeps when its input changes, at either fidelity. */
#include "tap.h"

#define LOCK_TIME (160 * BOX_MS)
/* The middle of the red bar, and its Cr above no colour by BT.601. */
#define RED_X 495
#define RED_CR (4 * 84)

static void put(Tap *tap, uint8_t reg, uint8_t value)
{
    i2c_master_set(tap->qts, 0x20, reg, value);
}

/* Everything that comes out for a time has lines of this length. */
static void expect_lines(Tap *tap, int64_t ns, size_t words)
{
    tap_step(tap, ns);
    g_assert_cmpuint(tap->fields->len, >, 0);
    for (guint i = 0; i < tap->fields->len; i++) {
        g_assert_cmpuint(
            g_array_index(tap->fields, TapField, i).lines[1].length, ==, words);
    }
}

/* Table 8: the pattern has the last timing at the output, or the forced one. */
static void test_timing(const void *fidelity)
{
    for (int control = 0x00; control <= 0x10; control += 0x10) {
        g_autoptr(Tap) tap = tap_start(
            "-device av-source,id=one,bus=cvbs1,pattern=black,fidelity=%1$s "
            "-device av-source,id=two,bus=cvbs2,pattern=black,fidelity=%1$s,"
            "standard=ntsc,level=10",
            (const char *)fidelity);

        put(tap, 0x04, control);
        tap_step(tap, LOCK_TIME + 7 * BOX_MS);
        put(tap, 0x09, 0x42); /* too weak to lock */
        expect_lines(tap, 80 * BOX_MS, 1728);
        put(tap, 0x09, 0x02);
        expect_lines(tap, LOCK_TIME, 1728);

        /* 525 lines, but not for long enough to reach the output. */
        box_hmp(tap->qts, "qom-set two level 100");
        put(tap, 0x09, 0x42);
        expect_lines(tap, 40 * BOX_MS, 1728);
        box_hmp(tap->qts, "qom-set two signal false");
        expect_lines(tap, 80 * BOX_MS, 1728);

        put(tap, 0x04, control | 0x02); /* sleep */
        put(tap, 0x04, control);
        expect_lines(tap, 45 * BOX_MS, 1728);
        put(tap, 0x04, control | 0x01); /* a soft reset */
        expect_lines(tap, 45 * BOX_MS, control ? 1716 : 1728);
    }
}

static void expect_chroma(Tap *tap, double gain)
{
    tap_step(tap, LOCK_TIME);
    tap_assert_near(tap_pixel(tap_field(tap, 0), RED_X, 100).cr,
                    512 + gain * RED_CR, 4);
}

/* CRAGC freezes a gain of 2, and only a soft reset takes it back to 1. */
static void test_chroma_gain(const void *fidelity)
{
    g_autoptr(Tap) tap = tap_start(
        "-device av-source,id=one,bus=cvbs1,pattern=bars75,burst=50,"
        "fidelity=%s -device av-source,bus=cvbs2,pattern=bars75,burst=25,"
        "fidelity=%s",
        (const char *)fidelity,
        g_str_equal(fidelity, "exact") ? "analog" : "exact");

    put(tap, 0x08, 0x80);
    expect_chroma(tap, 1);
    put(tap, 0x0a, 0x80);
    box_hmp(tap->qts, "qom-set one signal false");
    box_hmp(tap->qts, "qom-set one burst 25");
    tap_step(tap, 60 * BOX_MS);
    box_hmp(tap->qts, "qom-set one signal true");
    expect_chroma(tap, 0.5);
    put(tap, 0x09, 0x42);
    expect_chroma(tap, 0.5);
    put(tap, 0x04, 0x18); /* shutdown */
    put(tap, 0x04, 0x10);
    expect_chroma(tap, 0.5);
    put(tap, 0x04, 0x11);
    expect_chroma(tap, 0.25);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/kept/timing/exact", "exact", test_timing);
    g_test_add_data_func("/kept/timing/analog", "analog", test_timing);
    g_test_add_data_func("/kept/chroma-gain/exact", "exact", test_chroma_gain);
    g_test_add_data_func("/kept/chroma-gain/analog", "analog",
                         test_chroma_gain);
    return g_test_run();
}
