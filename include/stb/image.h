/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Pictures of 8-bit planes, and what an image converter and a deinterlacer do
 * to them. The caller owns all memory. No output may overlap an input.
 */
#ifndef STB_IMAGE_H
#define STB_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define STB_IMAGE_MAX_SIZE 4096 /* in each direction */
#define STB_IMAGE_PLANES 3      /* Y, Cb and Cr, or red, green and blue */

/* Its memory has padding after each row and after the last, of no meaning. */
typedef struct StbPlane {
    uint8_t *data;
    size_t stride;
    unsigned width, height;
} StbPlane;

/*
 * Halved chroma lies on the even columns, and midway between two rows, as in
 * MPEG-2. RGB is 4:4:4.
 */
typedef enum StbSampling {
    STB_SAMPLING_444,
    STB_SAMPLING_422,
    STB_SAMPLING_420,
} StbSampling;

typedef struct StbImageShape {
    unsigned width, height; /* from 1 to STB_IMAGE_MAX_SIZE */
    StbSampling sampling;
} StbImageShape;

typedef struct StbImage {
    StbImageShape shape;
    StbPlane planes[STB_IMAGE_PLANES];
} StbImage;

static inline uint8_t *stb_plane_row(const StbPlane *plane, size_t y)
{
    return plane->data + y * plane->stride;
}

/* image.c */

size_t stb_image_bytes(StbImageShape shape);
/* Lays an image out in stb_image_bytes() of memory, and leaves that as it is.
 */
StbImage stb_image_at(uint8_t *memory, StbImageShape shape);

/* Exchanges left and right. */
void stb_image_mirror(const StbImage *image);
/* Exchanges rows and columns. Both are 4:4:4, or both 4:2:0. */
void stb_image_transpose(const StbImage *out, const StbImage *in);

/* Each output is (row . input + offset) >> shift, rounded and limited. */
typedef struct StbMatrix {
    int16_t weights[STB_IMAGE_PLANES][STB_IMAGE_PLANES];
    int32_t offsets[STB_IMAGE_PLANES];
    unsigned shift;   /* from 1 to 15 */
    bool video_range; /* the limits are BT.601's, not 0 and 255 */
} StbMatrix;

/* These take 4:4:4, and planes of one size. */
void stb_image_convert(const StbImage *image, const StbMatrix *matrix);
/* Clears alpha wherever the image has the colour 0xRRGGBB. */
void stb_image_key(const StbPlane *alpha, const StbImage *image,
                   uint32_t colour);
/* An alpha of 255 shows the front alone. */
void stb_image_blend(const StbImage *back, const StbImage *front,
                     const StbPlane *alpha);

/* scale.c */

#define STB_STEP_BITS 13
#define STB_STEP_ONE (1 << STB_STEP_BITS)
#define STB_MAX_SHRINK 2

/*
 * First each run of 2^shrink pixels becomes its mean. Then output n is
 * interpolated linearly at n * step of those, and the last one repeats.
 */
typedef struct StbAxis {
    unsigned shrink;
    unsigned step; /* below 2 * STB_STEP_ONE */
} StbAxis;

/* The two may differ in their sampling too. */
void stb_image_scale(const StbImage *out, const StbImage *in, StbAxis across,
                     StbAxis down);

/* deinterlace.c */

/* How much motion to expect. More gives up the other fields' detail sooner. */
typedef enum StbMotion {
    STB_MOTION_LOW,
    STB_MOTION_MEDIUM,
    STB_MOTION_HIGH,
} StbMotion;

/* Fields that follow each other in time, all of one shape. */
typedef struct StbFields {
    const StbImage *earlier;  /* before the previous one; may be NULL */
    const StbImage *previous; /* NULL, with next, to use current alone */
    const StbImage *current;
    const StbImage *next;
    bool bottom; /* current has the odd rows of the frame */
} StbFields;

/*
 * Makes the frame of the current field's moment. It has the fields' width and
 * sampling, and at most twice their height.
 */
void stb_image_deinterlace(const StbImage *out, const StbFields *fields,
                           StbMotion motion);

/* packing.c */

/* Room for any row of packed pixels, with what may be touched after it. */
#define STB_PACKED_BYTES (4 * STB_IMAGE_MAX_SIZE + 16)

/* A part of a little-endian pixel. Its offset counts from the top bit. */
typedef struct StbComponent {
    uint8_t bits;   /* from 1 to 8 */
    uint8_t offset; /* below 32 */
} StbComponent;

typedef struct StbPixelFormat {
    unsigned bytes; /* from 1 to 4 */
    StbComponent components[STB_IMAGE_PLANES];
} StbPixelFormat;

/* The order of packed 4:2:2. All false is Cb Y Cr Y. */
typedef struct StbPairOrder {
    bool luma_first;
    bool cr_first;
} StbPairOrder;

/* Each moves row y, from or to STB_PACKED_BYTES of memory. */

/* Narrow components are widened by repeating their bits. */
void stb_unpack_component(const StbPlane *plane, unsigned y,
                          const uint8_t *packed, unsigned bytes,
                          StbComponent component);
/* Bits that belong to no component are set, so a pixel is opaque. */
void stb_pack_pixels(uint8_t *packed, const StbImage *image, unsigned y,
                     const StbPixelFormat *format);
void stb_unpack_pairs(const StbImage *image, unsigned y, const uint8_t *packed,
                      StbPairOrder order);
void stb_pack_pairs(uint8_t *packed, const StbImage *image, unsigned y,
                    StbPairOrder order);
/* Cb and Cr in turn. Here y is a row of the chroma planes. */
void stb_unpack_chroma(const StbImage *image, unsigned y,
                       const uint8_t *packed);
void stb_pack_chroma(uint8_t *packed, const StbImage *image, unsigned y);

#endif
