/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "substitute.h"
#include "words.h"

#define MAX_BRACKETS 64

typedef struct Scanner {
    Words words; /* for its position and its error */
    GHashTable *names;
    int depth;
} Scanner;

size_t name_length(const char *text)
{
    return strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
}

static const char *take_name(Words *words)
{
    size_t length = name_length(words->at);
    char *name = g_ascii_strdown(words->at, (gssize)length);

    words->at += length;
    return words_keep(words, name);
}

static const char *look_up(Scanner *s, const char *name)
{
    const char *value = g_hash_table_lookup(s->names, name);

    if (!*name) {
        words_fail(&s->words, "a name must follow '$'; write $$ for a dollar");
    } else if (!value) {
        words_fail(&s->words, "'%s' has no value", name);
    }
    return value ? value : "";
}

static bool take_sign(Words *words, const char *sign)
{
    words->at += strspn(words->at, " \t");
    if (words->error || strncmp(words->at, sign, strlen(sign)) != 0) {
        return false;
    }
    words->at += strlen(sign);
    return true;
}

static gint64 apply(Words *words, char sign, gint64 a, gint64 b)
{
    gint64 result = 0;
    bool bad_shift = b < 0 || b > 62;
    bool overflow = false;

    switch (sign) {
    case '|':
        return a | b;
    case '^':
        return a ^ b;
    case '&':
        return a & b;
    case '<':
        overflow =
            bad_shift || __builtin_mul_overflow(a, (gint64)1 << b, &result);
        break;
    case '>':
        overflow = bad_shift;
        result = overflow ? 0 : a >> b;
        break;
    case '+':
        overflow = __builtin_add_overflow(a, b, &result);
        break;
    case '-':
        overflow = __builtin_sub_overflow(a, b, &result);
        break;
    case '*':
        overflow = __builtin_mul_overflow(a, b, &result);
        break;
    default:
        if (!b) {
            words_fail(words, "division by zero");
            return 0;
        }
        overflow = a == G_MININT64 && b == -1;
        result = overflow ? 0 : sign == '/' ? a / b : a % b;
    }
    if (overflow) {
        words_fail(words, "the result does not fit in 64 bits");
    }
    return result;
}

static gint64 bracket(Scanner *s);

static gint64 number_or_name(Scanner *s)
{
    const char *text;
    long double value;

    take_sign(&s->words, "$");
    text = take_name(&s->words);
    if (*text && !g_ascii_isdigit(*text)) {
        text = look_up(s, text);
    }
    if (!number_parse(text, &value) ||
        !number_is_integer(value, G_MININT64, G_MAXINT64)) {
        words_fail(&s->words, "$(...) needs a whole number, not '%s'",
                   *text ? text : s->words.at);
        return 0;
    }
    return (gint64)value;
}

static gint64 operand(Scanner *s)
{
    Words *words = &s->words;
    gint64 value = 0;

    if (++s->depth > MAX_BRACKETS) {
        words_fail(words, "$(...) nests more than %d deep", MAX_BRACKETS);
    } else if (take_sign(words, "-")) {
        value = apply(words, '-', 0, operand(s));
    } else if (take_sign(words, "~")) {
        value = ~operand(s);
    } else if (take_sign(words, "(") || take_sign(words, "$(")) {
        value = bracket(s);
    } else {
        value = number_or_name(s);
    }
    s->depth--;
    return value;
}

/* From the loosest to the tightest, as in C. */
static const char *const operators[][4] = {
    { "|" }, { "^" }, { "&" }, { "<<", ">>" }, { "+", "-" }, { "*", "/", "%" },
};

static gint64 expression(Scanner *s, size_t level)
{
    const char *const *sign;
    gint64 value;

    if (level == G_N_ELEMENTS(operators)) {
        return operand(s);
    }
    value = expression(s, level + 1);
    for (sign = operators[level]; *sign;) {
        if (take_sign(&s->words, *sign)) {
            value = apply(&s->words, **sign, value, expression(s, level + 1));
            sign = operators[level];
        } else {
            sign++;
        }
    }
    return value;
}

static gint64 bracket(Scanner *s)
{
    gint64 value = expression(s, 0);

    if (!take_sign(&s->words, ")")) {
        words_fail(&s->words, "')' is missing before '%s'", s->words.at);
    }
    return value;
}

static void after_dollar(Scanner *s, GString *out)
{
    Words *words = &s->words;
    char first = *words->at;

    words->at += first == '$' || first == '(' || first == '{';
    if (first == '$') {
        g_string_append_c(out, '$');
    } else if (first == '(') {
        g_string_append_printf(out, "%" G_GINT64_FORMAT, bracket(s));
    } else {
        g_string_append(out, look_up(s, take_name(words)));
        if (first == '{' && !take_sign(words, "}")) {
            words_fail(words, "'}' is missing");
        }
    }
}

char *substitute(const char *line, GHashTable *names, char **error)
{
    Scanner s = { .words = words_open(line), .names = names };
    GString *out = g_string_new(NULL);

    while (words_more(&s.words)) {
        char c = *s.words.at++;

        if (c == '$') {
            after_dollar(&s, out);
        } else {
            g_string_append_c(out, c);
        }
        if (out->len > SUBSTITUTE_MAX_LINE) {
            words_fail(&s.words,
                       "the line is longer than the limit of %d bytes",
                       SUBSTITUTE_MAX_LINE);
        }
    }
    *error = g_steal_pointer(&s.words.error);
    words_close(&s.words);
    return g_string_free(out, *error != NULL);
}
