/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Runs each vector kernel and its plain reference on the same seeded input,
 * which includes the ends of each range. With "-m perf" it times them too.
 */
#include <glib.h>
#include <math.h>
#include <time.h>
#include "fixed.h"
#include "kernels.h"

#define ROUNDS 60
#define MAX_COUNT 752
#define PAD 32
#define SIZE (PAD + 3 * MAX_COUNT + PAD)
#define TIMED_CALLS 20000

typedef struct Input {
    size_t count;
    int16_t any[SIZE], composite[2][SIZE], chroma[COMB_LINES][SIZE];
    int16_t weight[4][SIZE], mismatch[2][SIZE], amount[SIZE];
    uint32_t random[4];
    StbFir fir;
} Input;

/* It is compared whole, so a write past the count shows. */
typedef struct Output {
    int16_t first[SIZE], second[SIZE];
} Output;

typedef void Call(const StbKernels *k, const Input *in, Output *out);

static StbResampler resampler;

static void fill(GRand *rand, int16_t *values, int low, int high)
{
    int style = g_rand_int_range(rand, 0, 4);

    for (int i = 0; i < SIZE; i++) {
        int value = g_rand_int_range(rand, low, high + 1);

        values[i] = style == 0   ? (value & 1 ? low : high)
                    : style == 1 ? value / 16
                                 : value;
    }
}

static void make_input(GRand *rand, Input *in)
{
    in->count =
        KERNEL_GROUP * g_rand_int_range(rand, 0, MAX_COUNT / KERNEL_GROUP + 1);
    fill(rand, in->any, INT16_MIN, INT16_MAX);
    fill(rand, in->amount, 0, INT16_MAX);
    for (int i = 0; i < 2; i++) {
        fill(rand, in->composite[i], COMPOSITE_MIN, COMPOSITE_MAX);
        fill(rand, in->mismatch[i], 0, MISMATCH_LIMIT);
    }
    for (int i = 0; i < COMB_LINES; i++) {
        fill(rand, in->chroma[i], -FIR_LIMIT, FIR_LIMIT);
    }
    for (int i = 0; i < 4; i++) {
        fill(rand, in->weight[i], -INT16_MAX, INT16_MAX);
        in->random[i] = g_rand_int(rand);
    }
    stb_fir_design(&in->fir, (StbLowPass){ 100, 10, 40 },
                   g_rand_boolean(rand)
                       ? DEMODULATOR_RADIUS
                       : g_rand_int_range(rand, 3, STB_FIR_MAX_RADIUS + 1),
                   1);
}

static StbChroma chroma_of(const Input *in, int which)
{
    return (StbChroma){ in->chroma[2 * which] + PAD,
                        in->chroma[2 * which + 1] + PAD, in->weight[2 * which],
                        in->weight[2 * which + 1] };
}

static void call_convert(const StbKernels *k, const Input *in, Output *out)
{
    out->second[0] = k->convert(out->first, in->any + 1, in->count,
                                in->random[0], in->random[1] % 28000);
    /* Small input, so that it is sometimes in range. */
    out->second[1] = k->convert(out->second + PAD, in->mismatch[0], in->count,
                                (int16_t)in->random[0] / 8, 20000);
}

static void call_average(const StbKernels *k, const Input *in, Output *out)
{
    k->average(out->first, in->any + 1, in->count);
}

static void call_resample(const StbKernels *k, const Input *in, Output *out)
{
    /* Steps of a half, and near 2, have their own paths. */
    const int64_t steps[] = {
        (INT64_C(2) << 32) +
            ((int32_t)in->random[1] >> (8 + in->random[3] % 16)),
        INT64_C(1) << 31,
        3 * (int64_t)in->random[1],
    };
    int64_t step = steps[in->random[2] % G_N_ELEMENTS(steps)];

    k->resample(out->first, in->any + PAD, in->count, &resampler, in->random[0],
                step);
}

static void call_carrier(const StbKernels *k, const Input *in, Output *out)
{
    k->carrier(out->first, out->second, in->count, in->random[0],
               in->random[2] % 8 ? in->random[1] : QUARTER_TURN - in->random[0],
               in->random[3] % 2);
}

static void call_multiply(const StbKernels *k, const Input *in, Output *out)
{
    k->multiply(out->first, in->any, in->weight[0], in->count);
}

static void call_fir(const StbKernels *k, const Input *in, Output *out)
{
    k->fir(out->first, in->composite[0] + PAD, in->count, &in->fir);
}

static void call_modulate(const StbKernels *k, const Input *in, Output *out)
{
    StbChroma chroma = chroma_of(in, 0);

    k->modulate(out->first, chroma, in->count);
}

static void call_mismatch(const StbKernels *k, const Input *in, Output *out)
{
    StbChroma a = chroma_of(in, 0), b = chroma_of(in, 1);

    k->mismatch(out->first, in->composite[0], in->composite[1], a, b,
                in->count);
}

static void call_judge(const StbKernels *k, const Input *in, Output *out)
{
    k->judge(out->first, out->second, in->mismatch[0] + PAD,
             in->mismatch[1] + PAD, 256 << in->random[0] % 6, in->count);
}

