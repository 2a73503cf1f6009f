/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "script.h"
#include "text.h"
#include "words.h"

void *script_keep(Script *script, void *memory)
{
    g_ptr_array_add(script->memory, memory);
    return memory;
}

static Script *script_new(GPtrArray *scripts, const char *path,
                          const char *scratch)
{
    Script *script = g_new0(Script, 1);

    script->memory = g_ptr_array_new_with_free_func(g_free);
    script->path = script_keep(script, g_strdup(path));
    script->tmp =
        script_keep(script, g_strdup_printf("%s/%u", scratch, scripts->len));
    script->steps = g_array_new(false, false, sizeof(Line));
    script->tests = g_array_new(false, false, sizeof(Test));
    script->files = g_ptr_array_new();
    g_ptr_array_add(script->files, (char *)script->path);
    g_ptr_array_add(scripts, script);
    return script;
}

void script_free(Script *script)
{
    g_array_unref(script->steps);
    g_array_unref(script->tests);
    g_ptr_array_unref(script->files);
    g_ptr_array_unref(script->memory);
    g_free(script);
}

void script_fail(Script *script, const Line *line, const char *format, ...)
{
    va_list args;

    if (!script->fault.text) {
        script->fault = *line;
        va_start(args, format);
        script->fault.text =
            script_keep(script, g_strdup_vprintf(format, args));
        va_end(args);
        g_array_set_size(script->tests, 0);
    }
}

void script_add_lines(Script *script, GArray *lines, const char *file,
                      char **text, guint first, guint end)
{
    g_autoptr(GString) joined = g_string_new(NULL);

    for (guint i = first; i < end; i++) {
        Line line = { .file = file, .number = (int)i + 1 };

        g_string_assign(joined, g_strstrip(text[i]));
        while (*text[i] != '#' && g_str_has_suffix(text[i], "\\") &&
               i + 1 < end) {
            joined->str[joined->len - 1] = ' ';
            g_string_append(joined, g_strstrip(text[++i]));
        }
        words_strip_comment(joined->str);
        if (*g_strchomp(joined->str)) {
            line.text = script_keep(script, g_strdup(joined->str));
            g_array_append_val(lines, line);
        }
    }
}

static void fill(Script *script, char **text, guint first, guint end)
{
    g_autoptr(GArray) lines = g_array_new(false, false, sizeof(Line));

    script_add_lines(script, lines, script->path, text, first, end);
    script_expand(script, lines);
}

static void load_markdown(GPtrArray *scripts, const char *path,
                          const char *scratch, char **text)
{
    for (guint i = 0; text[i]; i++) {
        guint first = i + 1;

        if (g_ascii_strcasecmp(g_strstrip(text[i]), "```qtest")) {
            continue;
        }
        while (text[i + 1] && strcmp(g_strstrip(text[i + 1]), "```") != 0) {
            i++;
        }
        fill(script_new(scripts, path, scratch), text, first, i + 1);
    }
}

void script_load(GPtrArray *scripts, const char *path, const char *scratch)
{
    g_autofree char *lower = g_ascii_strdown(path, -1);
    g_autofree char *error = NULL;
    g_auto(GStrv) text = text_read_lines(path, &error);

    if (!text) {
        Script *script = script_new(scripts, path, scratch);

        script_fail(script, &(Line){ .file = script->path }, "%s", error);
    } else if (g_str_has_suffix(lower, ".md")) {
        load_markdown(scripts, path, scratch, text);
    } else {
        fill(script_new(scripts, path, scratch), text, 0, g_strv_length(text));
    }
}
