/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The mode and the frame rate that a display interface's counters describe. */
#include "stb/compat.h"
#include "state.h"

/* A guest's clock can neither flood the host with frames nor stop them. */
#define DI_MIN_FRAME_TICKS (STB_TICK_HZ / 1000)
#define DI_MAX_FRAME_TICKS STB_TICK_HZ
#define DI_PERIOD_UNIT 16
/* Every driver makes the horizontal sync with this counter. */
#define DI_LINE_COUNTER 2

/* Which counters a driver gives the other jobs. */
typedef struct DiCounters {
    unsigned active_lines; /* of one field */
    unsigned active_pixels;
    unsigned frame; /* it counts lines, or half lines if interlaced */
} DiCounters;

static const DiCounters di_progressive = { 4, 5, 3 };
static const DiCounters di_interlaced_mainline = { 5, 6, 1 };
static const DiCounters di_interlaced_nxp = { 5, 8, 3 };

static unsigned di_repeats(const uint32_t *regs, unsigned counter)
{
    return extract32(ipu_half(&regs[R_DI_STP_REP], counter - 1), 0,
                     DI_STP_REP_BITS);
}

/* The counter's period, or 0 if it has none. */
static unsigned di_run(const uint32_t *regs, unsigned counter)
{
    unsigned run =
        FIELD_EX32(regs[R_DI_SW_GEN0 + counter - 1], DI_SW_GEN0, RUN_VALUE_M1);

    return run ? run + 1 : 0;
}

static const DiCounters *di_counters(const uint32_t *regs, bool interlaced)
{
    if (!interlaced) {
        return &di_progressive;
    }
    return di_repeats(regs, di_interlaced_mainline.active_pixels)
               ? &di_interlaced_mainline
               : &di_interlaced_nxp;
}

static bool di_fed_by(const StbIpuDisplay *display, uint32_t conf)
{
    return FIELD_EX32(conf, DC_WR_CH_CONF, PROG_CHAN_TYP) &&
           FIELD_EX32(conf, DC_WR_CH_CONF, PROG_DI_ID) == display->index;
}

StbIpuMode stb_ipu_di_mode(const StbIpuDisplay *display)
{
    const StbIpu *s = display->ipu;
    const uint32_t *regs = s->out.di[display->index];
    bool from_dp = di_fed_by(display, s->out.dc[R_DC_WR_CH_CONF_5]);
    uint32_t conf = s->out.dc[from_dp ? R_DC_WR_CH_CONF_5 : R_DC_WR_CH_CONF_1];
    bool interlaced = FIELD_EX32(conf, DC_WR_CH_CONF, FIELD_MODE);
    const DiCounters *counters = di_counters(regs, interlaced);
    unsigned width = di_repeats(regs, counters->active_pixels);
    unsigned height = di_repeats(regs, counters->active_lines) << interlaced;
    unsigned running =
        FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, DI_EN) &
        FIELD_EX32(s->cm[R_IPU_DISP_GEN], IPU_DISP_GEN, DI_COUNTER_RELEASE);

    if (!(running & BIT(display->index)) || !width || !height ||
        !FIELD_EX32(s->cm[R_IPU_CONF], IPU_CONF, DC_EN) ||
        !di_fed_by(display, conf)) {
        return (StbIpuMode){ 0 };
    }
    return (StbIpuMode){
        .width = MIN(width, IPU_MAX_WIDTH),
        .height = height,
        .total_width = di_run(regs, DI_LINE_COUNTER),
        .total_height = di_run(regs, counters->frame) >> interlaced,
        .interlaced = interlaced,
        .from_dp = from_dp,
    };
}

const StbStandard *stb_ipu_di_standard(const StbIpuMode *mode)
{
    bool pal = mode->height == stb_raster_625.picture_rows ||
               mode->height == stb_raster_625.picture_rows / 2;

    return &stb_standards[pal ? STB_PAL : STB_NTSC];
}

static uint32_t di_pixel_hz(const StbIpuDisplay *display)
{
    const uint32_t *regs = display->ipu->out.di[display->index];
    unsigned unit = SYS_BUS_DEVICE(display->ipu)->mmio[0].addr == IMX6_IPU2;
    unsigned period =
        FIELD_EX32(regs[R_DI_BS_CLKGEN0], DI_BS_CLKGEN0, DISP_CLK_PERIOD);
    uint64_t hz;

    if (period < DI_PERIOD_UNIT) {
        return 0;
    }
    hz = FIELD_EX32(regs[R_DI_GENERAL], DI_GENERAL, DI_CLK_EXT)
             ? stb_ipu_di_hz(unit, display->index)
             : stb_ipu_core_hz(unit);
    return hz * DI_PERIOD_UNIT / period;
}

bool stb_ipu_display_timing(const StbIpuDisplay *display,
                            StbVideoTiming *timing)
{
    const StbIpuMode *mode = &display->mode;
    int64_t pixels = (int64_t)mode->total_width * mode->total_height;
    uint32_t hz = pixels ? di_pixel_hz(display) : 0;
    /* A guest that sets up only the picture's size gets a TV's field rate. */
    int64_t ticks = hz ? (pixels * STB_TICK_HZ + hz / 2) / hz
                       : stb_ipu_di_standard(mode)->raster->field_ticks;

    *timing = (StbVideoTiming){
        .width = mode->width,
        .height = mode->height,
        .lines = mode->total_height,
        .interlaced = mode->interlaced,
        .frame_ticks = CLAMP(ticks, DI_MIN_FRAME_TICKS, DI_MAX_FRAME_TICKS),
        .pixel_hz = hz,
    };
    return mode->height != 0;
}
