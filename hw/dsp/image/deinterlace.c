/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A motion-adaptive deinterlacer. The current field's rows are kept. Each row
 * between them is woven from the fields before and after where nothing moves,
 * and interpolated within the field where much does.
 */
#include "image-kernels.h"
#include <string.h>

static const uint8_t *field_row(const StbImage *field, unsigned plane, int y)
{
    const StbPlane *from = &field->planes[plane];

    return stb_plane_row(from, image_within(y, from->height));
}

/* For row y of the other fields. */
static StbGap deinterlace_gap(const StbFields *fields, unsigned plane, int y,
                              StbMotion motion)
{
    const StbImage *previous = fields->previous ?: fields->current;
    const StbImage *next = fields->next ?: fields->current;
    int above = y - fields->bottom;
    StbGap gap = {
        .in_time = { field_row(previous, plane, y), field_row(next, plane, y) },
        .gain = motion,
        .minimum = fields->previous ? 0 : UINT8_MAX,
    };

    for (int i = 0; i < 4; i++) {
        gap.around[i] = field_row(fields->current, plane, above - 1 + i);
    }
    for (int side = 0; side < 2; side++) {
        const uint8_t **pair = gap.witnesses[side];

        if (fields->earlier) {
            pair[0] = field_row(fields->earlier, plane, above + side);
            pair[1] = gap.around[1 + side];
        } else {
            pair[0] = field_row(previous, plane, y - 1 + 2 * side);
            pair[1] = field_row(next, plane, y - 1 + 2 * side);
        }
    }
    return gap;
}

void stb_image_deinterlace(const StbImage *out, const StbFields *fields,
                           StbMotion motion)
{
    const StbImageKernels *kernels = stb_image_kernels();

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        const StbPlane *plane = &out->planes[i];

        for (unsigned y = 0; y < plane->height; y++) {
            uint8_t *row = stb_plane_row(plane, y);

            if (y % 2 == fields->bottom) {
                memcpy(row, field_row(fields->current, i, y / 2), plane->width);
            } else {
                StbGap gap = deinterlace_gap(fields, i, y / 2, motion);

                kernels->fill_gap(row, &gap, plane->stride);
            }
        }
    }
}
