/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The direct way from a CSI to the image converter, which may lead through the
 * deinterlacer. Rows are collected, and a picture is processed with its last.
 */
#include "stb/compat.h"
#include "idmac.h"

#define DIRECT_MAX_FIELD_ROWS (STB_IMAGE_MAX_SIZE / IPU_DIRECT_FIELDS)
/* The deinterlacer starts when it has a field and both of its neighbours. */
#define DIRECT_LEAST_FIELDS 3
#define DIRECT_VDIC_SKIP (IPU_TASKS - 1)

static StbImageShape direct_shape(const StbIpuDirect *d)
{
    return (StbImageShape){ d->width, d->rows, STB_SAMPLING_422 };
}

static unsigned direct_max_rows(bool by_field)
{
    return by_field ? DIRECT_MAX_FIELD_ROWS : STB_IMAGE_MAX_SIZE;
}

static size_t direct_size(const StbIpuDirect *d)
{
    return stb_image_bytes(direct_shape(d)) *
           (d->by_field ? IPU_DIRECT_FIELDS : 1);
}

/* Room for the largest pictures. The host backs only the part that is used. */
static void direct_allocate(StbIpuDirect *d)
{
    const StbIpuDirect largest = { .by_field = true,
                                   .width = IPU_MAX_WIDTH,
                                   .rows = DIRECT_MAX_FIELD_ROWS };

    d->memory = d->memory ?: g_malloc(direct_size(&largest));
}

/* The place in the ring of the field that came this many before the newest. */
static unsigned direct_slot(const StbIpuDirect *d, unsigned age)
{
    return d->by_field ? (d->newest - age) % IPU_DIRECT_FIELDS : 0;
}

static StbImage direct_picture(const StbIpuDirect *d, unsigned age)
{
    StbImageShape shape = direct_shape(d);

    return stb_image_at(
        d->memory + direct_slot(d, age) * stb_image_bytes(shape), shape);
}

static bool direct_selected(const StbIpu *s, unsigned csi)
{
    return FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, CSI_SEL) == csi;
}

/* The channels of a task, unless it takes its frames from memory. */
static uint64_t direct_channels(const StbIpu *s, StbIpuTask task)
{
    if (FIELD_EX32(s->proc.ic[R_IC_CONF], IC_CONF, RWS_EN)) {
        return task == IPU_TASK_VIEWFINDER ? stb_ipu_ic_bypass(s) : 0;
    }
    if (task == IPU_TASK_VIEWFINDER &&
        stb_ipu_channel_enabled(s, IPU_CH_PRP_IN)) {
        return 0;
    }
    return stb_ipu_ic_channels(s, task);
}

static unsigned direct_output(uint64_t channels, StbIpuTask task)
{
    return ipu_in_set(channels, IPU_CH_IC_BYPASS) ? IPU_CH_IC_BYPASS
                                                  : IPU_CH_IC_OUT + task;
}

static void direct_report_damage(StbIpu *s)
{
    for (int task = IPU_TASK_ENCODER; task <= IPU_TASK_VIEWFINDER; task++) {
        uint64_t channels = direct_channels(s, task);

        if (channels) {
            stb_ipu_interrupt(s,
                              IPU_INT_NFB4EOF + direct_output(channels, task));
        }
    }
}

/* Steps through one pattern of IPU_SKIP. Returns whether to drop this frame. */
static bool direct_skips(StbIpu *s, unsigned which)
{
    uint32_t bits = s->cm[R_IPU_SKIP] >> 8 * which;
    uint8_t *phase = &s->proc.direct.skip_phase[which];
    bool vdic = which == DIRECT_VDIC_SKIP;
    unsigned last = vdic ? FIELD_EX32(bits, IPU_SKIP_VDI, MAX_RATIO)
                         : FIELD_EX32(bits, IPU_SKIP_IC, MAX_RATIO);
    unsigned pattern = vdic ? FIELD_EX32(bits, IPU_SKIP_VDI, PATTERN)
                            : FIELD_EX32(bits, IPU_SKIP_IC, PATTERN);

    if (*phase > last) {
        *phase = 0;
    }
    return pattern & BIT((*phase)++);
}

static bool direct_free(const StbIpu *s, uint64_t channels, unsigned output)
{
    return !(channels & s->proc.job) && stb_ipu_buffer_ready(s, output);
}

/* The channels of the tasks that take this frame. */
static uint64_t direct_takers(StbIpu *s)
{
    uint64_t takers = 0;

    for (int task = IPU_TASK_ENCODER; task <= IPU_TASK_VIEWFINDER; task++) {
        uint64_t channels = direct_channels(s, task);
        unsigned output = direct_output(channels, task);

        if (!channels || direct_skips(s, task)) {
            continue;
        }
        if (direct_free(s, channels, output)) {
            takers |= channels;
        } else {
            stb_trace(&stb_ipu_trace_frame,
                      "channel %u loses a frame: no buffer is ready", output);
            stb_ipu_interrupt(s, IPU_INT_IC_ENC_FRM_LOST - task);
        }
    }
    return takers;
}

/* The frame of the field before the newest. */
static StbImage direct_deinterlace(StbIpu *s)
{
    const StbIpuDirect *d = &s->proc.direct;
    bool second = d->second[direct_slot(d, 1)];
    StbImage pictures[IPU_DIRECT_FIELDS];
    StbFields fields = {
        .current = &pictures[1],
        .bottom =
            second ^ FIELD_EX32(s->proc.vdic[R_VDI_C], VDI_C, TOP_FIELD_AUTO),
    };

    for (int age = 0; age < IPU_DIRECT_FIELDS; age++) {
        pictures[age] = direct_picture(d, age);
    }
    if (d->second[direct_slot(d, 0)] != second &&
        d->second[direct_slot(d, 2)] != second) {
        fields.next = &pictures[0];
        fields.previous = &pictures[2];
        if (d->fields == IPU_DIRECT_FIELDS &&
            d->second[direct_slot(d, 3)] == second) {
            fields.earlier = &pictures[3];
        }
    }
    return stb_ipu_vdic_filter(s, &fields);
}

