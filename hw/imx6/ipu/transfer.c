/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The IDMAC's work for the processing side: whole frames, as images. */
#include "stb/compat.h"
#include "idmac.h"

typedef struct Transfer {
    const StbIpuLayout *layout;
    const StbImage *image;
    unsigned width; /* what the image and the layout have in common */
    uint8_t packed[STB_PACKED_BYTES];
} Transfer;

StbImage stb_ipu_scratch(StbIpu *s, StbIpuScratch room, StbImageShape shape)
{
    GByteArray **array = &s->proc.scratch[room];

    *array = g_byte_array_set_size(*array ?: g_byte_array_new(),
                                   stb_image_bytes(shape));
    return stb_image_at((*array)->data, shape);
}

StbImage stb_ipu_reshape(StbIpu *s, StbIpuScratch room, const StbImage *image,
                         StbImageShape shape)
{
    const StbAxis same = { .step = STB_STEP_ONE };
    StbImage copy = stb_ipu_scratch(s, room, shape);

    stb_image_scale(&copy, image, same, same);
    return copy;
}

StbImageShape stb_ipu_shape(const StbIpuLayout *layout)
{
    StbImageShape shape = { MIN(layout->full_width, STB_IMAGE_MAX_SIZE),
                            layout->height, STB_SAMPLING_422 };

    switch (layout->format) {
    case IPU_PFS_PLANAR_444:
    case IPU_PFS_RGB:
        shape.sampling = STB_SAMPLING_444;
        break;
    case IPU_PFS_PLANAR_420:
    case IPU_PFS_SEMIPLANAR_420:
        /* In an interlaced scan, rows that share chroma do not go together. */
        shape.sampling =
            layout->interlaced ? STB_SAMPLING_422 : STB_SAMPLING_420;
        break;
    default:
        break;
    }
    return shape;
}

static StbPixelFormat transfer_pixel_format(const StbIpuLayout *layout)
{
    StbPixelFormat format = { .bytes = layout->pixel_bytes };

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        format.components[i] =
            (StbComponent){ layout->bits[i], layout->offset[i] };
    }
    return format;
}

static StbPairOrder transfer_pair_order(unsigned format)
{
    return (StbPairOrder){
        .luma_first = format == IPU_PFS_YUYV || format == IPU_PFS_YVYU,
        .cr_first = format == IPU_PFS_YVYU || format == IPU_PFS_VYUY,
    };
}

static bool transfer_semiplanar(unsigned format)
{
    return format == IPU_PFS_SEMIPLANAR_422 || format == IPU_PFS_SEMIPLANAR_420;
}

static unsigned transfer_chroma_width(const Transfer *t)
{
    return t->image->shape.sampling == STB_SAMPLING_444
               ? t->width
               : DIV_ROUND_UP(t->width, 2);
}

/* Which row of the image's chroma goes with row y, or -1 for none. */
static int transfer_chroma_row(const Transfer *t, unsigned y)
{
    if (t->image->shape.sampling != STB_SAMPLING_420) {
        return y;
    }
    return y % 2 ? -1 : (int)y / 2;
}

static bool transfer_read_planes(Transfer *t, const StbIpuRow *at, unsigned y)
{
    const StbPlane *planes = t->image->planes;
    unsigned count = transfer_chroma_width(t);
    int row = transfer_chroma_row(t, y);
    bool ok = stb_ipu_dma_read(at->base, stb_plane_row(planes, y), t->width);

    if (row >= 0 && transfer_semiplanar(t->layout->format)) {
        ok &= stb_ipu_dma_read(at->chroma[0], t->packed, 2 * count);
        stb_unpack_chroma(t->image, row, t->packed);
    } else if (row >= 0) {
        for (int i = 0; i < 2; i++) {
            ok &= stb_ipu_dma_read(at->chroma[i],
                                   stb_plane_row(&planes[1 + i], row), count);
        }
    }
    return ok;
}

static bool transfer_read_row(Transfer *t, unsigned y)
{
    StbIpuRow at = stb_ipu_row(t->layout, y);
    bool ok;

    if (t->layout->format == IPU_PFS_RGB) {
        StbPixelFormat format = transfer_pixel_format(t->layout);

        ok = stb_ipu_dma_read(at.base, t->packed, t->width * format.bytes);
        for (int i = 0; i < STB_IMAGE_PLANES; i++) {
            stb_unpack_component(&t->image->planes[i], y, t->packed,
                                 format.bytes, format.components[i]);
        }
    } else if (t->layout->format >= IPU_PFS_YUYV) {
        ok = stb_ipu_dma_read(at.base, t->packed,
                              transfer_chroma_width(t) * IPU_PAIR_BYTES);
        stb_unpack_pairs(t->image, y, t->packed,
                         transfer_pair_order(t->layout->format));
    } else {
        ok = transfer_read_planes(t, &at, y);
    }
    return ok;
}