static void call_comb(const StbKernels *k, const Input *in, Output *out)
{
    const int16_t *lines[COMB_LINES];

    for (int i = 0; i < COMB_LINES; i++) {
        lines[i] = in->chroma[i] + PAD;
    }
    k->comb(out->first, lines, in->random[0] % 2, in->weight[0], in->amount,
            in->count);
}

static void call_pack(const StbKernels *k, const Input *in, Output *out)
{
    StbChroma chroma = chroma_of(in, 0);
    StbLevels levels = { in->random[0] % ADC_SPAN, in->random[1] % 32768,
                         in->random[2] % 32768, in->random[3] % 32768 };

    k->pack((uint16_t *)out->first, in->composite[0], chroma, levels,
            in->count);
}

static double time_ns(Call *call, const StbKernels *k, const Input *in,
                      Output *out)
{
    clock_t start = clock();

    for (int i = 0; i < TIMED_CALLS; i++) {
        call(k, in, out);
    }
    return (clock() - start) * 1e9 / CLOCKS_PER_SEC / TIMED_CALLS;
}

static void compare(Call *call, const StbKernels *fast)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autofree Input *in = g_new(Input, 1);

    for (int round = 0; round < ROUNDS; round++) {
        Output expected = { 0 }, actual = { 0 };

        make_input(rand, in);
        call(&stb_kernels_plain, in, &expected);
        call(fast, in, &actual);
        g_assert_cmpmem(&actual, sizeof(actual), &expected, sizeof(expected));
    }
    if (g_test_perf()) {
        Output out;

        in->count = MAX_COUNT;
        g_test_message("%s: %.0f ns a row; plain %.0f", g_test_get_path(),
                       time_ns(call, fast, in, &out),
                       time_ns(call, &stb_kernels_plain, in, &out));
    }
}

static const struct Kernel {
    const char *name;
    Call *call;
} kernels[] = {
    { "convert", call_convert },   { "average", call_average },
    { "resample", call_resample }, { "carrier", call_carrier },
    { "multiply", call_multiply }, { "fir", call_fir },
    { "modulate", call_modulate }, { "mismatch", call_mismatch },
    { "judge", call_judge },       { "comb", call_comb },
    { "pack", call_pack },
};

G_STATIC_ASSERT(sizeof(StbKernels) ==
                (1 + G_N_ELEMENTS(kernels)) * sizeof(void *));

static void test_portable(const void *kernel)
{
    compare(((const struct Kernel *)kernel)->call, &stb_kernels_portable);
}

static void test_avx2(const void *kernel)
{
    if (!stb_kernels_avx2()) {
        g_test_skip("the host has no AVX2");
        return;
    }
    g_assert_true(stb_kernels() == stb_kernels_avx2());
    compare(((const struct Kernel *)kernel)->call, stb_kernels_avx2());
}

static void test_carrier_is_a_sine(void)
{
    static int16_t sines[65536], cosines[65536];

    stb_kernels_plain.carrier(sines, cosines, G_N_ELEMENTS(sines), 0,
                              21523 << 16, false);
    for (int i = 0; i < G_N_ELEMENTS(sines); i++) {
        double angle = 21523.0 * i * G_PI / 32768;

        g_assert_cmpfloat_with_epsilon(sines[i] / 32768.0, sin(angle), 5e-4);
        g_assert_cmpfloat_with_epsilon(cosines[i] / 32768.0, cos(angle), 5e-4);
    }
}

static void test_angle_and_magnitude(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int i = 0; i < 1000; i++) {
        double size = pow(2, g_rand_double_range(rand, 18, 60));
        double turns = g_rand_double_range(rand, -0.499, 0.499);
        StbComplex z = { size * cos(2 * G_PI * turns),
                         size * sin(2 * G_PI * turns) };

        g_assert_cmpfloat_with_epsilon((int32_t)stb_angle(z) / 0x1p32, turns,
                                       1e-5);
        g_assert_cmpfloat_with_epsilon(stb_magnitude(z) / size, 1, 1e-4);
    }
}

static void test_median(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int count = 1; count < 200; count++) {
        int32_t values[200], median;
        int below = 0, above = 0;

        for (int i = 0; i < count; i++) {
            values[i] = g_rand_int_range(rand, 0, 1 + count % 20 * count);
        }
        median = stb_median(values, count);
        for (int i = 0; i < count; i++) {
            below += values[i] < median;
            above += values[i] > median;
        }
        g_assert_cmpint(below, <=, count / 2);
        g_assert_cmpint(above, <=, (count - 1) / 2);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    stb_resampler_init(&resampler, 1, 1);
    for (int i = 0; i < G_N_ELEMENTS(kernels); i++) {
        g_autofree char *portable =
            g_strconcat("/portable/", kernels[i].name, NULL);
        g_autofree char *avx2 = g_strconcat("/avx2/", kernels[i].name, NULL);

        g_test_add_data_func(portable, &kernels[i], test_portable);
        g_test_add_data_func(avx2, &kernels[i], test_avx2);
    }
    g_test_add_func("/maths/carrier", test_carrier_is_a_sine);
    g_test_add_func("/maths/angle-and-magnitude", test_angle_and_magnitude);
    g_test_add_func("/maths/median", test_median);
    return g_test_run();
}
