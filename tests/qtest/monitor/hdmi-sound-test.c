/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sound goes from memory through the HDMI transmitter's DMA to a recording. */
#include "hdmi-driver.h"
#include <math.h>
#include "migrate.h"
#include "scratch.h"

#define PERIOD_FRAMES 960
#define DONE 0x04
#define ERROR 0x20
/* The TV plays each sample 40 ms after the DMA has fetched it. */
#define LEAD 1920
/* The bits above a sample: parity, channel status and start of block. */
#define FLAGS 0x1c000000

static QTestState *qts;

static void begin(const char *options)
{
    qts = box_start("max9526", MIGRATE_RAM HDMI_MONITOR ",record=%s %s",
                    scratch_path("out.wav"), options);
}

static int32_t noise(size_t frame, unsigned channel)
{
    return (int32_t)((frame * 8 + channel + 1) * 0x9e3779b1) >> 8;
}

/* A tone on the left, and one of ten times the pitch on the right. */
static double tone(double seconds, unsigned channel)
{
    return sin(2 * M_PI * (channel ? 10000 : 1000) * seconds) * (1 << 22);
}

/* Noise, or the tone at a rate. */
static void load(size_t frames, unsigned channels, unsigned tone_hz)
{
    g_autofree uint32_t *words = g_new(uint32_t, frames * channels);

    for (size_t i = 0; i < frames * channels; i++) {
        size_t frame = i / channels;
        int32_t sample =
            tone_hz
                ? (int32_t)lround(tone((double)frame / tone_hz, i % channels))
                : noise(frame, i % channels);

        words[i] = cpu_to_le32((sample & 0xffffff) | FLAGS);
    }
    qtest_bufwrite(qts, HDMI_SOUND, words, 4 * frames * channels);
}

/* Returns the milliseconds that it took. */
static int await_interrupt(void)
{
    int ms = 0;

    for (; !box_spi(qts, HDMI_SPI); ms++) {
        g_assert_cmpint(ms, <, 1000);
        qtest_clock_step(qts, BOX_MS);
    }
    return ms;
}

/* Ends the box. Gives the recording's pairs, in 32 bits. Caller frees. */
static int32_t *finish(size_t least_pairs)
{
    int32_t *samples;
    gsize size;

    qtest_clock_step(qts, 60 * BOX_MS);
    qtest_quit(qts);
    scratch_run("ffmpeg -v error -y -i out.wav -f s32le out.raw");
    samples = scratch_read(scratch_path("out.raw"), &size);
    g_assert_cmpuint(size / 8, >=, least_pairs);
    return samples;
}

static void assert_noise(const int32_t *samples, size_t first, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++) {
        g_assert_cmpint(samples[i], ==, noise(first + i / 2, i % 2) * 256);
    }
}

/* The driver answers each interrupt up to 30 ms late, and nothing is lost. */
static void test_exact(const void *data)
{
    const unsigned channels = GPOINTER_TO_UINT(data), periods = 10;
    const uint32_t bytes = PERIOD_FRAMES * 4 * channels;
    g_autofree int32_t *samples = NULL;

    begin("");
    hdmi_start(qts, &hdmi_720p);
    hdmi_sound_setup(qts, &hdmi_720p, 48000, channels);
    load((size_t)periods * PERIOD_FRAMES, channels, 0);
    for (unsigned i = 0; i < periods; i++) {
        hdmi_sound_play(qts, HDMI_SOUND + i * bytes, bytes);
        await_interrupt();
        g_assert_cmphex(hdmi_get(qts, HDMI_IH_DMA), ==, DONE);
        qtest_clock_step(qts, (i % 3 == 1 ? 30 : 0) * BOX_MS + 1);
    }
    samples = finish(LEAD + periods * PERIOD_FRAMES + 1);
    g_assert_cmpint(samples[2 * LEAD - 1], ==, 0);
    assert_noise(samples + 2 * LEAD, 0, (size_t)periods * PERIOD_FRAMES);
    g_assert_cmpint(samples[2 * (LEAD + periods * PERIOD_FRAMES)], ==, 0);
}

/* What is left when the best fit of the tone is taken away, in dB. */
static double distortion(const int32_t *samples, size_t count, unsigned channel)
{
    double quarter = channel ? 0.25 / 10000 : 0.25 / 1000;
    double in_phase = 0, across = 0, unit = 0, rest = 0;

    for (size_t i = 0; i < count; i++) {
        double t = (double)i / 48000, x = samples[2 * i + channel] / 256.0;

        in_phase += x * tone(t, channel);
        across += x * tone(t + quarter, channel);
        unit += tone(t, channel) * tone(t, channel);
    }
    g_assert_cmpfloat_with_epsilon(hypot(in_phase, across) / unit, 1, 0.01);
    for (size_t i = 0; i < count; i++) {
        double t = (double)i / 48000;
        double fit = (in_phase * tone(t, channel) +
                      across * tone(t + quarter, channel)) /
                     unit;

        rest += pow(samples[2 * i + channel] / 256.0 - fit, 2);
    }
    return 10 * log10(rest / unit);
}

