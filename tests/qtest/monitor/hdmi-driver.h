/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Programs a display and the HDMI transmitter over qtest, as Linux and U-Boot
 * do. It shares no register definition with the model.
 */
#ifndef STB_HDMI_DRIVER_H
#define STB_HDMI_DRIVER_H

#include "ipu-driver.h"

#define HDMI_BASE 0x120000
#define HDMI_SPI 115
#define HDMI_MONITOR "-device av-monitor,id=telly,bus=hdmi"
/* Where the picture is, as 0x00RRGGBB with no padding, and then the sound. */
#define HDMI_PICTURE (IPU_RAM + 0x100000)
#define HDMI_SOUND (IPU_RAM + 0xa00000)
#define HDMI_GPR2 0x020e0008
#define HDMI_GPR3 0x020e000c

/* Offsets from HDMI_BASE. */
enum {
    HDMI_IH_PHY = 0x0104,
    HDMI_IH_I2CM = 0x0105,
    HDMI_IH_CEC = 0x0106,
    HDMI_IH_I2CMPHY = 0x0108,
    HDMI_IH_DMA = 0x0109,
    HDMI_IH_MUTE = 0x01ff,
    HDMI_INVIDCONF = 0x1000,
    HDMI_GCP = 0x1018,
    HDMI_AVICONF0 = 0x1019,
    HDMI_AVIVID = 0x101c,
    HDMI_PHY_CONF0 = 0x3000,
    HDMI_PHY_STAT0 = 0x3004,
    HDMI_PHY_MASK0 = 0x3006,
    HDMI_PHY_POL0 = 0x3007,
    HDMI_PHY_I2CM = 0x3020,
    HDMI_AUD_N = 0x3200,
    HDMI_AUD_CTS = 0x3203,
    HDMI_DMA = 0x3600,
    HDMI_CLKDIS = 0x4001,
    HDMI_FLOWCTRL = 0x4004,
    HDMI_PHYRSTZ = 0x4005,
    HDMI_CSC_SCALE = 0x4101,
    HDMI_CEC = 0x7d00,
    HDMI_I2CM = 0x7e00,
};

typedef struct HdmiMode {
    unsigned width, height;
    unsigned total_width, total_height;
    unsigned khz;
    enum {
        HDMI_PROGRESSIVE,
        HDMI_INTERLACED_MAINLINE,
        HDMI_INTERLACED_NXP
    } scan;
} HdmiMode;

/* CTA-861's formats 17, 4 and 16. */
extern const HdmiMode hdmi_576p, hdmi_720p, hdmi_1080p;

uint8_t hdmi_get(QTestState *qts, unsigned reg);
void hdmi_set(QTestState *qts, unsigned reg, uint8_t value);
/* A run of registers, from the low byte on. */
void hdmi_set_wide(QTestState *qts, unsigned reg, uint32_t value, int bytes);

/*
 * Shows HDMI_PICTURE on an interface, from the video PLL. Interfaces count as
 * in the IOMUXC: 0 is IPU1's DI0, and 3 is IPU2's DI1.
 */
void hdmi_start_display(QTestState *qts, unsigned interface,
                        const HdmiMode *mode);
/* That on interface 0, and the PHY on, in HDMI mode with full-range RGB. */
void hdmi_start(QTestState *qts, const HdmiMode *mode);

/* Sets N and CTS for the rate, and the DMA's channels. */
void hdmi_sound_setup(QTestState *qts, const HdmiMode *mode, unsigned hz,
                      unsigned channels);
void hdmi_sound_play(QTestState *qts, uint32_t address, uint32_t bytes);

void hdmi_cec_send(QTestState *qts, const void *bytes, size_t count);

/* A property of the monitor "telly", as JSON. It lasts until the next call. */
const char *hdmi_reading(QTestState *qts, const char *name);

#endif
