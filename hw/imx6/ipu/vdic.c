/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The video deinterlacer: its settings, and its way from memory. */
#include "stb/compat.h"
#include "idmac.h"

#define VDIC_GET(s, field) FIELD_EX32((s)->proc.vdic[R_VDI_C], VDI_C, field)

static bool vdic_takes(const StbIpu *s, unsigned source)
{
    return FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, VDI_EN) &&
           FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, IC_INPUT) &&
           FIELD_EX32(s->cm[R_IPU_FS_PROC_FLOW1], IPU_FS_PROC_FLOW1,
                      VDI_SRC_SEL) == source;
}

static StbMotion vdic_motion(const StbIpu *s)
{
    switch (VDIC_GET(s, MOT_SEL)) {
    case VDI_MOTION_LOW:
        return STB_MOTION_LOW;
    case VDI_MOTION_MEDIUM:
        return STB_MOTION_MEDIUM;
    default:
        return STB_MOTION_HIGH;
    }
}

bool stb_ipu_vdic_from_csi(const StbIpu *s)
{
    return vdic_takes(s, VDI_SOURCE_CSI);
}

uint64_t stb_ipu_vdic_channels(const StbIpu *s)
{
    if (!vdic_takes(s, VDI_SOURCE_MEMORY)) {
        return 0;
    }
    if (vdic_motion(s) == STB_MOTION_HIGH) {
        return BIT_ULL(IPU_CH_VDI_CURRENT);
    }
    return BIT_ULL(IPU_CH_VDI_PREVIOUS) | BIT_ULL(IPU_CH_VDI_CURRENT) |
           BIT_ULL(IPU_CH_VDI_NEXT);
}

StbImage stb_ipu_vdic_filter(StbIpu *s, const StbFields *fields)
{
    uint32_t size = s->proc.vdic[R_VDI_FSIZE];
    unsigned width = FIELD_EX32(size, VDI_FSIZE, WIDTH) + 1;
    unsigned height = FIELD_EX32(size, VDI_FSIZE, HEIGHT) + 1;
    StbImageShape shape = fields->current->shape;
    StbImage frame;

    if (width != shape.width || DIV_ROUND_UP(height, 2) != shape.height) {
        ipu_guest_error("VDI_FSIZE is for frames of %ux%u, but a field has "
                        "%ux%u",
                        width, height, shape.width, shape.height);
    }
    shape.height = MIN(2 * shape.height, STB_IMAGE_MAX_SIZE);
    frame = stb_ipu_scratch(s, IPU_SCRATCH_PROGRESSIVE, shape);
    stb_image_deinterlace(&frame, fields, vdic_motion(s));
    return frame;
}

/*
 * With three fields, NXP's driver and Linux's give VDI_TOP_FIELD_MAN opposite
 * meanings. So where the current field is woven with a neighbour in one frame,
 * their addresses say which is on top.
 */
static bool vdic_bottom_of_three(const StbIpu *s)
{
    const StbIpuFrame *frames = s->proc.frames;
    const StbIpuLayout *current = &frames[IPU_CH_VDI_CURRENT].layout;

    for (int i = IPU_CH_VDI_PREVIOUS; i <= IPU_CH_VDI_NEXT; i += 2) {
        if (frames[i].layout.base + current->stride / 2 == current->base) {
            return true;
        }
        if (current->base + current->stride / 2 == frames[i].layout.base) {
            return false;
        }
    }
    return VDIC_GET(s, TOP_FIELD_MAN);
}

static bool vdic_alike(const StbImage *a, const StbImage *b)
{
    return a->shape.width == b->shape.width &&
           a->shape.height == b->shape.height &&
           a->shape.sampling == b->shape.sampling;
}

StbImage stb_ipu_vdic_from_memory(StbIpu *s, uint64_t channels)
{
    StbImage current = stb_ipu_load(s, IPU_CH_VDI_CURRENT, IPU_SCRATCH_INPUT);
    StbFields fields = { .current = &current,
                         .bottom = VDIC_GET(s, TOP_FIELD_MAN) };
    StbImage previous, next;

    if (ipu_in_set(channels, IPU_CH_VDI_PREVIOUS)) {
        previous = stb_ipu_load(s, IPU_CH_VDI_PREVIOUS, IPU_SCRATCH_PREVIOUS);
        next = stb_ipu_load(s, IPU_CH_VDI_NEXT, IPU_SCRATCH_NEXT);
        if (vdic_alike(&previous, &current) && vdic_alike(&next, &current)) {
            fields.previous = &previous;
            fields.next = &next;
            fields.bottom = vdic_bottom_of_three(s);
        } else {
            ipu_guest_error("channels 8, 9 and 10 differ in size or sampling");
        }
    }
    return stb_ipu_vdic_filter(s, &fields);
}
