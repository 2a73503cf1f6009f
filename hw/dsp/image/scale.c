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

/* A plane's rows, shrunk and resized. The last even and odd ones are kept. */
typedef struct ScaleRows {
    const StbImageKernels *kernels;
    const StbPlane *plane;
    ScaleAxis across, down;
    size_t count;      /* of each result */
    bool same_columns; /* so there is nothing to resize */
    StbTaps taps;
    int kept[2];
    uint8_t shrunk[STB_IMAGE_MAX_SIZE + IMAGE_SLACK];
    uint8_t rows[2][STB_IMAGE_MAX_SIZE];
} ScaleRows;

/* Either side may have half as many samples as luma, perhaps between two. */
static ScaleAxis scale_axis(StbAxis axis, unsigned size, bool in_halved,
                            bool out_halved, bool midway)
{
    int32_t step = axis.step << (IMAGE_WEIGHT_BITS - STB_STEP_BITS);
    int32_t start = midway * (out_halved * step - in_halved * SCALE_ONE) / 2;

    while (axis.shrink && !(size >> axis.shrink)) {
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
    bool shrink = s->across.shrink || s->down.shrink;
    uint8_t *row = s->rows[y % 2];

    if (!shrink && s->same_columns) {
        return in;
    }
    if (s->kept[y % 2] == y) {
        return row;
    }
    s->kept[y % 2] = y;
    if (shrink) {
        s->kernels->shrink(s->same_columns ? row : s->shrunk, in,
                           s->plane->stride, image_count(s->across.size),
                           s->across.shrink, s->down.shrink);
    }
    if (!s->same_columns) {
        s->kernels->resize(row, shrink ? s->shrunk : in, s->count, &s->taps);
    }
    return row;
}

static void scale_plane(const StbPlane *out, const StbPlane *in,
                        ScaleAxis across, ScaleAxis down)
{
    ScaleRows s = {
        .kernels = stb_image_kernels(),
        .plane = in,
        .across = across,
        .down = down,
        .count = out->stride,
        .same_columns = across.step == SCALE_ONE && out->width <= across.size,
        .taps.steep = across.step > 2 * SCALE_ONE,
        .kept = { -1, -1 },
    };

    for (size_t x = 0; x < s.count; x++) {
        s.taps.index[x] = scale_position(&across, x) / SCALE_ONE;
        s.taps.weight[x] = scale_position(&across, x) % SCALE_ONE;
    }
    for (unsigned y = 0; y < out->height; y++) {
        unsigned above = scale_position(&down, y) / SCALE_ONE;
        int16_t weight = scale_position(&down, y) % SCALE_ONE;

        if (weight) {
            s.kernels->mix(stb_plane_row(out, y), scale_row(&s, above),
                           scale_row(&s, above + 1), s.count, weight);
        } else {
            memcpy(stb_plane_row(out, y), scale_row(&s, above), s.count);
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