static bool transfer_write_planes(Transfer *t, const StbIpuRow *at, unsigned y)
{
    const StbPlane *planes = t->image->planes;
    unsigned count = transfer_chroma_width(t);
    int row = transfer_chroma_row(t, y);

    if (!stb_ipu_dma_write(at->base, stb_plane_row(planes, y), t->width)) {
        return false;
    }
    if (row < 0 || (t->layout->interlaced && t->layout->skip_odd_chroma &&
                    at->odd_chroma)) {
        return true;
    }
    if (transfer_semiplanar(t->layout->format)) {
        stb_pack_chroma(t->packed, t->image, row);
        return stb_ipu_dma_write(at->chroma[0], t->packed, 2 * count);
    }
    return stb_ipu_dma_write(at->chroma[0], stb_plane_row(&planes[1], row),
                             count) &&
           stb_ipu_dma_write(at->chroma[1], stb_plane_row(&planes[2], row),
                             count);
}

static bool transfer_write_row(Transfer *t, unsigned y)
{
    StbIpuRow at = stb_ipu_row(t->layout, y);

    if (t->layout->format == IPU_PFS_RGB) {
        StbPixelFormat format = transfer_pixel_format(t->layout);

        stb_pack_pixels(t->packed, t->image, y, &format);
        return stb_ipu_dma_write(at.base, t->packed, t->width * format.bytes);
    }
    if (t->layout->format >= IPU_PFS_YUYV) {
        stb_pack_pairs(t->packed, t->image, y,
                       transfer_pair_order(t->layout->format));
        return stb_ipu_dma_write(at.base, t->packed, 2 * t->width);
    }
    return transfer_write_planes(t, &at, y);
}

static bool transfer_possible(unsigned channel, const StbIpuLayout *layout)
{
    if (!stb_ipu_displayable(layout)) {
        ipu_unimplemented("channel %u: processing with PFS %u and this BPP",
                          channel, layout->format);
        return false;
    }
    return true;
}

StbImage stb_ipu_load(StbIpu *s, unsigned channel, StbIpuScratch room)
{
    StbIpuFrame *frame = &s->proc.frames[channel];
    StbImage image = stb_ipu_scratch(s, room, stb_ipu_shape(&frame->layout));
    Transfer t = { &frame->layout, &image, image.shape.width };
    bool ok = transfer_possible(channel, &frame->layout);

    for (unsigned y = 0; ok && y < image.shape.height; y++) {
        ok = transfer_read_row(&t, y);
        if (!ok) {
            stb_ipu_frame_fail(s, channel, frame, IPU_INT_AXIR_ERR);
        }
    }
    if (!ok) {
        memset(image.planes[0].data, 0, stb_image_bytes(image.shape));
    } else if (frame->layout.mirrored) {
        stb_image_mirror(&image);
    }
    return image;
}

void stb_ipu_store(StbIpu *s, unsigned channel, const StbImage *image)
{
    StbIpuFrame *frame = &s->proc.frames[channel];
    StbImageShape shape = stb_ipu_shape(&frame->layout);
    Transfer t = { &frame->layout, image };
    StbImage copy;

    if (!transfer_possible(channel, &frame->layout)) {
        return;
    }
    t.width = shape.width = MIN(shape.width, image->shape.width);
    shape.height = MIN(shape.height, image->shape.height);
    if (shape.sampling != image->shape.sampling || frame->layout.mirrored) {
        copy = stb_ipu_reshape(s, IPU_SCRATCH_OUTPUT, image, shape);
        t.image = &copy;
        if (frame->layout.mirrored) {
            stb_image_mirror(&copy);
        }
    }
    for (unsigned y = 0; y < shape.height; y++) {
        if (!transfer_write_row(&t, y)) {
            stb_ipu_frame_fail(s, channel, frame, IPU_INT_AXIW_ERR);
            return;
        }
    }
}

void stb_ipu_transfers_begin(StbIpu *s, uint64_t channels)
{
    for (; channels; channels &= channels - 1) {
        unsigned channel = ctz64(channels);

        stb_ipu_next_buffer(s, channel);
        stb_ipu_frame_begin(s, channel, &s->proc.frames[channel]);
    }
}

void stb_ipu_transfers_end(StbIpu *s, uint64_t channels)
{
    for (; channels; channels &= channels - 1) {
        unsigned channel = ctz64(channels);

        stb_trace(&stb_ipu_trace_frame, "channel %u ends", channel);
        stb_ipu_frame_end(s, channel, &s->proc.frames[channel]);
    }
}
