/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads one line of a script, word by word. */
#ifndef STB_RUNNER_WORDS_H
#define STB_RUNNER_WORDS_H

#include <glib.h>
#include <stdbool.h>

/*
 * The first error sticks. After it the line seems to have ended and every
 * function returns a harmless value, so callers check once, when they are done.
 */
typedef struct Words {
    const char *at;
    char *error;
    GPtrArray *strings; /* all that was returned */
} Words;

/* The line is borrowed. */
Words words_open(const char *line);
void words_close(Words *words);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Words, words_close)

void words_fail(Words *words, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Frees the string when the line is closed, and returns it. */
char *words_keep(Words *words, char *string);

bool words_more(const Words *words);
/* Fails if a word is left. Returns whether there has been no error. */
bool words_end(Words *words);

/* Takes the next word if it is this keyword. */
bool words_accept(Words *words, const char *keyword);
/* These fail if there is no such word. "What" names it in the message. */
const char *words_next(Words *words, const char *what);
const char *words_lower(Words *words, const char *what);
long double words_number(Words *words, const char *what);
gint64 words_integer(Words *words, const char *what, gint64 min, gint64 max);
/* The rest of the line, with its quotes. */
const char *words_rest(Words *words, const char *what);

/* Cuts the line at its comment. */
void words_strip_comment(char *line);

/* Whether the whole text is a number. A long double holds any 64-bit one. */
bool number_parse(const char *text, long double *value);
bool number_is_integer(long double value, long double min, long double max);

#endif
