/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Wide-screen signalling, against EN 300 294 and the encoder hacktv. */
#include "stb/wss.h"
#include "play.h"
#include "stb/encoder.h"

#define LINE_TICKS 1728
#define FRAME_TICKS (625 * LINE_TICKS)

static StbWss send_wss(void *opaque, int64_t field)
{
    return *(StbWss *)opaque;
}

static StbEncoderParams sender(StbWss *wss)
{
    return (StbEncoderParams){ .standard = &stb_standards[STB_PAL],
                               .luma_gain = STB_UNITY,
                               .chroma_gain = STB_UNITY,
                               .wss = send_wss,
                               .opaque = wss };
}

static int16_t *render(const StbEncoderParams *params, int64_t tick,
                       size_t count)
{
    StbEncoder *encoder = stb_encoder_new();
    int16_t *samples = g_new(int16_t, count);

    stb_encoder_render(encoder, params, tick, count, samples);
    stb_encoder_free(encoder);
    return samples;
}

/* Elements of 200 ns from 11 us on, at 500 mV within 5%. */
static void test_waveform(void)
{
    static const char *const bits_0_to_3[STB_WSS_COUNT] = {
        [STB_WSS_4_3] = "0001",      [STB_WSS_14_9_LETTERBOX] = "1000",
        [STB_WSS_14_9_TOP] = "0100", [STB_WSS_16_9_LETTERBOX] = "1101",
        [STB_WSS_16_9_TOP] = "0010", [STB_WSS_WIDER_LETTERBOX] = "1011",
        [STB_WSS_14_9] = "0111",     [STB_WSS_16_9] = "1110",
    };

    for (StbWss wss = STB_WSS_4_3; wss < STB_WSS_COUNT; wss++) {
        StbEncoderParams params = sender(&wss);
        g_autofree int16_t *line = render(&params, 22 * LINE_TICKS, LINE_TICKS);
        g_autoptr(GString) want = g_string_new("11111000111000111000111000111"
                                               "000111100011110000011111");

        for (int bit = 0; bit < 14; bit++) {
            g_string_append(want, bit < 4 && bits_0_to_3[wss][bit] == '1'
                                      ? "111000"
                                      : "000111");
        }
        for (int i = 0; want->str[i]; i++) {
            int middle = (11100 + 200 * i) * 27 / 1000;
            double mv = line[middle] * 1000.0 / STB_VOLT;
            bool settled = i && want->str[i - 1] == want->str[i + 1] &&
                           want->str[i] == want->str[i + 1];

            g_assert_cmpfloat_with_epsilon(mv, want->str[i] == '1' ? 500 : 0,
                                           settled ? 25 : 250);
        }
    }
}

static void test_hacktv(void)
{
    static const struct {
        const char *options;
        StbWss wss;
    } cases[] = {
        { "--wss 16:9 --acp", STB_WSS_16_9 },
        { "--wss 4:3 --vits", STB_WSS_4_3 },
        { "--wss 14:9-letterbox", STB_WSS_14_9_LETTERBOX },
        { "", STB_WSS_OFF },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        StbProgrammeOptions options = play_options("hacktv.s16");
        g_autofree int16_t *samples = g_new(int16_t, STB_WSS_WINDOW);
        g_autoptr(StbProgramme) p = NULL;

        scratch_run("hacktv -m pal -s 13500000 %s -t int16 -o file:- "
                    "test:colourbars 2>/dev/null | head -c 2160000 >hacktv.s16",
                    cases[i].options);
        options.rate = 13500000;
        p = play(&options);
        stb_programme_samples(p, STB_UNITY, STB_UNITY, 300000, STB_WSS_WINDOW,
                              samples);
        g_assert_cmpint(stb_wss_decode(samples), ==, cases[i].wss);
    }
}

/* At any moment, and through the faults that a source can add. */
static void test_round_trip(void)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(294);

    for (int i = 0; i < 5 * STB_WSS_COUNT; i++) {
        StbWss wss = i % STB_WSS_COUNT;
        StbEncoderParams params = sender(&wss);
        /* Half of the windows end in or near vertical sync. */
        int64_t tick =
            FRAME_TICKS - STB_WSS_WINDOW +
            g_rand_int_range(dice, 0, i % 2 ? FRAME_TICKS : 50 * LINE_TICKS);
        g_autofree int16_t *samples = NULL;

        params.timebase.ppm = i % 2 * g_rand_int_range(dice, -50000, 50000);
        params.jitter_ns = g_rand_int_range(dice, 0, 500);
        params.copy_protection = g_rand_boolean(dice);
        samples = render(&params, tick, STB_WSS_WINDOW);
        stb_noise_add(i, g_rand_int_range(dice, 20, 50), STB_UNITY, tick,
                      STB_WSS_WINDOW, samples);
        g_assert_cmpint(stb_wss_decode(samples), ==, wss);
    }
}

static void test_shape_of_a_file(void)
{
    static const struct {
        const char *size;
        StbWss wss;
    } cases[] = {
        { "720x576,setdar=16/9", STB_WSS_16_9 },
        { "720x576,setdar=4/3", STB_WSS_4_3 },
        { "64x36", STB_WSS_16_9_LETTERBOX },
        { "56x36", STB_WSS_14_9_LETTERBOX },
        { "94x40", STB_WSS_WIDER_LETTERBOX },
        { "36x64", STB_WSS_4_3 },
    };
    StbProgrammeOptions options = play_options("shape.y4m");

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(StbProgramme) p = NULL;

        scratch_run(FFMPEG "color=white:%s -frames 1 shape.y4m", cases[i].size);
        p = play(&options);
        g_assert_cmpint(stb_programme_shape(p, 0), ==, cases[i].wss);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/wss/waveform", test_waveform);
    g_test_add_func("/wss/hacktv", test_hacktv);
    g_test_add_func("/wss/round-trip", test_round_trip);
    g_test_add_func("/wss/shape-of-a-file", test_shape_of_a_file);
    return g_test_run();
}
