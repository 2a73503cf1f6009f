/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "words.h"
#include <math.h>

static const char *skip_spaces(const char *at)
{
    while (g_ascii_isspace(*at)) {
        at++;
    }
    return at;
}

Words words_open(const char *line)
{
    return (Words){ .at = skip_spaces(line),
                    .strings = g_ptr_array_new_with_free_func(g_free) };
}

void words_close(Words *words)
{
    g_clear_pointer(&words->error, g_free);
    g_clear_pointer(&words->strings, g_ptr_array_unref);
}

void words_fail(Words *words, const char *format, ...)
{
    va_list args;

    if (!words->error) {
        va_start(args, format);
        words->error = g_strdup_vprintf(format, args);
        va_end(args);
    }
}

char *words_keep(Words *words, char *string)
{
    g_ptr_array_add(words->strings, string);
    return string;
}

bool words_more(const Words *words)
{
    return !words->error && *words->at;
}

bool words_end(Words *words)
{
    if (words_more(words)) {
        words_fail(words, "'%s' is left over at the end", words->at);
    }
    return !words->error;
}

/* Adds a quotation to the word. Returns what follows, or NULL if it is open. */
static const char *scan_quotation(const char *at, GString *word)
{
    char quote = *at++;

    for (; *at != quote; at++) {
        if (!*at) {
            return NULL;
        }
        if (quote == '"' && at[0] == '\\' && (at[1] == '"' || at[1] == '\\')) {
            at++;
        }
        g_string_append_c(word, *at);
    }
    return at + 1;
}

/* The same for a word. A quote straight after a letter is an apostrophe. */
static const char *scan_word(const char *at, GString *word)
{
    const char *start = at;

    while (at && *at && !g_ascii_isspace(*at)) {
        if (*at == '"' ||
            (*at == '\'' && (at == start || !g_ascii_isalnum(at[-1])))) {
            at = scan_quotation(at, word);
        } else {
            g_string_append_c(word, *at++);
        }
    }
    return at ? skip_spaces(at) : NULL;
}

void words_strip_comment(char *line)
{
    g_autoptr(GString) ignored = g_string_new(NULL);
    const char *at = skip_spaces(line);

    while (at && *at && *at != '#') {
        at = scan_word(at, ignored);
    }
    if (at) {
        line[at - line] = '\0';
    }
}

bool words_accept(Words *words, const char *keyword)
{
    size_t length = strlen(keyword);

    if (!words_more(words) || g_ascii_strncasecmp(words->at, keyword, length) ||
        (words->at[length] && !g_ascii_isspace(words->at[length]))) {
        return false;
    }
    words->at = skip_spaces(words->at + length);
    return true;
}

static bool require(Words *words, const char *what)
{
    if (!words_more(words)) {
        words_fail(words, "%s is missing", what);
    }
    return !words->error;
}

const char *words_next(Words *words, const char *what)
{
    GString *word = g_string_new(NULL);

    if (require(words, what)) {
        const char *next = scan_word(words->at, word);

        if (next) {
            words->at = next;
        } else {
            words_fail(words, "a quote is not closed");
        }
    }
    return words_keep(words, g_string_free(word, false));
}

const char *words_lower(Words *words, const char *what)
{
    return words_keep(words, g_ascii_strdown(words_next(words, what), -1));
}

const char *words_rest(Words *words, const char *what)
{
    const char *rest = require(words, what) ? words->at : "";

    words->at += strlen(rest);
    return rest;
}

long double words_number(Words *words, const char *what)
{
    const char *word = words_next(words, what);
    long double value = 0;

    if (!number_parse(word, &value)) {
        words_fail(words,
                   "%s must be a number such as 12, -0.5 or 0x4b, not '%s'",
                   what, word);
    }
    return value;
}

gint64 words_integer(Words *words, const char *what, gint64 min, gint64 max)
{
    long double value = words_number(words, what);

    if (!number_is_integer(value, min, max)) {
        words_fail(words,
                   "%s must be a whole number from %lld to %lld, not %Lg", what,
                   (long long)min, (long long)max, value);
        return min;
    }
    return (gint64)value;
}

bool number_is_integer(long double value, long double min, long double max)
{
    return value >= min && value <= max && value == floorl(value);
}

static bool parse_digits(const char *text, size_t length, int base,
                         long double *value)
{
    guint64 sum = 0;

    for (size_t i = 0; i < length; i++) {
        int digit = g_ascii_xdigit_value(text[i]);

        if (digit < 0 || digit >= base || sum > (G_MAXUINT64 - digit) / base) {
            return false;
        }
        sum = sum * base + digit;
    }
    *value = sum;
    return length > 0;
}

static bool parse_magnitude(const char *text, long double *value)
{
    size_t length = strlen(text);
    char *end;
    double real;

    if (length && g_ascii_tolower(text[length - 1]) == 'h') {
        return parse_digits(text, length - 1, 16, value);
    }
    if (!g_ascii_strncasecmp(text, "0x", 2)) {
        return parse_digits(text + 2, length - 2, 16, value);
    }
    if (!g_ascii_strncasecmp(text, "0b", 2)) {
        return parse_digits(text + 2, length - 2, 2, value);
    }
    if (parse_digits(text, length, 10, value)) {
        return true;
    }
    real = g_ascii_strtod(text, &end);
    if ((!g_ascii_isdigit(*text) && *text != '.') || *end || !isfinite(real)) {
        return false;
    }
    *value = real;
    return true;
}

bool number_parse(const char *text, long double *value)
{
    if (!parse_magnitude(text + (*text == '-' || *text == '+'), value)) {
        return false;
    }
    *value *= *text == '-' ? -1 : 1;
    return true;
}
