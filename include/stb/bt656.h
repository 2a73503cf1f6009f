/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The BT.656-4 formatter: fields to 10-bit words. */
#ifndef STB_BT656_H
#define STB_BT656_H

#include "stb/controls.h"

#define STB_BT656_CODE_WORDS 4
/* The first line of a field can be longer than the others by this. */
#define STB_BT656_MAX_SLIP 32768
#define STB_BT656_MAX_LINE (1728 + 2 * STB_BT656_MAX_SLIP)

typedef struct StbBt656Options {
    const StbControls *controls;
    bool sync_pins;   /* bit 1 carries HS and bit 0 VS, as the MAX9526's HSVS */
    bool early_v;     /* BT.656-3: V falls at lines 10 and 273 of 525 */
    bool invert_f;    /* a fault */
    bool spoil_codes; /* a fault: two bits of each XY are wrong */
} StbBt656Options;

/* Writes one of the field's lines, from its EAV on. Returns its length. */
size_t stb_bt656_line(const StbField *field, int index,
                      const StbBt656Options *options, uint16_t *out);

#endif