static void direct_complete(StbIpu *s)
{
    const uint64_t recent = BIT_ULL(IPU_CH_VDI_RECENT);
    StbIpuDirect *d = &s->proc.direct;
    StbImage picture = direct_picture(d, 0);
    uint64_t channels;

    d->due = 0;
    if (d->by_field && direct_free(s, recent, IPU_CH_VDI_RECENT)) {
        stb_ipu_transfers_begin(s, recent);
        stb_ipu_store(s, IPU_CH_VDI_RECENT, &picture);
        stb_ipu_transfers_end(s, recent);
    }
    if (d->by_field && (d->fields < DIRECT_LEAST_FIELDS ||
                        direct_skips(s, DIRECT_VDIC_SKIP))) {
        return;
    }
    channels = direct_takers(s);
    if (channels) {
        picture = d->by_field ? direct_deinterlace(s) : picture;
        stb_ipu_transfers_begin(s, channels);
        stb_ipu_ic_convert(s, channels, &picture);
        stb_ipu_transfers_end(s, channels);
    }
}

/* Starts afresh if pictures of another kind are to come. */
static void direct_expect(StbIpuDirect *d, bool by_field, unsigned width,
                          unsigned rows)
{
    rows = MIN(rows, direct_max_rows(by_field));
    if (d->by_field != by_field || d->width != width || d->rows != rows) {
        *d = (StbIpuDirect){ by_field, width, rows, .memory = d->memory };
        d->size = direct_size(d);
        direct_allocate(d);
        memset(d->memory, 0, d->size);
    }
}

void stb_ipu_direct_field(StbIpu *s, unsigned csi, bool second,
                          const StbIpuWindow *window)
{
    bool by_field = stb_ipu_vdic_from_csi(s);
    unsigned both = window->rows[0] + window->rows[1];
    StbIpuDirect *d = &s->proc.direct;

    if (!direct_selected(s, csi) || (second && !by_field)) {
        return;
    }
    /* As with the SMFC, a short picture still ends, and is marked. */
    if (d->due) {
        direct_report_damage(s);
        direct_complete(s);
    }
    if (!window->width ||
        (FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, IC_INPUT) && !by_field)) {
        return;
    }
    direct_expect(d, by_field, window->width,
                  by_field ? window->rows[0] : both);
    d->row = 0;
    d->due = MIN(by_field ? window->rows[second] : both, d->rows);
    d->newest = (d->newest + 1) % IPU_DIRECT_FIELDS;
    d->second[d->newest] = second;
    d->fields = MIN(d->fields + 1, IPU_DIRECT_FIELDS);
}

void stb_ipu_direct_row(StbIpu *s, unsigned csi, const uint8_t *pixels)
{
    StbIpuDirect *d = &s->proc.direct;

    if (direct_selected(s, csi) && d->row < d->due) {
        StbImage picture = direct_picture(d, 0);

        stb_unpack_pairs(&picture, d->row++, pixels, (StbPairOrder){ 0 });
        if (d->row == d->due) {
            direct_complete(s);
        }
    }
}

void stb_ipu_direct_overlong(StbIpu *s, unsigned csi)
{
    if (direct_selected(s, csi) && s->proc.direct.size) {
        direct_report_damage(s);
    }
}

void stb_ipu_direct_restart(StbIpu *s, unsigned csi)
{
    if (direct_selected(s, csi)) {
        s->proc.direct = (StbIpuDirect){ .memory = s->proc.direct.memory };
    }
}

static int direct_pre_load(void *opaque)
{
    direct_allocate(opaque);
    return 0;
}

/* A state that is refused is also dropped, since the machine may run on. */
static bool direct_possible(void *opaque, int version)
{
    StbIpuDirect *d = opaque;
    bool idle = !d->size && !d->width && !d->due;

    if (idle || (d->width && d->width <= IPU_MAX_WIDTH && d->rows &&
                 d->rows <= direct_max_rows(d->by_field) && d->due <= d->rows &&
                 d->size == direct_size(d))) {
        return true;
    }
    *d = (StbIpuDirect){ .memory = d->memory };
    return false;
}

const VMStateDescription vmstate_stb_ipu_direct = {
    .name = "stb-ipu/direct",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = direct_pre_load,
    .fields =
        (VMStateField[]){
            VMSTATE_BOOL(by_field, StbIpuDirect),
            VMSTATE_UINT16(width, StbIpuDirect),
            VMSTATE_UINT16(rows, StbIpuDirect),
            VMSTATE_UINT16(row, StbIpuDirect),
            VMSTATE_UINT16(due, StbIpuDirect),
            VMSTATE_UINT8(newest, StbIpuDirect),
            VMSTATE_UINT8(fields, StbIpuDirect),
            VMSTATE_BOOL_ARRAY(second, StbIpuDirect, IPU_DIRECT_FIELDS),
            VMSTATE_UINT8_ARRAY(skip_phase, StbIpuDirect, IPU_TASKS),
            VMSTATE_UINT32(size, StbIpuDirect),
            VMSTATE_VALIDATE("the size of a CSI's picture", direct_possible),
            VMSTATE_VBUFFER_UINT32(memory, StbIpuDirect, 0, NULL, size),
            VMSTATE_END_OF_LIST(),
        },
};
