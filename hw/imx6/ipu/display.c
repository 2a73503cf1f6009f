/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The display interfaces: their modes, and what happens between two frames. */
#include "stb/compat.h"
#include "stb/snapshot.h"
#include "idmac.h"

/* The DI's counters of active lines and pixels. Interlacing adds one to each.
 */
#define DISPLAY_LINE_COUNTER 4
#define DISPLAY_PIXEL_COUNTER 5

static const unsigned display_channels[IPU_PLANES] = {
    [IPU_PLANE_BACKGROUND] = 23, [IPU_PLANE_BACKGROUND_ALPHA] = 51,
    [IPU_PLANE_FOREGROUND] = 27, [IPU_PLANE_FOREGROUND_ALPHA] = 31,
    [IPU_PLANE_DIRECT] = 28,
};

static bool display_fed_by(const StbIpuDisplay *display, uint32_t conf)
{
    return FIELD_EX32(conf, DC_WR_CH_CONF, PROG_CHAN_TYP) &&
           FIELD_EX32(conf, DC_WR_CH_CONF, PROG_DI_ID) == display->index;
}

static unsigned display_count(const StbIpuDisplay *display, unsigned counter)
{
    const uint32_t *regs = display->ipu->out.di[display->index];

    return extract32(ipu_half(&regs[R_DI_STP_REP], counter - 1), 0,
                     DI_STP_REP_BITS);
}

static StbIpuMode display_mode(const StbIpuDisplay *display)
{
    const StbIpu *s = display->ipu;
    bool from_dp = display_fed_by(display, s->out.dc[R_DC_WR_CH_CONF_5]);
    uint32_t conf = s->out.dc[from_dp ? R_DC_WR_CH_CONF_5 : R_DC_WR_CH_CONF_1];
    bool interlaced = FIELD_EX32(conf, DC_WR_CH_CONF, FIELD_MODE);
    unsigned width = display_count(display, DISPLAY_PIXEL_COUNTER + interlaced);
    unsigned height = display_count(display, DISPLAY_LINE_COUNTER + interlaced)
                      << interlaced;
    unsigned running =
        FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, DI_EN) &
        FIELD_EX32(s->cm[R_IPU_DISP_GEN], IPU_DISP_GEN, DI_COUNTER_RELEASE);
    bool pal = height == stb_raster_625.picture_rows ||
               height == stb_raster_625.picture_rows / 2;

    if (!(running & BIT(display->index)) || !width || !height ||
        !FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, DC_EN) ||
        !display_fed_by(display, conf)) {
        return (StbIpuMode){ 0 };
    }
    return (StbIpuMode){ &stb_standards[pal ? STB_PAL : STB_NTSC],
                         MIN(width, IPU_MAX_WIDTH), height, from_dp };
}

static bool display_shows(const StbIpuDisplay *display, StbIpuPlane plane)
{
    return display->mode.standard &&
           display->mode.from_dp == (plane != IPU_PLANE_DIRECT) &&
           stb_ipu_channel_enabled(display->ipu, display_channels[plane]);
}

/* Copies the DP's shadow registers, if the guest has asked for it by now. */
static void display_load_dp(StbIpu *s, bool new_frame)
{
    uint32_t *reg = &s->cm[R_IPU_SRM_PRI2];
    unsigned when = FIELD_EX32(*reg, IPU_SRM_PRI2, DP_S_SRM_MODE);

    if (when == SRM_NEVER || (when != SRM_NOW && !new_frame)) {
        return;
    }
    if (s->out.dp[R_DP_COM_CONF] & ~s->out.dp_active[R_DP_COM_CONF] &
        R_DP_COM_CONF_GAMMA_EN_MASK) {
        ipu_unimplemented("the DP's gamma correction");
    }
    memcpy(s->out.dp_active, s->out.dp, sizeof(s->out.dp_active));
    if (when != SRM_EVERY_FRAME) {
        *reg = FIELD_DP32(*reg, IPU_SRM_PRI2, DP_S_SRM_MODE, SRM_NEVER);
    }
}

/*
 * Pixels are read only if somebody looks at them. What the guest is told must
 * not depend on that, so the first and the last row stand for the buffer here.
 */
