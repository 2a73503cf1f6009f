/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The image converter. A task scales a frame, converts its colours and lays
 * graphics over it. The rotator turns and flips a frame that is in memory.
 */
#include "stb/compat.h"
#include "idmac.h"

/* A coefficient is in units of 2^(scale - 9), and an offset in 64 of those. */
#define IC_CSC_SHIFT 9
#define IC_CSC_OFFSET_UNIT 64

static const struct {
    uint8_t graphics, alpha; /* channels; 0 if the task cannot combine */
    uint16_t matrix[2];      /* offsets in the TPM: for video, for graphics */
    uint8_t rotator_bit;     /* in the task's byte of IC_CONF */
} ic_tasks[IPU_TASKS] = {
    [IPU_TASK_ENCODER] = { 0, 0, { 0x2008 }, 2 },
    [IPU_TASK_VIEWFINDER] = { 14, 17, { 0x4028, 0x4040 }, 4 },
    [IPU_TASK_POST_PROCESSOR] = { 15, 18, { 0x6060, 0x6078 }, 4 },
};

static uint32_t ic_task_conf(const StbIpu *s, StbIpuTask task)
{
    return extract32(s->proc.ic[R_IC_CONF], 8 * task, 8);
}

static bool ic_enabled(const StbIpu *s)
{
    return FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, IC_EN);
}

uint64_t stb_ipu_ic_channels(const StbIpu *s, StbIpuTask task)
{
    uint32_t conf = ic_task_conf(s, task);
    uint64_t channels = BIT_ULL(IPU_CH_IC_OUT + task);

    if (!ic_enabled(s) || !FIELD_EX32(conf, IC_TASK, EN) ||
        !stb_ipu_channel_enabled(s, IPU_CH_IC_OUT + task)) {
        return 0;
    }
    if (ic_tasks[task].graphics && FIELD_EX32(conf, IC_TASK, CMB)) {
        channels |= BIT_ULL(ic_tasks[task].graphics);
        if (stb_ipu_channel_enabled(s, ic_tasks[task].alpha)) {
            channels |= BIT_ULL(ic_tasks[task].alpha);
        }
    }
    return channels;
}

uint64_t stb_ipu_ic_bypass(const StbIpu *s)
{
    return ic_enabled(s) &&
                   FIELD_EX32(s->proc.ic[R_IC_CONF], IC_CONF, RWS_EN) &&
                   stb_ipu_channel_enabled(s, IPU_CH_IC_BYPASS)
               ? BIT_ULL(IPU_CH_IC_BYPASS)
               : 0;
}

static StbMatrix ic_matrix(const StbIpu *s, unsigned offset)
{
    /* The row and column of the three coefficients in each 64-bit word. */
    static const uint8_t places[STB_IMAGE_PLANES][3][2] = {
        { { 2, 2 }, { 1, 1 }, { 0, 0 } },
        { { 2, 0 }, { 1, 0 }, { 0, 1 } },
        { { 2, 1 }, { 1, 2 }, { 0, 2 } },
    };
    const uint32_t *words = &s->proc.tpm[offset / 4];
    StbMatrix matrix = {
        .shift = IC_CSC_SHIFT - FIELD_EX32(words[1], IC_CSC_HIGH, SCALE),
        .video_range = FIELD_EX32(words[1], IC_CSC_HIGH, SAT_MODE),
    };

    for (int i = 0; i < STB_IMAGE_PLANES; i++) {
        uint64_t word = (uint64_t)words[2 * i + 1] << 32 | words[2 * i];

        for (int k = 0; k < 3; k++) {
            matrix.weights[places[i][k][0]][places[i][k][1]] =
                sextract64(word, k * IC_CSC_WEIGHT_BITS, IC_CSC_WEIGHT_BITS);
        }
        matrix.offsets[i] =
            sextract64(word, 3 * IC_CSC_WEIGHT_BITS, IC_CSC_OFFSET_BITS) *
            IC_CSC_OFFSET_UNIT;
    }
    return matrix;
}

