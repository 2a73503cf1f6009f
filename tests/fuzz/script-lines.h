/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Random steps that stay inside QEMU, for the two targets of scripts. */
#ifndef STB_FUZZ_SCRIPT_LINES_H
#define STB_FUZZ_SCRIPT_LINES_H

#include "fuzz.h"

/* In these, @ is a random number and % a random byte. */
static const char *const live_lines[] = {
    "source s vcr pattern=bars75 tone=% level=%",
    "source e enc pattern=ramp standard=ntsc fast-switch=on",
    "monitor m tv always-on=on",
    "monitor n enc s-video=on",
    "unplug s",
    "unplug e",
    "unplug m",
    "set s slow-switch @",
    "set e burst %",
    "set m filter @",
    "set m s-video on",
    "fault max9598 power-cycle",
    "i2c max9598 write 6 % % write 0x0d 0xfe",
    "i2c 0x4b write 0 % % read % any %/% stop write nack hold",
    "step %us",
    "align %ms",
    "reset",
    "expect irq % low",
    "expect property m left-frequency @ +- @",
    "expect property n lines not < @",
    "expect log contains \"a b\"",
    "expect error x set m \"\" @",
    "expect picture m at @ % red +- %",
    "expect picture n size 720 @",
    "expect picture m hash 0123456789",
    "expect audio m both at @ silent",
};

static inline void add_line(GRand *rand, GString *text, const char *pattern)
{
    for (; *pattern; pattern++) {
        if (*pattern == '@' || *pattern == '%') {
            guint32 value = fuzz_value(rand);

            g_string_append_printf(text, "%u",
                                   *pattern == '%' ? value & 0xff : value);
        } else {
            g_string_append_c(text, *pattern);
        }
    }
}

#endif
