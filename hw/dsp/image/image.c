/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An image's place in memory, and the operations that keep its size. */
#include "image-kernels.h"
#include <string.h>

static StbPlane image_plane(StbImageShape shape, unsigned plane)
{
    bool narrow = plane && shape.sampling != STB_SAMPLING_444;
    bool low = plane && shape.sampling == STB_SAMPLING_420;
    unsigned width = (shape.width + narrow) >> narrow;

    return (StbPlane){ .stride = image_count(width),
                       .width = width,
                       .height = (shape.height + low) >> low };
}

/*
 * Transposition touches whole groups of rows, and shrinking reads a group of
 * boxes where the row has room for one.
 */
static size_t image_plane_bytes(StbPlane plane)
{
    return plane.stride * image_count(plane.height) +
           (IMAGE_GROUP << STB_MAX_SHRINK);
}

size_t stb_image_bytes(StbImageShape shape)
{
    return image_plane_bytes(image_plane(shape, 0)) +
           2 * image_plane_bytes(image_plane(shape, 1));
}

StbImage stb_image_at(uint8_t *memory, StbImageShape shape)
{
    StbImage image = { .shape = shape };

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        image.planes[i] = image_plane(shape, i);
        image.planes[i].data = memory;
        memory += image_plane_bytes(image.planes[i]);
    }
    return image;
}

void stb_image_mirror(const StbImage *image)
{
    const StbImageKernels *kernels = stb_image_kernels();
    uint8_t reversed[STB_IMAGE_MAX_SIZE];

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        const StbPlane *plane = &image->planes[i];

        for (unsigned y = 0; y < plane->height; y++) {
            uint8_t *row = stb_plane_row(plane, y);

            kernels->reverse(reversed, row, plane->stride);
            memcpy(row, &reversed[plane->stride - plane->width], plane->width);
        }
    }
}

void stb_image_transpose(const StbImage *out, const StbImage *in)
{
    const StbImageKernels *kernels = stb_image_kernels();

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        const StbPlane *to = &out->planes[i], *from = &in->planes[i];

        for (unsigned y = 0; y < from->height; y += IMAGE_BLOCK) {
            kernels->transpose(&to->data[y], to->stride, stb_plane_row(from, y),
                               from->stride, from->stride);
        }
    }
}

void stb_image_convert(const StbImage *image, const StbMatrix *matrix)
{
    const StbPlane *planes = image->planes;
    uint8_t *const all[] = { planes[0].data, planes[1].data, planes[2].data };

    stb_image_kernels()->convert(all, planes->stride * planes->height, matrix);
}

void stb_image_key(const StbPlane *alpha, const StbImage *image,
                   uint32_t colour)
{
    const StbPlane *planes = image->planes;
    const uint8_t *all[] = { planes[0].data, planes[1].data, planes[2].data };

    stb_image_kernels()->key(alpha->data, all, alpha->stride * alpha->height,
                             colour);
}

void stb_image_blend(const StbImage *back, const StbImage *front,
                     const StbPlane *alpha)
{
    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        stb_image_kernels()->blend(back->planes[i].data, front->planes[i].data,
                                   alpha->data, alpha->stride * alpha->height);
    }
}
