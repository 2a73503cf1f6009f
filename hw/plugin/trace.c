/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/trace.h"
#include "trace/control.h"

void stb_trace_register(StbTrace *trace, const char *prefix, const char *name)
{
    const TraceEvent event = { .name = g_strconcat(prefix, "_", name, NULL),
                               .sstate = true,
                               .dstate = &trace->enabled,
                               STB_TRACE_EVENT_EXTRA };
    TraceEvent **group = g_new0(TraceEvent *, 2);

    trace->name = event.name;
    group[0] = g_memdup2(&event, sizeof(event));
    trace_event_register_group(group);
}

void stb_trace_print(const StbTrace *trace, const char *format, ...)
{
    int64_t us = qemu_clock_get_us(QEMU_CLOCK_VIRTUAL);
    g_autofree char *text = NULL;
    va_list args;

    va_start(args, format);
    text = g_strdup_vprintf(format, args);
    va_end(args);
    qemu_log_mask(LOG_TRACE, "%s [%" PRId64 ".%06" PRId64 "] %s\n", trace->name,
                  us / G_USEC_PER_SEC, us % G_USEC_PER_SEC, text);
}
