/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Volume steps and zero crossings, measured in what a monitor records. */
#include "box.h"
#include "scratch.h"
#include <math.h>

#define RATE 48000
#define SAMPLE_NS(n) ((int64_t)(n)*62500 / 3)
#define CLIP_SAMPLES 48000
#define CHANGES 8
#define FULL_SCALE 32768.0

#define REG_AUDIO 0x00
#define REG_SOURCES 0x01
#define REG_BYPASS 0x04
#define REG_POWER 0x10
#define ZCD 0x40
#define MUTE 0x01

typedef struct Chip {
    const char *name;
    uint8_t address;
    int steps;  /* of the volume control, 2 dB each */
    int top_db; /* at step 0 */
    bool has_modes;
} Chip;

static const Chip chips[] = {
    { "max4399", 0x4a, 32, 6, false },
    { "max9598", 0x4b, 1, 0, true },
    { "max9670", 0x4c, 32, 0, true },
    { "max9671", 0x4d, 32, 0, true },
};

typedef int16_t Clip[CLIP_SAMPLES][2];
typedef float (*Recording)[2];

/* The encoder's sound reaches a recorder on the connector, from sample 0. */
static QTestState *start(const Chip *chip, const char *sound,
                         const char *connector, uint8_t audio)
{
    QTestState *qts =
        box_start(chip->name,
                  "-device av-source,id=clip,bus=enc,pattern=black,%s "
                  "-device av-monitor,id=rec,bus=%s,always-on=on,record=%s",
                  sound, connector, scratch_path("out.wav"));

    if (chip->has_modes) {
        i2c_master_set(qts, chip->address, REG_POWER, 0xc0);
    }
    i2c_master_set(qts, chip->address, REG_AUDIO, audio & ~ZCD);
    i2c_master_set(qts, chip->address, REG_AUDIO, audio);
    i2c_master_set(qts, chip->address, REG_SOURCES, 0x00);
    return qts;
}

static QTestState *start_clip(const Chip *chip, Clip clip,
                              const char *connector, uint8_t audio)
{
    g_autofree char *sound =
        g_strdup_printf("audio=%s", scratch_path("in.wav"));

    scratch_write("in.s16", clip, sizeof(Clip));
    scratch_run("ffmpeg -v error -y -f s16le -ar %d -ac 2 -i in.s16 in.wav",
                RATE);
    return start(chip, sound, connector, audio);
}

/* Caller frees. */
static Recording finish(QTestState *qts, size_t samples)
{
    Recording recording;
    gsize size;

    qtest_clock_set(qts, SAMPLE_NS(samples));
    box_hmp(qts, "device_del rec");
    qtest_quit(qts);
    scratch_run("ffmpeg -v error -y -i out.wav -f f32le out.f32 && rm out.wav");
    recording = scratch_read(scratch_path("out.f32"), &size);
    g_assert_cmpuint(size, ==, samples * sizeof(*recording));
    return recording;
}

static void test_volume(const void *opaque)
{
    const Chip *chip = opaque;
    const int span = RATE / 100;
    QTestState *qts = start(chip, "tone=1000,tone-right=1500", "tv", 0);
    Recording recording;
    double worst = 0;

    for (int step = 0; step < chip->steps; step++) {
        qtest_clock_set(qts, SAMPLE_NS(step * span));
        i2c_master_set(qts, chip->address, REG_AUDIO, step << 1);
    }
    recording = finish(qts, (size_t)chip->steps * span);

    for (int step = 0; step < chip->steps; step++) {
        for (int channel = 0; channel < 2; channel++) {
            /* A tone's peak is half of full scale, so its power is 1/8. */
            double power = 0, error;

            for (int i = step * span; i < (step + 1) * span; i++) {
                power += pow(recording[i][channel], 2) / span;
            }
            error = fabs(10 * log10(8 * power) - (chip->top_db - 2 * step));
            g_assert_cmpfloat(error, <=, 0.1);
            worst = MAX(worst, error);
        }
    }
    g_test_message("%s: the worst step is %.4f dB out", chip->name, worst);
    g_free(recording);
}

/*
 * Noise that keeps each sign for a random time, at times for longer than the
 * chip looks ahead. It touches zero now and then without crossing.
 */