static StbAxis ic_axis(uint16_t coefficients)
{
    StbAxis axis = { FIELD_EX32(coefficients, IC_RSC, DS_R),
                     FIELD_EX32(coefficients, IC_RSC, RS_R) };

    if (axis.shrink > STB_MAX_SHRINK) {
        ipu_guest_error("the IC cannot downsize by 8");
        axis.shrink = STB_MAX_SHRINK;
    }
    return axis;
}

static StbImageShape ic_result_shape(const StbIpu *s, StbIpuTask task)
{
    unsigned channel = IPU_CH_IC_OUT + task, at = task * IC_SIZE_BITS;
    StbImageShape shape = stb_ipu_shape(&s->proc.frames[channel].layout);
    unsigned width = extract32(s->proc.ic[R_IC_IDMAC_3], at, IC_SIZE_BITS) + 1;
    unsigned height = extract32(s->proc.ic[R_IC_IDMAC_2], at, IC_SIZE_BITS) + 1;

    if (shape.width > width || shape.height > height) {
        ipu_guest_error("channel %u: FW and FH are for %ux%u, but IC_IDMAC_3 "
                        "and 2 for %ux%u",
                        channel, shape.width, shape.height, width, height);
    }
    shape.width = MIN(shape.width, BIT(IC_SIZE_BITS));
    shape.height = MIN(shape.height, BIT(IC_SIZE_BITS));
    return shape;
}

static StbImage ic_load_layer(StbIpu *s, unsigned channel, StbIpuScratch room,
                              StbImageShape shape)
{
    StbImage layer = stb_ipu_load(s, channel, IPU_SCRATCH_LAYER);

    return stb_ipu_reshape(s, room, &layer, shape);
}

/* Reads one component of a channel's pixels, as if it were their red. */
static StbPlane ic_load_alpha(StbIpu *s, unsigned channel, StbComponent alpha,
                              StbImageShape shape)
{
    StbIpuLayout *layout = &s->proc.frames[channel].layout;

    layout->format = IPU_PFS_RGB;
    layout->bits[0] = alpha.bits;
    layout->offset[0] = alpha.offset;
    return ic_load_layer(s, channel, IPU_SCRATCH_ALPHA, shape).planes[0];
}

static StbPlane ic_alpha(StbIpu *s, StbIpuTask task, uint64_t channels,
                         StbImageShape shape)
{
    bool global = FIELD_EX32(s->proc.ic[R_IC_CONF], IC_CONF, IC_GLB_LOC_A);
    unsigned graphics = ic_tasks[task].graphics, alpha = ic_tasks[task].alpha;
    const StbIpuLayout *layout = &s->proc.frames[graphics].layout;
    uint8_t level = s->proc.ic[R_IC_CMBP_1] >> 8 * (task - IPU_TASK_VIEWFINDER);
    StbPlane plane;

    if (!global && ipu_in_set(channels, alpha)) {
        return ic_load_alpha(s, alpha, (StbComponent){ 8, 0 }, shape);
    }
    if (!global && layout->format == IPU_PFS_RGB) {
        return ic_load_alpha(
            s, graphics, (StbComponent){ layout->bits[3], layout->offset[3] },
            shape);
    }
    plane = stb_ipu_scratch(s, IPU_SCRATCH_ALPHA, shape).planes[0];
    memset(plane.data, global ? level : UINT8_MAX, plane.stride * plane.height);
    return plane;
}

