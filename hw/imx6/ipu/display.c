/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The display interfaces: what happens between two frames. */
#include "stb/compat.h"
#include "stb/snapshot.h"
#include "idmac.h"

static const unsigned display_channels[IPU_PLANES] = {
    [IPU_PLANE_BACKGROUND] = 23, [IPU_PLANE_BACKGROUND_ALPHA] = 51,
    [IPU_PLANE_FOREGROUND] = 27, [IPU_PLANE_FOREGROUND_ALPHA] = 31,
    [IPU_PLANE_DIRECT] = 28,
};

static bool display_shows(const StbIpuDisplay *display, StbIpuPlane plane)
{
    return display->mode.height &&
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
    StbIpu *s = display->ipu;
    StbVideoTiming timing;
    int64_t period;

    stb_ipu_display_timing(display, &timing);
    period = timing.frame_ticks;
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
    unsigned before = display->mode.height;

    display->mode = stb_ipu_di_mode(display);
    display->revision++;
    if (display->mode.height == before) {
        return;
    }
    stb_trace(&stb_ipu_trace_frame, "DI%u shows %ux%u", display->index,
              display->mode.width, display->mode.height);
    if (display->mode.height) {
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

const StbIpuDisplay *stb_ipu_display(DeviceState *ipu, unsigned index)
{
    assert(index < IPU_DIS);
    return &STB_IPU(ipu)->out.displays[index];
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

    display->mode = stb_ipu_di_mode(display);
    display->revision++;
    notifier_list_notify(&display->listeners, display);
    /* A snapshot may count an interlaced mode with NXP's counters as off. */
    if (display->mode.interlaced && !timer_pending(&display->timer)) {
        timer_mod(&display->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
    }
    if (timer_pending(&display->timer) != (display->mode.height != 0)) {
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
