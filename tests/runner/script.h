/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A script, with its loops, names and includes expanded into plain steps. */
#ifndef STB_RUNNER_SCRIPT_H
#define STB_RUNNER_SCRIPT_H

#include <glib.h>

/* The turn of a loop, the call or the include that a line came through. */
typedef struct Origin {
    const struct Origin *outer;
    const char *text;
} Origin;

typedef struct Line {
    const char *file;
    int number;
    const char *text;
    const Origin *origin;
} Line;

typedef struct Test {
    Line title;       /* its text is the name */
    guint first, end; /* indexes of steps */
} Test;

typedef struct Script {
    const char *path;
    const char *tmp;  /* $tmp, which is not made until the script runs */
    GArray *steps;    /* of Line */
    guint setup_end;  /* the steps before this one are the set-up */
    GArray *tests;    /* of Test; none if there is a fault */
    Line fault;       /* if it has text, that is why the script cannot run */
    GPtrArray *files; /* the path of every file that was read */
    GPtrArray *memory;
} Script;

/*
 * Adds the file's script to the array; for Markdown, one for each fenced block
 * that is marked "qtest". Each $tmp is under the scratch folder.
 */
void script_load(GPtrArray *scripts, const char *path, const char *scratch);
void script_free(Script *script);

/* Marks the script as unable to run, unless it is already. */
void script_fail(Script *script, const Line *line, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Frees the memory with the script, and returns it. */
void *script_keep(Script *script, void *memory);

/* Adds the lines from first up to end, less comments and continuations. */
void script_add_lines(Script *script, GArray *lines, const char *file,
                      char **text, guint first, guint end);

/* Turns lines into the script's steps and tests. */
void script_expand(Script *script, const GArray *lines);

#endif
