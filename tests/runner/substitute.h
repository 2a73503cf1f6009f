/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Replaces $NAME, ${NAME}, $(EXPRESSION) and $$ in a line. */
#ifndef STB_RUNNER_SUBSTITUTE_H
#define STB_RUNNER_SUBSTITUTE_H

#include <glib.h>

#define SUBSTITUTE_MAX_LINE 65536

/* The keys are in lower case. Returns the new line, or NULL and a message. */
char *substitute(const char *line, GHashTable *names, char **error);

/* How many characters at the start of the text can be part of a name. */
size_t name_length(const char *text);

#endif
