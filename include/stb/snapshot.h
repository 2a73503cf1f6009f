/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Refusing a snapshot. */
#ifndef STB_SNAPSHOT_H
#define STB_SNAPSHOT_H

#include "stb/compat.h"
#include "qemu/error-report.h"

/* Reports why a device refuses a snapshot. Its value is post_load's result. */
#define stb_snapshot_refuse(device, format, ...)                               \
    (error_report("%s: snapshot refused: " format, device, ##__VA_ARGS__),     \
     -EINVAL)

/* No run reaches this tick, and sums of a few such ticks cannot overflow. */
#define STB_MAX_TICK (INT64_C(1) << 56)

static inline bool stb_tick_possible(int64_t tick)
{
    return tick >= 0 && tick <= STB_MAX_TICK;
}

#endif