static void display_check_plane(StbIpu *s, StbIpuPlane plane)
{
    StbIpuFrame *frame = &s->out.planes[plane];
    const StbIpuLayout *layout = &frame->layout;
    uint8_t byte;

    if (!stb_ipu_displayable(layout) && plane != IPU_PLANE_BACKGROUND_ALPHA &&
        plane != IPU_PLANE_FOREGROUND_ALPHA) {
        ipu_unimplemented("channel %u: display with PFS %u and this BPP",
                          display_channels[plane], layout->format);
    }
    if (!stb_ipu_dma_read(layout->base, &byte, 1) ||
        !stb_ipu_dma_read(stb_ipu_row(layout, layout->height - 1).base, &byte,
                          1)) {
        stb_ipu_frame_fail(s, display_channels[plane], frame, IPU_INT_AXIR_ERR);
    }
}

static void display_begin_frame(StbIpuDisplay *display)
{
    int64_t period = display->mode.standard->raster->field_ticks;
    StbIpu *s = display->ipu;

    display->revision++;
    for (int plane = 0; plane < IPU_PLANES; plane++) {
        if (display_shows(display, plane)) {
            /* With no new buffer ready, the current one is shown again. */
            stb_ipu_next_buffer(s, display_channels[plane]);
            stb_ipu_frame_begin(s, display_channels[plane],
                                &s->out.planes[plane]);
            display_check_plane(s, plane);
        }
    }
    if (display->mode.from_dp) {
        display_load_dp(s, true);
        stb_ipu_interrupt(s, IPU_INT_DP_SF_START);
    }
    stb_ipu_interrupt(s, IPU_INT_VSYNC_PRE + display->index);
    timer_mod(&display->timer,
              stb_tick_to_ns((stb_now() / period + 1) * period));
}

static void display_end_frame(void *opaque)
{
    StbIpuDisplay *display = opaque;
    StbIpu *s = display->ipu;

    for (int plane = 0; plane < IPU_PLANES; plane++) {
        if (display_shows(display, plane) && s->out.planes[plane].active) {
            stb_ipu_interrupt(s, IPU_INT_EOF + display_channels[plane]);
        }
    }
    stb_ipu_interrupt(s, display->mode.from_dp ? IPU_INT_DP_SF_END
                                               : IPU_INT_DC_FC_1);
    display_begin_frame(display);
}

static void display_update_mode(StbIpuDisplay *display)
{
    const StbStandard *before = display->mode.standard;

    display->mode = display_mode(display);
    display->revision++;
    if (display->mode.standard == before) {
        return;
    }
    stb_trace(&stb_ipu_trace_frame, "DI%u shows %ux%u", display->index,
              display->mode.width, display->mode.height);
    if (display->mode.standard) {
        display_begin_frame(display);
    } else {
        timer_del(&display->timer);
    }
    notifier_list_notify(&display->listeners, NULL);
}

void stb_ipu_display_update(StbIpu *s)
{
    display_load_dp(s, false);
    for (int i = 0; i < IPU_DIS; i++) {
        display_update_mode(&s->out.displays[i]);
    }
    for (int plane = 0; plane < IPU_PLANES; plane++) {
        s->out.planes[plane].active &=
            display_shows(&s->out.displays[0], plane) ||
            display_shows(&s->out.displays[1], plane);
    }
}

void stb_ipu_display_reset(StbIpu *s)
{
    memset(s->out.planes, 0, sizeof(s->out.planes));
    memset(s->out.dp_active, 0, sizeof(s->out.dp_active));
    stb_ipu_display_update(s);
}

void stb_ipu_display_init(StbIpu *s)
{
    for (int i = 0; i < IPU_DIS; i++) {
        StbIpuDisplay *display = &s->out.displays[i];

        display->ipu = s;
        display->index = i;
        timer_init_ns(&display->timer, QEMU_CLOCK_VIRTUAL, display_end_frame,
                      display);
        notifier_list_init(&display->listeners);
    }
}

/* The registers come earlier in the snapshot. */
static int display_post_load(void *opaque, int version)
{
    StbIpuDisplay *display = opaque;

    display->mode = display_mode(display);
    display->revision++;
    notifier_list_notify(&display->listeners, display);
    if (timer_pending(&display->timer) != (display->mode.standard != NULL)) {
        timer_del(&display->timer);
        return stb_snapshot_refuse(TYPE_STB_IPU,
                                   "the frame timer of DI%u does not match its "
                                   "registers",
                                   display->index);
    }
    return 0;
}

const VMStateDescription vmstate_stb_ipu_display = {
    .name = "stb-ipu/display",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = display_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_TIMER(timer, StbIpuDisplay),
            VMSTATE_END_OF_LIST(),
        },
};

static bool display_output_needed(void *opaque)
{
    return false;
}

const VMStateDescription vmstate_stb_ipu_output = {
    .name = "stb-ipu/output",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = display_output_needed,
    .fields = (VMStateField[]){ VMSTATE_END_OF_LIST() },
};
