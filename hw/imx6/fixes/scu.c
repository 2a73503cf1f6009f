/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each core has a byte of the snoop control unit's power status. QEMU takes a
 * write to any of them for the whole word, and keeps that through a reset.
 */
#include "fixes.h"
#include "window.h"

#define POWER_STATUS 0x08
#define POWER_STATUS_MODES 0x03030303

static void scu_reset(void *window)
{
    stb_window_write(window, POWER_STATUS, 0);
}

void stb_scu_correct(void)
{
    static const StbCorrection status = {
        "SCU_POWER_STATUS",
        POWER_STATUS,
        .written_as_zero = ~POWER_STATUS_MODES,
        .byte_lanes = true,
    };

    qemu_register_reset(scu_reset, stb_window_add(&status, IMX6_SCU));
}
