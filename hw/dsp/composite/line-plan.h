/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a standard puts on each line. Times are in ns from the sync edge. */
#ifndef STB_LINE_PLAN_H
#define STB_LINE_PLAN_H

#include "stb/standard.h"

/* Edges are raised cosines. The times are at half height. */
typedef struct StbSpan {
    int start, end;
    int edge; /* the length of each, from 0% to 100% */
} StbSpan;

#define STB_MAX_LINE_PULSES 16

typedef struct StbLinePlan {
    /* They do not overlap. The last is the next line's sync. */
    struct {
        StbSpan span;
        int level_uv;
    } pulses[STB_MAX_LINE_PULSES];
    int pulse_count;
    StbSpan burst, active; /* all 0 if the line has none */
    bool inverted;         /* PAL's V switch */
    int64_t field;
    int row; /* of the picture, or -1 for black */
} StbLinePlan;

StbSpan stb_burst_span(const StbStandard *standard);

/* Line 0 is line 1 of the first frame. */
void stb_line_plan(StbLinePlan *plan, const StbStandard *standard, int64_t line,
                   bool copy_protection);

#endif