static void make_noise(GRand *rand, Clip clip)
{
    for (int channel = 0; channel < 2; channel++) {
        int sign = 1, left = 0;

        for (int i = 0; i < CLIP_SAMPLES; i++) {
            if (--left <= 0) {
                sign = -sign;
                left =
                    g_rand_int_range(rand, 1, g_rand_boolean(rand) ? 50 : 1500);
            }
            clip[i][channel] = g_rand_int_range(rand, 0, 1000)
                                   ? sign * g_rand_int_range(rand, 8000, 16000)
                                   : 0;
        }
    }
}

static double gain_of(const Chip *chip, uint8_t audio)
{
    return audio & MUTE ? 0 : pow(10, (chip->top_db - (audio & 0x3e)) / 20.0);
}

/* Every sample has the old gain before its channel crosses zero, then the new.
 */
static void assert_gains(Recording recording, Clip clip, const double *gains,
                         const bool *zcd)
{
    for (int channel = 0; channel < 2; channel++) {
        double gain = gains[0];

        for (int i = 1; i < CLIP_SAMPLES; i++) {
            int now = clip[i][channel], before = clip[i - 1][channel];
            double expected;

            if (!zcd[i] || !now || now * before < 0) {
                gain = gains[i];
            }
            expected = now * gain / FULL_SCALE;
            if (fabs(recording[i][channel] - expected) > 1e-5) {
                g_error("channel %d, sample %d: expected %f, got %f", channel,
                        i, expected, recording[i][channel]);
            }
        }
    }
}

static void test_zero_crossings(const void *opaque)
{
    static Clip clip;
    static double gains[CLIP_SAMPLES];
    static bool zcd[CLIP_SAMPLES];
    const Chip *chip = opaque;
    g_autoptr(GRand) rand = g_rand_new_with_seed(chip->address);
    uint8_t audio = ZCD;
    Recording recording;
    QTestState *qts;

    make_noise(rand, clip);
    qts = start_clip(chip, clip, "tv", audio);
    for (int i = 0; i < CLIP_SAMPLES; i++) {
        if (i && !g_rand_int_range(rand, 0, 500)) {
            audio = g_rand_int_range(rand, 0, chip->steps) << 1;
            audio |= g_rand_boolean(rand) ? MUTE : 0;
            audio |= g_rand_int_range(rand, 0, 6) ? ZCD : 0;
            qtest_clock_set(qts,
                            SAMPLE_NS(i) - g_rand_int_range(rand, 1, 20000));
            i2c_master_set(qts, chip->address, REG_AUDIO, audio);
        }
        gains[i] = gain_of(chip, audio);
        zcd[i] = audio & ZCD;
    }
    recording = finish(qts, CLIP_SAMPLES);
    assert_gains(recording, clip, gains, zcd);
    g_free(recording);
}

static void test_bypass(const void *connector)
{
    static Clip clip;
    static double gains[CLIP_SAMPLES];
    static bool zcd[CLIP_SAMPLES];
    const Chip *chip = &chips[0];
    const uint8_t audio = ZCD | 10 << 1;
    const uint8_t bit = !strcmp(connector, "tv") ? 0x04 : 0x02;
    g_autoptr(GRand) rand = g_rand_new_with_seed(bit);
    bool bypass = false;
    Recording recording;
    QTestState *qts;

    make_noise(rand, clip);
    qts = start_clip(chip, clip, connector, audio);
    for (int i = 0; i < CLIP_SAMPLES; i++) {
        if (i && i % (CLIP_SAMPLES / CHANGES) == 0) {
            bypass = !bypass;
            qtest_clock_set(qts, SAMPLE_NS(i));
            i2c_master_set(qts, chip->address, REG_BYPASS, bypass ? bit : 0);
        }
        gains[i] = bypass ? 1 : gain_of(chip, audio);
        zcd[i] = true;
    }
    recording = finish(qts, CLIP_SAMPLES);
    assert_gains(recording, clip, gains, zcd);
    g_free(recording);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (const Chip *chip = chips; chip < chips + ARRAY_SIZE(chips); chip++) {
        g_autofree char *volume = g_strdup_printf("/%s/volume", chip->name);
        g_autofree char *zcd =
            g_strdup_printf("/%s/zero-crossings", chip->name);

        if (chip->steps > 1) {
            g_test_add_data_func(volume, chip, test_volume);
        }
        g_test_add_data_func(zcd, chip, test_zero_crossings);
    }
    g_test_add_data_func("/max4399/tv-bypass", "tv", test_bypass);
    g_test_add_data_func("/max4399/phono-bypass", "phono", test_bypass);
    return g_test_run();
}
