/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A display's pixels: planes are unpacked, converted and combined as in the
 * display processor. A pixel here is 0xAARRGGBB, or alpha, Y, Cb and Cr.
 */
#include "stb/compat.h"
#include "stb/picture.h"
#include "idmac.h"

#define DP_COLOURS 3
#define DP_ALPHA_SHIFT 24
#define DP_OPAQUE 0xff000000U
#define DP_MAX_PIXEL_BYTES 4

/* An offset is in 64ths of a coefficient's unit, which is 2^-(6 + scale). */
#define DP_CSC_SHIFT 6
/* A slope of the gamma curve is its rise over this many levels. */
#define DP_GAMMA_STEP 32

QEMU_BUILD_BUG_ON(IPU_MAX_WIDTH != STB_DIGITAL_MAX_WIDTH);

#define DP_GET(s, reg, field)                                                  \
    FIELD_EX32((s)->out.dp_active[R_DP_##reg], DP_##reg, field)

/* Where a component is in a pixel here: alpha is the last, but on top. */
static unsigned dp_shift(unsigned component)
{
    return component < DP_COLOURS ? 16 - 8 * component : DP_ALPHA_SHIFT;
}

static void dp_read(uint32_t address, uint8_t *bytes, size_t size)
{
    if (!stb_ipu_dma_read(address, bytes, size)) {
        memset(bytes, 0, size);
    }
}

/* Widens a component to 8 bits by repeating it. Offsets count from bit 31. */
STB_VECTORISED
static void dp_unpack_component(uint32_t *restrict pixels,
                                const uint32_t *restrict words, size_t count,
                                unsigned offset, unsigned bits, unsigned shift)
{
    uint32_t repeat = MAKE_64BIT_MASK(0, 24) / MAKE_64BIT_MASK(0, bits);

    for (size_t x = 0; x < count; x++) {
        pixels[x] |=
            (words[x] << offset >> (32 - bits)) * repeat >> 16 << shift;
    }
}

/* It reads up to three bytes beyond the last pixel, and drops them. */
STB_VECTORISED
static void dp_align(uint32_t *restrict words, const uint8_t *restrict bytes,
                     size_t count, size_t size)
{
    for (size_t x = 0; x < count; x++) {
        words[x] = (uint32_t)ldl_le_p(&bytes[x * size]) << (32 - 8 * size);
    }
}

static void dp_fetch_rgb(const StbIpuLayout *layout, const StbIpuRow *at,
                         uint32_t *pixels)
{
    uint8_t bytes[IPU_MAX_WIDTH * DP_MAX_PIXEL_BYTES];
    uint32_t words[IPU_MAX_WIDTH];
    size_t size = layout->pixel_bytes;

    dp_read(at->base, bytes, layout->width * size);
    dp_align(words, bytes, layout->width, size);
    memset(pixels, 0, layout->width * sizeof(*pixels));
    for (int i = 0; i < IPU_COMPONENTS; i++) {
        dp_unpack_component(pixels, words, layout->width, layout->offset[i],
                            layout->bits[i], dp_shift(i));
    }
}

/* Chroma is repeated, not interpolated. */
static void dp_fetch_yuv(const StbIpuLayout *layout, const StbIpuRow *at,
                         uint32_t *pixels)
{
    uint8_t first[2 * IPU_MAX_WIDTH], second[2][IPU_MAX_WIDTH];
    const uint8_t *luma = first, *cb = second[0], *cr = second[1];
    size_t pairs = DIV_ROUND_UP(layout->width, 2);
    size_t luma_step = 1, chroma_step = 1;
    unsigned format = layout->format;
    bool halved = format != IPU_PFS_PLANAR_444;

    if (format >= IPU_PFS_YUYV) {
        bool luma_first = format == IPU_PFS_YUYV || format == IPU_PFS_YVYU;
        bool cr_first = format == IPU_PFS_YVYU || format == IPU_PFS_VYUY;

        dp_read(at->base, first, pairs * IPU_PAIR_BYTES);
        luma = &first[!luma_first];
        cb = &first[luma_first + 2 * cr_first];
        cr = &first[luma_first + 2 * !cr_first];
        luma_step = 2;
        chroma_step = IPU_PAIR_BYTES;
    } else if (format >= IPU_PFS_SEMIPLANAR_422) {
        dp_read(at->base, first, layout->width);
        dp_read(at->chroma[0], second[0], 2 * pairs);
        cr = cb + 1;
        chroma_step = 2;
    } else {
        dp_read(at->base, first, layout->width);
        dp_read(at->chroma[0], second[0], halved ? pairs : layout->width);
        dp_read(at->chroma[1], second[1], halved ? pairs : layout->width);
    }
    for (size_t x = 0; x < layout->width; x++) {
        size_t chroma = (x >> halved) * chroma_step;

        pixels[x] = DP_OPAQUE | luma[x * luma_step] << 16 | cb[chroma] << 8 |
                    cr[chroma];
    }
}

/* Finds a row of the screen in a plane, if the plane has it. */
static bool dp_locate(const StbIpuFrame *frame, unsigned y, StbIpuRow *at)
{
    const StbIpuLayout *layout = &frame->layout;

    if (!frame->active || frame->failed || y >= layout->height) {
        return false;
    }
    if (layout->interlaced) {
        y = y / 2 + y % 2 * DIV_ROUND_UP(layout->height, 2);
    }
    *at = stb_ipu_row(layout, y);
    return true;
}

static void dp_fetch_alpha(const StbIpuFrame *frame, unsigned y,
                           uint32_t *pixels, size_t count)
{
    uint8_t alpha[IPU_MAX_WIDTH];
    StbIpuRow at;

    if (dp_locate(frame, y, &at)) {
        count = MIN(count, frame->layout.width);
        dp_read(at.base, alpha, count);
        for (size_t x = 0; x < count; x++) {
            pixels[x] = deposit32(pixels[x], DP_ALPHA_SHIFT, 8, alpha[x]);
        }
    }
}

/* Returns how many pixels the plane has in this row. */
static size_t dp_fetch(const StbIpu *s, StbIpuPlane plane, unsigned y,
                       uint32_t *pixels)
{
    const StbIpuLayout *layout = &s->out.planes[plane].layout;
    StbIpuRow at;

    if (!dp_locate(&s->out.planes[plane], y, &at) ||
        !stb_ipu_displayable(layout)) {
        return 0;
    }
    if (layout->format == IPU_PFS_RGB) {
        dp_fetch_rgb(layout, &at, pixels);
    } else {
        dp_fetch_yuv(layout, &at, pixels);
    }
    if (layout->separate_alpha && plane != IPU_PLANE_DIRECT) {
        dp_fetch_alpha(&s->out.planes[plane + 1], y, pixels, layout->width);
    }
    return layout->width;
}

/* Adds one row of the matrix to the output. */
STB_VECTORISED
static void dp_convert_component(uint32_t *restrict out,
                                 const uint32_t *restrict in, size_t count,
                                 const uint32_t *csc, unsigned row)
{
    uint16_t last = ipu_half(csc, DP_COLOURS * DP_COLOURS + row);
    unsigned scale = DP_CSC_SHIFT + FIELD_EX32(last, DP_CSC, S);
    int32_t offset =
        FIELD_SEX32(last, DP_CSC, B) * (1 << DP_CSC_SHIFT) + (1 << (scale - 1));
    unsigned shift = dp_shift(row);
    int32_t a[DP_COLOURS];

    for (int i = 0; i < DP_COLOURS; i++) {
        a[i] = FIELD_SEX32(ipu_half(csc, DP_COLOURS * row + i), DP_CSC, A);
    }
    for (size_t x = 0; x < count; x++) {
        int32_t sum = offset + a[0] * (uint8_t)(in[x] >> 16) +
                      a[1] * (uint8_t)(in[x] >> 8) + a[2] * (uint8_t)in[x];

        out[x] |= CLAMP(sum >> scale, 0, UINT8_MAX) << shift;
    }
}

/* Converts the pixels if the converter is in this place. */
static void dp_convert(const StbIpu *s, unsigned place, uint32_t *pixels,
                       size_t count)
{
    uint32_t in[IPU_MAX_WIDTH];

    if (DP_GET(s, COM_CONF, CSC_DEF) != place) {
        return;
    }
    for (size_t x = 0; x < count; x++) {
        in[x] = pixels[x];
        pixels[x] &= DP_OPAQUE;
    }
    for (int row = 0; row < DP_COLOURS; row++) {
        dp_convert_component(pixels, in, count, &s->out.dp_active[R_DP_CSC],
                             row);
    }
}

/* Alpha and the colour key belong to the plane that GWSEL calls graphic. */
STB_VECTORISED
static void dp_combine(const StbIpu *s, uint32_t *restrict back,
                       const uint32_t *restrict front, size_t count)
{
    bool front_graphic = DP_GET(s, COM_CONF, GWSEL);
    bool global = DP_GET(s, COM_CONF, GWAM);
    uint32_t global_alpha = DP_GET(s, GRAPH_WIND_CTRL, GWAV);
    uint32_t key = DP_GET(s, COM_CONF, GWCKE) ? DP_GET(s, GRAPH_WIND_CTRL, GWCK)
                                              : DP_OPAQUE;

    for (size_t x = 0; x < count; x++) {
        uint32_t graphic = front_graphic ? front[x] : back[x];
        uint32_t video = front_graphic ? back[x] : front[x];
        uint32_t alpha = global ? global_alpha : graphic >> DP_ALPHA_SHIFT;
        uint32_t mixed = 0;

        alpha = (graphic & ~DP_OPAQUE) == key ? 0 : alpha;
        for (int shift = 0; shift < DP_ALPHA_SHIFT; shift += 8) {
            uint32_t sum = alpha * (uint8_t)(graphic >> shift) +
                           (UINT8_MAX - alpha) * (uint8_t)(video >> shift);

            mixed |= (sum + UINT8_MAX / 2) / UINT8_MAX << shift;
        }
        back[x] = mixed;
    }
}

static void dp_add_foreground(const StbIpu *s, unsigned y, uint32_t *pixels,
                              size_t width)
{
    unsigned left = DP_GET(s, FG_POS, FGXP), top = DP_GET(s, FG_POS, FGYP);
    uint32_t front[IPU_MAX_WIDTH];
    size_t count;

    if (DP_GET(s, COM_CONF, FG_EN) && y >= top && left < width) {
        count = dp_fetch(s, IPU_PLANE_FOREGROUND, y - top, front);
        count = MIN(count, width - left);
        dp_convert(s, DP_CSC_FOREGROUND, front, count);
        dp_combine(s, &pixels[left], front, count);
    }
}

/*
 * The curve is 16 straight pieces. The first five end at 2, 4, 8, 16 and 32 and
 * count from 0; the others are 32 wide and count from their own start.
 */
static uint8_t dp_gamma(const uint32_t *regs, unsigned level)
{
    bool low = level < DP_GAMMA_STEP;
    unsigned piece = low ? 31 - clz32(level | 1) : 4 + level / DP_GAMMA_STEP;
    int start = FIELD_SEX32(ipu_half(&regs[R_DP_GAMMA_C], piece), DP_GAMMA, C);
    unsigned slope =
        extract32(regs[R_DP_GAMMA_S + piece / 4], piece % 4 * 8, 8);
    int value = start + (int)(slope * (level % DP_GAMMA_STEP) / DP_GAMMA_STEP);

    return CLAMP(value, 0, UINT8_MAX);
}

static void dp_correct_gamma(const StbIpu *s, uint32_t *pixels, size_t count)
{
    int components = DP_GET(s, COM_CONF, GAMMA_YUV_EN) ? 1 : DP_COLOURS;
    uint8_t curve[UINT8_MAX + 1];

    if (!DP_GET(s, COM_CONF, GAMMA_EN)) {
        return;
    }
    for (unsigned level = 0; level <= UINT8_MAX; level++) {
        curve[level] = dp_gamma(s->out.dp_active, level);
    }
    for (int i = 0; i < components; i++) {
        int shift = (int)dp_shift(i);

        for (size_t x = 0; x < count; x++) {
            pixels[x] = deposit32(pixels[x], shift, 8,
                                  curve[extract32(pixels[x], shift, 8)]);
        }
    }
}

size_t stb_ipu_display_row(const StbIpuDisplay *display, unsigned y,
                           uint32_t *pixels)
{
    const StbIpuMode *mode = &display->mode;
    const StbIpu *s = display->ipu;
    size_t count = dp_fetch(
        s, mode->from_dp ? IPU_PLANE_BACKGROUND : IPU_PLANE_DIRECT, y, pixels);

    if (mode->from_dp) {
        dp_convert(s, DP_CSC_BACKGROUND, pixels, count);
        dp_add_foreground(s, y, pixels, count);
        dp_convert(s, DP_CSC_COMBINED, pixels, count);
        dp_correct_gamma(s, pixels, count);
    }
    if (count < mode->width) {
        memset(&pixels[count], 0, (mode->width - count) * sizeof(*pixels));
    }
    return mode->width;
}