static void test_rate(const void *data)
{
    const unsigned hz = GPOINTER_TO_UINT(data);
    g_autofree int32_t *samples = NULL;

    begin("");
    hdmi_start(qts, &hdmi_1080p);
    hdmi_sound_setup(qts, &hdmi_1080p, hz, 2);
    load(hz / 5, 2, hz);
    hdmi_sound_play(qts, HDMI_SOUND, hz / 5 * 8);
    g_assert_cmpint(await_interrupt(), ==, 200);
    g_assert_cmpstr(hdmi_reading(qts, "left-frequency"), ==, "1000");
    g_assert_cmpfloat_with_epsilon(
        g_ascii_strtod(hdmi_reading(qts, "right-level"), NULL), 0, 0.1);
    samples = finish(2 * LEAD + 4800);
    /* 14 bits. */
    g_assert_cmpfloat(distortion(samples + 4 * LEAD, 4800, 0), <, -84);
    g_assert_cmpfloat(distortion(samples + 4 * LEAD, 4800, 1), <, -84);
}

/* Linux starts the DMA first, and then sets N. */
static void test_no_clock(void)
{
    begin("");
    hdmi_start(qts, &hdmi_576p);
    hdmi_sound_setup(qts, &hdmi_576p, 48000, 2);
    hdmi_set_wide(qts, HDMI_AUD_N, 0, 3);
    hdmi_sound_play(qts, HDMI_SOUND, PERIOD_FRAMES * 8);
    qtest_clock_step(qts, 500 * BOX_MS);
    g_assert_false(box_spi(qts, HDMI_SPI));
    hdmi_sound_setup(qts, &hdmi_576p, 48000, 2);
    g_assert_cmpint(await_interrupt(), <=, 25);

    hdmi_sound_play(qts, HDMI_SOUND, PERIOD_FRAMES * 8);
    hdmi_set(qts, HDMI_DMA + 2, 1);
    qtest_clock_step(qts, 100 * BOX_MS);
    g_assert_false(box_spi(qts, HDMI_SPI));

    hdmi_sound_play(qts, HDMI_BASE, 64);
    await_interrupt();
    g_assert_cmphex(hdmi_get(qts, HDMI_IH_DMA), ==, ERROR);
    qtest_quit(qts);
}

static void test_silent(void)
{
    /* AVMUTE, DVI, and the PHY off. */
    static const unsigned faults[][2] = { { HDMI_GCP, 2 },
                                          { HDMI_INVIDCONF, 0x70 },
                                          { HDMI_PHY_CONF0, 0x06 } };

    begin("");
    hdmi_start(qts, &hdmi_576p);
    hdmi_sound_setup(qts, &hdmi_576p, 48000, 2);
    load(9600, 2, 48000);
    for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
        uint8_t good = hdmi_get(qts, faults[i][0]);

        hdmi_set(qts, faults[i][0], faults[i][1]);
        hdmi_sound_play(qts, HDMI_SOUND, 9600 * 8);
        await_interrupt();
        g_assert_cmpstr(hdmi_reading(qts, "left-level"), ==, "-150");
        hdmi_set(qts, faults[i][0], good);
    }
    qtest_quit(qts);
}

/* As on a slow host, the TV records a picture only every 0.6 s. */
static void test_rare_frames(void)
{
    const HdmiMode slow = { 720, 576, 4000, 4000, 27000 };
    g_autofree int32_t *samples = NULL;

    qts = box_start("max9526", MIGRATE_RAM);
    hdmi_start(qts, &slow);
    qtest_qmp_device_add(qts, "av-monitor", "telly",
                         "{'bus': 'hdmi', 'record': %s}",
                         scratch_path("out.wav"));
    hdmi_sound_setup(qts, &slow, 48000, 2);
    load(48000, 2, 0);
    hdmi_sound_play(qts, HDMI_SOUND, 48000 * 8);
    qtest_clock_step(qts, 1000 * BOX_MS);
    samples = finish(LEAD + 48000);
    assert_noise(samples + 2 * LEAD, 0, 48000);
}

static void test_snapshot(void)
{
    const char *path = scratch_path("state");
    g_autofree int32_t *samples = NULL;
    int64_t ns;

    begin("");
    hdmi_start(qts, &hdmi_720p);
    hdmi_sound_setup(qts, &hdmi_720p, 48000, 2);
    load(9600, 2, 0);
    hdmi_sound_play(qts, HDMI_SOUND, 9600 * 8);
    ns = qtest_clock_step(qts, 70 * BOX_MS);
    g_assert_true(migrate_save(qts, path));
    qtest_quit(qts);

    qts = box_start("max9526", MIGRATE_INCOMING HDMI_MONITOR ",record=%s",
                    scratch_path("out.wav"));
    migrate_load(qts, path, ns);
    g_assert_cmpint(await_interrupt(), ==, 130);
    samples = finish(LEAD + 9600 - 70 * 48);
    assert_noise(samples, 70 * 48 - LEAD, 9600 + LEAD - 70 * 48);
}

int main(int argc, char **argv)
{
    static const unsigned rates[] = { 32000, 44100, 88200, 192000 };

    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/hdmi/stereo", GUINT_TO_POINTER(2), test_exact);
    g_test_add_data_func("/hdmi/six-channels", GUINT_TO_POINTER(6), test_exact);
    for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
        g_autofree char *name = g_strdup_printf("/hdmi/rate/%u", rates[i]);

        g_test_add_data_func(name, GUINT_TO_POINTER(rates[i]), test_rate);
    }
    g_test_add_func("/hdmi/no-clock", test_no_clock);
    g_test_add_func("/hdmi/silent", test_silent);
    g_test_add_func("/hdmi/rare-frames", test_rare_frames);
    g_test_add_func("/hdmi/snapshot", test_snapshot);
    return g_test_run();
}
