/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "match.h"
#include <math.h>

#define SILENT_DBV (-90)
/* Decimal fractions are inexact in binary, and 0.3 is within 0.2 +- 0.1. */
#define ROUNDING 1e-9

static bool parse_value(const char *text, long double *value)
{
    static const char *const levels[] = { "off",  "on",  "false",
                                          "true", "low", "high" };

    for (size_t i = 0; i < G_N_ELEMENTS(levels); i++) {
        if (!g_ascii_strcasecmp(text, levels[i])) {
            *value = i % 2;
            return true;
        }
    }
    if (!g_ascii_strcasecmp(text, "inf")) {
        *value = INFINITY;
        return true;
    }
    return number_parse(text, value);
}

static bool parse_unsigned(const char *text, guint64 *bits)
{
    long double value;

    if (!parse_value(text, &value) ||
        !number_is_integer(value, 0, G_MAXUINT64)) {
        return false;
    }
    *bits = (guint64)value;
    return true;
}

bool match_parse_bits(const char *word, guint64 *bits, guint64 *mask)
{
    g_auto(GStrv) parts = g_strsplit(word, "/", 2);

    return g_strv_length(parts) == 2 && parse_unsigned(parts[0], bits) &&
           parse_unsigned(parts[1], mask);
}

long double match_read_tolerance(Words *words, long double otherwise)
{
    long double tolerance = otherwise;

    if (words_accept(words, "+-") || words_accept(words, "+/-") ||
        words_accept(words, "±")) {
        tolerance = words_number(words, "the tolerance");
    }
    if (tolerance < 0) {
        words_fail(words, "the tolerance is negative");
    }
    return tolerance;
}

static void read_value(Words *words, Match *match)
{
    long double value;

    match->text = words_next(words, "the expected value");
    if (parse_value(match->text, &value)) {
        long double tolerance = match_read_tolerance(words, 0) + ROUNDING;

        match->min = value - tolerance;
        match->max = value + tolerance;
    } else if (match_parse_bits(match->text, &match->bits, &match->mask)) {
        match->kind = MATCH_BITS;
    } else {
        match->kind = MATCH_TEXT;
    }
}

Match match_read(Words *words)
{
    Match match = { .written = words->at,
                    .kind = MATCH_RANGE,
                    .min = -INFINITY,
                    .max = INFINITY };

    match.negated = words_accept(words, "not");
    if (words_accept(words, "contains")) {
        match.kind = MATCH_CONTAINS;
        match.text = words_next(words, "the text");
    } else if (words_accept(words, "silent")) {
        match.max = SILENT_DBV;
    } else if (words_accept(words, "<")) {
        match.max = nextafterl(words_number(words, "the limit"), -INFINITY);
    } else if (words_accept(words, "<=")) {
        match.max = words_number(words, "the limit");
    } else if (words_accept(words, ">")) {
        match.min = nextafterl(words_number(words, "the limit"), INFINITY);
    } else if (words_accept(words, ">=")) {
        match.min = words_number(words, "the limit");
    } else {
        read_value(words, &match);
    }
    return match;
}

bool text_contains(const char *text, const char *part)
{
    return strcasestr(text, part) != NULL;
}

static bool compare(const Match *match, const char *actual)
{
    long double value;
    guint64 bits;

    switch (match->kind) {
    case MATCH_TEXT:
        return !g_ascii_strcasecmp(actual, match->text);
    case MATCH_CONTAINS:
        return text_contains(actual, match->text);
    case MATCH_BITS:
        return parse_unsigned(actual, &bits) &&
               !((bits ^ match->bits) & match->mask);
    default:
        return parse_value(actual, &value) && value >= match->min &&
               value <= match->max;
    }
}

bool match_holds(const Match *match, const char *actual)
{
    return compare(match, actual) != match->negated;
}
