/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A source gives the MAX9526 the same status, as a waveform or as facts. */
#include "box.h"
#include "scratch.h"

#define ADCOVR 0x08
/*
 * Near a threshold the two may differ, by this many percent of a level. Where
 * bars meet, a waveform's chroma spreads onto its neighbour's luma.
 */
#define MARGIN 3
#define BARS_MARGIN 10

#define PICK(rand, array) (array)[g_rand_int_range(rand, 0, ARRAY_SIZE(array))]

typedef struct Scene {
    const char *standard, *pattern;
    int level, burst;
    bool protection;
    uint8_t control, input, gain, kill, pll, misc;
} Scene;

static void plug(QTestState *qts, const char *fidelity, const char *options)
{
    box_hmp(qts, "device_add av-source,id=in,bus=cvbs1,fidelity=%s,%s",
            fidelity, options);
}

static void unplug(QTestState *qts)
{
    box_hmp(qts, "device_del in");
}

/* Register 01h, and below it what 00h latches over a time. */
static unsigned status_over(QTestState *qts, int ms)
{
    i2c_master_get(qts, 0x20, 0x00);
    qtest_clock_step(qts, ms * BOX_MS);
    return i2c_master_get(qts, 0x20, 0x01) << 8 |
           i2c_master_get(qts, 0x20, 0x00);
}

static unsigned status_of(QTestState *qts, const char *fidelity, Scene scene)
{
    g_autofree char *options = g_strdup_printf(
        "standard=%s,pattern=%s,level=%d,burst=%d,copy-protection=%s",
        scene.standard, scene.pattern, MIN(scene.level, 400),
        MIN(scene.burst, 400), scene.protection ? "on" : "off");
    const uint8_t writes[][2] = {
        { 0x09, scene.input }, { 0x0a, scene.gain },
        { 0x0b, scene.kill },  { 0x0e, scene.pll },
        { 0x0f, scene.misc },  { 0x04, scene.control | 1 },
    };
    unsigned status;

    for (size_t i = 0; i < ARRAY_SIZE(writes); i++) {
        i2c_master_set(qts, 0x20, writes[i][0], writes[i][1]);
    }
    plug(qts, fidelity, options);
    qtest_clock_step(qts, 125 * BOX_MS);
    status = status_over(qts, 42);
    unplug(qts);
    return status;
}

/* The usual value half of the time, and any in a range otherwise. */
static int often(GRand *rand, int usual, int low, int high)
{
    return g_rand_boolean(rand) ? usual : g_rand_int_range(rand, low, high + 1);
}

static Scene random_scene(GRand *rand)
{
    static const struct {
        const char *name;
        uint8_t control;
    } standards[] = { { "pal", 0x00 },      { "pal-n", 0x20 },
                      { "ntsc", 0x40 },     { "pal-m", 0x60 },
                      { "ntsc-443", 0xa0 }, { "ntsc-j", 0xc0 },
                      { "pal-60", 0xe0 } };
    static const char *const patterns[] = { "black", "white",  "red",
                                            "blue",  "bars75", "bars100" };
    int sent = g_rand_int_range(rand, 0, ARRAY_SIZE(standards));
    Scene scene = { standards[sent].name, PICK(rand, patterns) };

    scene.level = g_rand_int_range(rand, 25, often(rand, 170, 170, 400));
    /* Beyond this, enough of a burst reaches a slicer that is near blanking. */
    scene.burst = g_rand_int_range(rand, 0, often(rand, 40, 100, 300));
    scene.protection = g_rand_boolean(rand);
    sent = often(rand, sent, 0, ARRAY_SIZE(standards) - 1);
    scene.control = often(rand, 1, 0, 1) ? standards[sent].control : 0x10;
    scene.input = often(rand, 0x02, 0, 0xff) & 0x32;
    scene.gain = often(rand, 0, 0, 0xff) & 0xdf;
    scene.kill = 0x20 | often(rand, 3, 0, 15);
    scene.pll = often(rand, 0x03, 0, 0x3f) & 0x37;
    scene.misc = 0x10 | (often(rand, 8, 0, 0x3f) & 0x2f);
    return scene;
}

