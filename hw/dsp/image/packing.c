/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between an image's planes and rows of packed pixels. */
#include "image-kernels.h"

static uint8_t *packing_row(const StbImage *image, unsigned plane, unsigned y)
{
    return stb_plane_row(&image->planes[plane], y);
}

void stb_unpack_component(const StbPlane *plane, unsigned y,
                          const uint8_t *packed, unsigned bytes,
                          StbComponent component)
{
    stb_image_kernels()->unpack(stb_plane_row(plane, y), packed, plane->stride,
                                bytes, component);
}

void stb_pack_pixels(uint8_t *packed, const StbImage *image, unsigned y,
                     const StbPixelFormat *format)
{
    const uint8_t *rows[] = { packing_row(image, 0, y),
                              packing_row(image, 1, y),
                              packing_row(image, 2, y) };

    stb_image_kernels()->pack(packed, rows, image->planes[0].stride, format);
}

static void packing_split_chroma(const StbImage *image, unsigned y,
                                 const uint8_t *chroma, bool cr_first)
{
    stb_image_kernels()->split(packing_row(image, 1 + cr_first, y),
                               packing_row(image, 2 - cr_first, y), chroma,
                               image->planes[1].stride);
}

static void packing_merge_chroma(uint8_t *chroma, const StbImage *image,
                                 unsigned y, bool cr_first)
{
    stb_image_kernels()->merge(chroma, packing_row(image, 1 + cr_first, y),
                               packing_row(image, 2 - cr_first, y),
                               image->planes[1].stride);
}

void stb_unpack_pairs(const StbImage *image, unsigned y, const uint8_t *packed,
                      StbPairOrder order)
{
    uint8_t chroma[STB_IMAGE_MAX_SIZE] = { 0 };
    uint8_t *luma = packing_row(image, 0, y);

    stb_image_kernels()->split(order.luma_first ? luma : chroma,
                               order.luma_first ? chroma : luma, packed,
                               image->planes[0].stride);
    packing_split_chroma(image, y, chroma, order.cr_first);
}

void stb_pack_pairs(uint8_t *packed, const StbImage *image, unsigned y,
                    StbPairOrder order)
{
    uint8_t chroma[STB_IMAGE_MAX_SIZE];
    const uint8_t *luma = packing_row(image, 0, y);

    packing_merge_chroma(chroma, image, y, order.cr_first);
    stb_image_kernels()->merge(packed, order.luma_first ? luma : chroma,
                               order.luma_first ? chroma : luma,
                               image->planes[0].stride);
}

void stb_unpack_chroma(const StbImage *image, unsigned y, const uint8_t *packed)
{
    packing_split_chroma(image, y, packed, false);
}

void stb_pack_chroma(uint8_t *packed, const StbImage *image, unsigned y)
{
    packing_merge_chroma(packed, image, y, false);
}
