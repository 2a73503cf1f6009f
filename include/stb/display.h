/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The i.MX6's display interfaces, and the digital outputs that they feed. */
#ifndef STB_DISPLAY_H
#define STB_DISPLAY_H

#include "stb/digital.h"
#include "stb/imx6.h"

#define IMX6_HDMI 0x00120000
#define IMX6_HDMI_SIZE 0x9000
#define IMX6_HDMI_SPI 115

typedef struct StbIpuDisplay StbIpuDisplay;

/* Display interface 0 or 1 of an IPU. */
const StbIpuDisplay *stb_ipu_display(DeviceState *ipu, unsigned index);

/* What it sends, or false while it is off. */
bool stb_ipu_display_timing(const StbIpuDisplay *display,
                            StbVideoTiming *timing);

/*
 * A row of a running display as 0xXXRRGGBB, read from guest memory now into
 * room for STB_DIGITAL_MAX_WIDTH pixels. Returns how many it has. It changes
 * nothing that the guest can see.
 */
size_t stb_ipu_display_row(const StbIpuDisplay *display, unsigned y,
                           uint32_t *pixels);

/* Adds the HDMI transmitter, once the SoC has its IPUs and I2C buses. */
void stb_imx6_add_hdmi(const StbImx6 *imx6);

/* Whether a monitor is plugged into it. */
bool stb_hdmi_has_monitor(void);
/* For a tree that lacks HDMI: a monitor that comes later gets a warning. */
void stb_hdmi_mark_undescribed(void);

/* Each makes the connector of an output, on the board's panel. */
StbConnector *stb_hdmi_connector_new(DeviceState *panel, const char *name);
StbConnector *stb_lvds_connector_new(DeviceState *panel, const char *name,
                                     unsigned channel);

#endif