static void ic_combine(StbIpu *s, StbIpuTask task, uint64_t channels,
                       const StbImage *video)
{
    StbImage graphics = ic_load_layer(s, ic_tasks[task].graphics,
                                      IPU_SCRATCH_GRAPHICS, video->shape);
    StbPlane alpha = ic_alpha(s, task, channels, video->shape);

    if (FIELD_EX32(s->proc.ic[R_IC_CONF], IC_CONF, IC_KEY_COLOR_EN)) {
        stb_image_key(&alpha, &graphics,
                      FIELD_EX32(s->proc.ic[R_IC_CMBP_2], IC_CMBP_2, KEY));
    }
    if (FIELD_EX32(ic_task_conf(s, task), IC_TASK, CSC2)) {
        StbMatrix matrix = ic_matrix(s, ic_tasks[task].matrix[1]);

        stb_image_convert(&graphics, &matrix);
    }
    stb_image_blend(video, &graphics, &alpha);
}

static void ic_run(StbIpu *s, StbIpuTask task, uint64_t channels,
                   const StbImage *image)
{
    bool convert = FIELD_EX32(ic_task_conf(s, task), IC_TASK, CSC1);
    bool combine = ic_tasks[task].graphics &&
                   ipu_in_set(channels, ic_tasks[task].graphics);
    const uint32_t *coefficients = &s->proc.ic[R_IC_RSC + task];
    StbImageShape shape = ic_result_shape(s, task);
    StbImage result;

    if (convert || combine) {
        shape.sampling = STB_SAMPLING_444;
    }
    result = stb_ipu_scratch(s, IPU_SCRATCH_RESULT, shape);
    stb_image_scale(&result, image, ic_axis(ipu_half(coefficients, 0)),
                    ic_axis(ipu_half(coefficients, 1)));
    if (convert) {
        StbMatrix matrix = ic_matrix(s, ic_tasks[task].matrix[0]);

        stb_image_convert(&result, &matrix);
    }
    if (combine) {
        ic_combine(s, task, channels, &result);
    }
    stb_ipu_store(s, IPU_CH_IC_OUT + task, &result);
}

void stb_ipu_ic_convert(StbIpu *s, uint64_t channels, const StbImage *image)
{
    if (ipu_in_set(channels, IPU_CH_IC_BYPASS)) {
        stb_ipu_store(s, IPU_CH_IC_BYPASS, image);
    }
    for (int task = 0; task < IPU_TASKS; task++) {
        if (ipu_in_set(channels, IPU_CH_IC_OUT + task)) {
            ic_run(s, task, channels, image);
        }
    }
}

uint64_t stb_ipu_rotator_channels(const StbIpu *s, StbIpuTask task)
{
    if (!FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, IRT_EN) ||
        !(ic_task_conf(s, task) & BIT(ic_tasks[task].rotator_bit))) {
        return 0;
    }
    return BIT_ULL(IPU_CH_ROT_IN + task) | BIT_ULL(IPU_CH_ROT_OUT + task);
}

/*
 * The input channel says what to do: a quarter turn clockwise, and then the
 * flips. That turn is a transposition and a mirror.
 */
void stb_ipu_rotate(StbIpu *s, StbIpuTask task)
{
    StbIpuLayout *from = &s->proc.frames[IPU_CH_ROT_IN + task].layout;
    StbIpuLayout *to = &s->proc.frames[IPU_CH_ROT_OUT + task].layout;
    StbImage image, turned;

    to->mirrored ^= from->mirrored ^ from->turned;
    to->upside_down ^= from->upside_down;
    from->mirrored = from->upside_down = false;
    image = stb_ipu_load(s, IPU_CH_ROT_IN + task, IPU_SCRATCH_INPUT);
    if (from->turned) {
        StbImageShape shape = image.shape;

        if (shape.sampling == STB_SAMPLING_422) {
            shape.sampling = STB_SAMPLING_444;
            image = stb_ipu_reshape(s, IPU_SCRATCH_LAYER, &image, shape);
        }
        turned = stb_ipu_scratch(
            s, IPU_SCRATCH_RESULT,
            (StbImageShape){ shape.height, shape.width, shape.sampling });
        stb_image_transpose(&turned, &image);
        image = turned;
    }
    stb_ipu_store(s, IPU_CH_ROT_OUT + task, &image);
}
