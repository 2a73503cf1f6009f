/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an expectation accepts. */
#ifndef STB_RUNNER_MATCH_H
#define STB_RUNNER_MATCH_H

#include "words.h"

typedef enum MatchKind {
    MATCH_TEXT,
    MATCH_CONTAINS,
    MATCH_BITS,
    MATCH_RANGE,
} MatchKind;

/* It borrows from the words that it was read from. */
typedef struct Match {
    const char *written;
    MatchKind kind;
    bool negated;
    const char *text;
    guint64 bits, mask;
    long double min, max;
} Match;

Match match_read(Words *words);
bool match_holds(const Match *match, const char *actual);

/* Whether the word is VALUE/MASK. */
bool match_parse_bits(const char *word, guint64 *bits, guint64 *mask);
/* Takes "+- N" if it comes next. */
long double match_read_tolerance(Words *words, long double otherwise);
/* In any letter case. */
bool text_contains(const char *text, const char *part);

#endif
