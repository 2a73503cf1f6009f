/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a television makes of the signal on HDMI or LVDS. */
#include "monitor.h"

#define AVI_BT601 1
#define AVI_WIDE 2
#define AVI_LIMITED 1
/* The one format of CTA-861's that has the full range by default. */
#define FORMAT_VGA 1

#define FIX(x) ((int32_t)((x) * (1 << STB_MATRIX_SHIFT) + ((x) < 0 ? -.5 : .5)))
#define LUMA_GAIN (255.0 / 219)
#define CHROMA_GAIN (255.0 / 224)
#define BLACK FIX(-16 * LUMA_GAIN)
/* One primary from Cr, Y and Cb. */
#define PRIMARY(cr, cb)                                                        \
    {                                                                          \
        FIX((cr)*CHROMA_GAIN), FIX(LUMA_GAIN), FIX((cb)*CHROMA_GAIN),          \
            BLACK - FIX(128 * ((cr) + (cb)) * CHROMA_GAIN)                     \
    }
#define FROM_YCBCR(kr, kb)                                                     \
    {                                                                          \
        {                                                                      \
            PRIMARY(2 * (1 - (kr)), 0),                                        \
                PRIMARY(-2 * (1 - (kr)) * (kr) / (1 - (kr) - (kb)),            \
                        -2 * (1 - (kb)) * (kb) / (1 - (kr) - (kb))),           \
                PRIMARY(0, 2 * (1 - (kb)))                                     \
        }                                                                      \
    }

/* What gives full-range RGB, with CTA-861's defaults; NULL if that is sent. */
static const StbColourMatrix *digital_matrix(const StbDigitalSignal *signal)
{
    static const StbColourMatrix bt601 = FROM_YCBCR(0.299, 0.114);
    static const StbColourMatrix bt709 = FROM_YCBCR(0.2126, 0.0722);
    static const StbColourMatrix limited = { {
        { FIX(LUMA_GAIN), 0, 0, BLACK },
        { 0, FIX(LUMA_GAIN), 0, BLACK },
        { 0, 0, FIX(LUMA_GAIN), BLACK },
    } };
    const StbAviInfo *avi = &signal->avi;

    if (avi->encoding) {
        bool high = avi->colorimetry ? avi->colorimetry != AVI_BT601
                                     : signal->timing.height > STB_MAX_ROWS;

        return high ? &bt709 : &bt601;
    }
    if (avi->range ? avi->range == AVI_LIMITED : avi->format > FORMAT_VGA) {
        return &limited;
    }
    return NULL;
}

bool stb_monitor_digital_signal(const AvMonitor *s, StbDigitalSignal *signal)
{
    return s->link && !s->link->ops->signal(s->link, signal);
}

bool stb_monitor_digital_is_wide(const AvMonitor *s)
{
    StbDigitalSignal signal;

    if (!stb_monitor_digital_signal(s, &signal)) {
        return true;
    }
    /* With no word from the box, the pixels are square. */
    return signal.avi.aspect
               ? signal.avi.aspect == AVI_WIDE
               : 2 * signal.timing.width > 3 * signal.timing.height;
}

void stb_monitor_digital_draw(const AvMonitor *s,
                              const StbDigitalSignal *signal, uint32_t *pixels)
{
    const StbColourMatrix *matrix = digital_matrix(signal);
    size_t width = signal->timing.width;
    uint32_t row[STB_DIGITAL_MAX_WIDTH];

    for (unsigned y = 0; y < signal->timing.height; y++, pixels += width) {
        s->link->ops->row(s->link, y, row);
        if (matrix) {
            stb_digital_convert(row, width, matrix);
        }
        for (size_t x = 0; x < width; x++) {
            pixels[x] = row[x] & 0xffffff;
        }
    }
}
