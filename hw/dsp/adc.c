/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/decoder.h"

const int16_t stb_adc_full_scale_mv[16] = {
    752, 683, 626, 578, 535, 500, 469, 441,
    417, 394, 375, 357, 341, 326, 313, 300,
};