static int nudge(int value, int way, int percent)
{
    return MAX(value + way * (1 + value * percent / 100), 0);
}

static void test_random_scenes(void)
{
    QTestState *qts = box_start("max9526", " ");
    int rounds = g_test_slow() ? 1000 : 100, failures = 0, near = 0;

    for (int seed = 0; seed < rounds; seed++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed(seed);
        Scene scene = random_scene(rand);
        unsigned analog = status_of(qts, "analog", scene);
        unsigned exact = status_of(qts, "exact", scene);
        unsigned differing = analog ^ exact;
        int margin = strstr(scene.pattern, "bars") ? BARS_MARGIN : MARGIN;

        near += !!differing;
        for (int corner = 0; differing && corner < 4; corner++) {
            Scene beside = scene;

            beside.level = nudge(scene.level, corner & 1 ? 1 : -1, margin);
            beside.burst = nudge(scene.burst, corner & 2 ? 1 : -1, MARGIN);
            differing &= analog ^ status_of(qts, "exact", beside);
        }
        if (differing) {
            g_test_message("seed %d: analog %04x, exact %04x: %s %s level=%d "
                           "burst=%d protection=%d 04h=%02x 09h=%02x 0Ah=%02x "
                           "0Bh=%02x 0Eh=%02x 0Fh=%02x",
                           seed, analog, exact, scene.standard, scene.pattern,
                           scene.level, scene.burst, scene.protection,
                           scene.control, scene.input, scene.gain, scene.kill,
                           scene.pll, scene.misc);
            failures++;
        }
    }
    g_test_message("%d of %d scenes were at a threshold", near, rounds);
    g_assert_cmpint(failures, ==, 0);
    qtest_quit(qts);
}

/* At 200%, white passes the top of the ADC and black does not. */
static void test_exempt_lines(const void *fidelity)
{
    static const struct {
        int rows, top, height;
        bool counts;
    } bands[] = {
        { 576, 0, 2, false },    /* lines 23 and 336 */
        { 576, 2, 1, true },     /* line 24 */
        { 576, 543, 1, true },   /* line 607 */
        { 576, 544, 32, false }, /* the last 16 lines of each field */
        { 480, 0, 2, false },    /* lines 22 and 285 */
        { 480, 3, 1, true },     /* line 286 */
        { 480, 450, 1, true },   /* line 247 */
        { 480, 451, 29, false },
    };
    QTestState *qts = box_start("max9526", " ");

    for (size_t i = 0; i < ARRAY_SIZE(bands); i++) {
        g_autoptr(GString) file = g_string_new(NULL);
        g_autofree char *options = NULL;
        int rows = bands[i].rows;

        g_string_printf(file, "YUV4MPEG2 W720 H%d F%s It C422\nFRAME\n", rows,
                        rows == 576 ? "25:1" : "30000:1001");
        for (int at = 0; at < 2 * 720 * rows; at++) {
            int y = at / 720;
            bool white =
                y >= bands[i].top && y < bands[i].top + bands[i].height;

            g_string_append_c(file, y >= rows ? 128 : white ? 235 : 16);
        }
        options = g_strdup_printf("file=%s,level=200,copy-protection=on",
                                  scratch_write("band.y4m", file->str, -1));
        g_test_message("band %zu", i);
        plug(qts, fidelity, options);
        /* Nor does it fire while the decoder locks. */
        g_assert_cmphex(status_over(qts, 200) & ADCOVR, ==,
                        bands[i].counts ? ADCOVR : 0);
        unplug(qts);
        qtest_clock_step(qts, 45 * BOX_MS);
    }
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/fidelities/random-scenes", test_random_scenes);
    g_test_add_data_func("/fidelities/exempt-lines/exact", "exact",
                         test_exempt_lines);
    g_test_add_data_func("/fidelities/exempt-lines/analog", "analog",
                         test_exempt_lines);
    return g_test_run();
}
