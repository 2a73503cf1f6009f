/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Scaling in two stages: a box filter by powers of 2, then a bilinear one. */
#include "image-kernels.h"
#include <string.h>

#define SCALE_ONE (1 << IMAGE_WEIGHT_BITS)

/* One direction of one plane. Positions are in samples after shrinking. */
typedef struct ScaleAxis {
    unsigned shrink;
    unsigned size; /* after shrinking */
    int32_t start, step;
} ScaleAxis;

/* A plane's rows after shrinking. The last even and the last odd are kept. */
typedef struct ScaleRows {
    const StbImageKernels *kernels;
    const StbPlane *plane;
    ScaleAxis across, down;
    int kept[2];
    uint8_t rows[2][STB_IMAGE_MAX_SIZE];
} ScaleRows;

/* Either side may have half as many samples as luma, perhaps between two. */
static ScaleAxis scale_axis(StbAxis axis, unsigned size, bool in_halved,
                            bool out_halved, bool midway)
{
    int32_t step = axis.step << (IMAGE_WEIGHT_BITS - STB_STEP_BITS);
    int32_t start = midway * (out_halved * step - in_halved * SCALE_ONE) / 2;

    while (!(size >> axis.shrink)) {
        axis.shrink--;
    }
    return (ScaleAxis){ .shrink = axis.shrink,
                        .size = size >> axis.shrink,
                        .start = start >> in_halved,
                        .step = step << out_halved >> in_halved };
}

static int32_t scale_position(const ScaleAxis *axis, unsigned n)
{
    return image_within(axis->start + (int64_t)axis->step * n,
                        (axis->size - 1) * SCALE_ONE + 1);
}

static const uint8_t *scale_row(ScaleRows *s, unsigned y)
{
    const uint8_t *in = stb_plane_row(s->plane, y << s->down.shrink);

    if (!s->across.shrink && !s->down.shrink) {
        return in;
    }
    if (s->kept[y % 2] != y) {
        s->kept[y % 2] = y;
        s->kernels->shrink(s->rows[y % 2], in, s->plane->stride,
                           image_count(s->across.size), s->across.shrink,
                           s->down.shrink);
    }
    return s->rows[y % 2];
}

static void scale_row_at(ScaleRows *s, uint8_t *out, int32_t position,
                         size_t count)
{
    const uint8_t *above = scale_row(s, position / SCALE_ONE);

    if (position % SCALE_ONE) {
        s->kernels->mix(out, above, scale_row(s, position / SCALE_ONE + 1),
                        count, position % SCALE_ONE);
    } else {
        memcpy(out, above, count);
    }
}

static void scale_plane(const StbPlane *out, const StbPlane *in,
                        ScaleAxis across, ScaleAxis down)
{
    ScaleRows s = { stb_image_kernels(), in, across, down, { -1, -1 } };
    bool same_columns = across.step == SCALE_ONE && out->width <= across.size;
    uint8_t row[STB_IMAGE_MAX_SIZE + IMAGE_SLACK] = { 0 };
    StbTaps taps = { .steep = across.step > 2 * SCALE_ONE };

    for (size_t x = 0; x < out->stride; x++) {
        taps.index[x] = scale_position(&across, x) / SCALE_ONE;
        taps.weight[x] = scale_position(&across, x) % SCALE_ONE;
    }
    for (unsigned y = 0; y < out->height; y++) {
        int32_t position = scale_position(&down, y);

        if (same_columns) {
            scale_row_at(&s, stb_plane_row(out, y), position, out->stride);
        } else {
            scale_row_at(&s, row, position, image_count(across.size));
            s.kernels->resize(stb_plane_row(out, y), row, out->stride, &taps);
        }
    }
}

void stb_image_scale(const StbImage *out, const StbImage *in, StbAxis across,
                     StbAxis down)
{
    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        StbSampling from = i ? in->shape.sampling : STB_SAMPLING_444;
        StbSampling to = i ? out->shape.sampling : STB_SAMPLING_444;
        const StbPlane *plane = &in->planes[i];

        scale_plane(&out->planes[i], plane,
                    scale_axis(across, plane->width, from != STB_SAMPLING_444,
                               to != STB_SAMPLING_444, false),
                    scale_axis(down, plane->height, from == STB_SAMPLING_420,
                               to == STB_SAMPLING_420, true));
    }
}
