/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The IOMUXC's multiplexers, which give each output one display interface. */
#ifndef STB_HDMI_MUX_H
#define STB_HDMI_MUX_H

#include "stb/display.h"

/* Each is the place of its field in IOMUXC_GPR3. */
typedef enum StbDisplayMux {
    STB_MUX_HDMI = 2,
    STB_MUX_LVDS0 = 6,
    STB_MUX_LVDS1 = 8,
} StbDisplayMux;

/* The interface that is selected now. */
const StbIpuDisplay *stb_mux_display(StbDisplayMux mux);

/* Clears the signal and gives it that interface's timing, or says why not. */
const char *stb_mux_signal(StbDisplayMux mux, StbDigitalSignal *signal);

#endif
