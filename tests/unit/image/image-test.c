/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Properties of whole-image operations, on seeded images of any small size. */
#include <glib.h>
#include <math.h>
#include "stb/image.h"

#define ROUNDS 300
#define MAX_SIDE 90

/* Runs the statement for sample (x, y) of each plane i. */
#define EACH_SAMPLE(image, ...)                                                \
    for (int i = 0; i < STB_IMAGE_PLANES; i++) {                               \
        for (unsigned y = 0; y < (image).planes[i].height; y++) {              \
            for (unsigned x = 0; x < (image).planes[i].width; x++) {           \
                __VA_ARGS__;                                                   \
            }                                                                  \
        }                                                                      \
    }
#define SAMPLE(image, i, x, y) stb_plane_row(&(image).planes[i], y)[x]

typedef void Property(void);

static GRand *generator;
static GPtrArray *memory;

static unsigned below(unsigned end)
{
    return g_rand_int_range(generator, 0, end);
}

static StbImageShape some_shape(void)
{
    return (StbImageShape){ 1 + below(MAX_SIDE), 1 + below(MAX_SIDE),
                            below(3) };
}

/* It has exactly the memory that it asks for, so ASan sees any overrun. */
static StbImage noise(StbImageShape shape)
{
    size_t size = stb_image_bytes(shape);
    uint8_t *bytes = g_malloc(size);

    for (size_t i = 0; i < size; i++) {
        bytes[i] = g_rand_int(generator);
    }
    g_ptr_array_add(memory, bytes);
    return stb_image_at(bytes, shape);
}

static double box_mean(const StbImage *image, StbAxis across, StbAxis down,
                       unsigned x, unsigned y)
{
    double sum = 0;

    x = MIN(x, (image->shape.width >> across.shrink) - 1) << across.shrink;
    y = MIN(y, (image->shape.height >> down.shrink) - 1) << down.shrink;
    for (int j = 0; j < 1 << down.shrink; j++) {
        for (int i = 0; i < 1 << across.shrink; i++) {
            sum += SAMPLE(*image, 0, x + i, y + j);
        }
    }
    return sum / (1 << (across.shrink + down.shrink));
}

/* Each of the three stages rounds once. */
static void scaling_follows_its_formula(void)
{
    StbAxis across = { below(3), below(2 * STB_STEP_ONE) };
    StbAxis down = { below(3), below(2 * STB_STEP_ONE) };
    StbImage in = noise(
        (StbImageShape){ 4 + below(MAX_SIDE), 4 + below(MAX_SIDE), below(3) });
    StbImage out = noise(some_shape());

    stb_image_scale(&out, &in, across, down);
    for (unsigned y = 0; y < out.shape.height; y++) {
        for (unsigned x = 0; x < out.shape.width; x++) {
            double u, fu = modf(x * across.step / 8192.0, &u);
            double v, fv = modf(y * down.step / 8192.0, &v), exact = 0;

            for (int j = 0; j < 2; j++) {
                for (int i = 0; i < 2; i++) {
                    exact += (i ? fu : 1 - fu) * (j ? fv : 1 - fv) *
                             box_mean(&in, across, down, u + i, v + j);
                }
            }
            g_assert_cmpfloat_with_epsilon(SAMPLE(out, 0, x, y), exact, 1.501);
        }
    }
}

/* The padding is noise, so none of it may reach a sample. */
static void a_flat_picture_stays_flat(void)
{
    StbImage in = noise(some_shape()), out = noise(some_shape());

    EACH_SAMPLE(in, { SAMPLE(in, i, x, y) = 50 + 70 * i; });
    stb_image_scale(&out, &in, (StbAxis){ below(3), below(2 * STB_STEP_ONE) },
                    (StbAxis){ below(3), below(2 * STB_STEP_ONE) });
    EACH_SAMPLE(out,
                { g_assert_cmpint(SAMPLE(out, i, x, y), ==, 50 + 70 * i); });
}

static void unity_scaling_is_exact(void)
{
    const StbAxis unity = { 0, STB_STEP_ONE };
    StbImage in = noise(some_shape()), out = noise(in.shape);

    stb_image_scale(&out, &in, unity, unity);
    EACH_SAMPLE(in, {
        g_assert_cmpint(SAMPLE(out, i, x, y), ==, SAMPLE(in, i, x, y));
    });
}

static void transposed_and_mirrored_is_turned(void)
{
    StbImageShape shape = some_shape();
    StbImage in, out;

    shape.sampling = below(2) ? STB_SAMPLING_444 : STB_SAMPLING_420;
    in = noise(shape);
    out = noise((StbImageShape){ shape.height, shape.width, shape.sampling });
    stb_image_transpose(&out, &in);
    stb_image_mirror(&out);
    EACH_SAMPLE(in, {
        g_assert_cmpint(SAMPLE(out, i, in.planes[i].height - 1 - y, x), ==,
                        SAMPLE(in, i, x, y));
    });
}

static void a_still_picture_is_woven(void)
{
    StbImageShape shape = some_shape();
    StbImage both[] = { noise(shape), noise(shape) }, out;
    bool bottom = below(2);
    StbFields fields = { below(2) ? &both[bottom] : NULL, &both[!bottom],
                         &both[bottom], &both[!bottom], bottom };

    shape.height *= 2;
    out = noise(shape);
    stb_image_deinterlace(&out, &fields, below(3));
    EACH_SAMPLE(out, {
        g_assert_cmpint(SAMPLE(out, i, x, y), ==,
                        SAMPLE(both[y % 2], i, x, y / 2));
    });
}

/* After a cut, or with one field, a slope is continued between the rows. */
static void motion_is_interpolated(void)
{
    StbImageShape shape = { 1 + below(MAX_SIDE), 20, STB_SAMPLING_422 };
    StbImage current = noise(shape), dark = noise(shape), light = noise(shape);
    StbFields fields = { .current = &current, .bottom = below(2) };
    StbImage out = noise((StbImageShape){ shape.width, 40, shape.sampling });

    EACH_SAMPLE(current, {
        SAMPLE(current, i, x, y) = 10 + x + 3 * (2 * y + fields.bottom);
        SAMPLE(dark, i, x, y) = 0;
        SAMPLE(light, i, x, y) = 255;
    });
    if (below(2)) {
        fields.previous = &dark;
        fields.next = &light;
    }
    stb_image_deinterlace(&out, &fields, below(3));
    EACH_SAMPLE(out, {
        if (y >= 3 && y < 37) {
            g_assert_cmpint(SAMPLE(out, i, x, y), ==, 10 + x + 3 * y);
        }
    });
}

static void test_property(gconstpointer data)
{
    generator = g_rand_new_with_seed(1);
    for (int round = 0; round < ROUNDS; round++) {
        memory = g_ptr_array_new_with_free_func(g_free);
        ((Property *)data)();
        g_ptr_array_unref(memory);
    }
    g_rand_free(generator);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
#define ADD(name) g_test_add_data_func("/image/" #name, name, test_property)
    ADD(scaling_follows_its_formula);
    ADD(a_flat_picture_stays_flat);
    ADD(unity_scaling_is_exact);
    ADD(transposed_and_mirrored_is_turned);
    ADD(a_still_picture_is_woven);
    ADD(motion_is_interpolated);
    return g_test_run();
}
