/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * NAME.tbc.json. With a record for each field it can run to hundreds of
 * megabytes, so only the "videoParameters" object is cut out and parsed.
 */
#include "tbc-metadata.h"
#include <json-glib/json-glib.h>

#define KEY "\"videoParameters\""
#define CHUNK 65536
#define MAX_OBJECT 16384
#define MAX_DEPTH 32
/* Six hours of tape, with a list of dropouts for each field, have about half.
 */
#define MAX_FILE_MIB 1024

/*
 * Appends the next chunk, and returns false at the end. All that matters is
 * ASCII, so leaving out NULs and masking the rest reads any Unicode form.
 */
static bool json_read_more(StbMediaFile *file, int64_t *offset, GString *text)
{
    g_autofree char *chunk = g_malloc(CHUNK);
    gssize done = stb_media_read(file, *offset, chunk, CHUNK);

    for (gssize i = 0; i < done; i++) {
        if (chunk[i]) {
            g_string_append_c(text, chunk[i] & 0x80 ? '?' : chunk[i]);
        }
    }
    *offset += MAX(done, 0);
    return done > 0;
}

/* The text from the key on, with at least the whole of its object; or NULL. */
static char *json_find_key(StbMediaFile *file)
{
    g_autoptr(GString) text = g_string_new(NULL);
    int64_t offset = 0;

    for (bool more = true; more;) {
        const char *key;

        more = json_read_more(file, &offset, text);
        key = strstr(text->str, KEY);
        if (key && (!more || strlen(key) >= MAX_OBJECT)) {
            return g_strndup(key, MAX_OBJECT);
        }
        if (text->len > MAX_OBJECT) {
            g_string_erase(text, 0, text->len - MAX_OBJECT);
        }
    }
    return NULL;
}

/* Python writes these for numbers that JSON lacks. */
static void json_make_finite(char *text)
{
    static const char *const words[] = { "NaN", "Infinity" };

    for (int i = 0; i < G_N_ELEMENTS(words); i++) {
        for (char *at = text; (at = strstr(at, words[i]));) {
            memset(at, ' ', strlen(words[i]));
            *at = '0';
        }
    }
}

/* The length of the object that the text starts with, or 0 if it never ends. */
static size_t json_object_length(const char *text)
{
    bool quoted = false;
    int depth = 0;

    for (const char *c = text; *c && depth < MAX_DEPTH; c++) {
        if (*c == '"') {
            quoted = !quoted;
        } else if (quoted) {
            c += *c == '\\' && c[1];
        } else if (*c == '{' || *c == '[') {
            depth++;
        } else if ((*c == '}' || *c == ']') && --depth == 0) {
            return c + 1 - text;
        }
    }
    return 0;
}

/* A whole number, however it is written; a truth value is 0 or 1. */
static int64_t json_number(JsonObject *object, const char *name)
{
    JsonNode *node = json_object_get_member(object, name);
    double value;

    if (!node || !JSON_NODE_HOLDS_VALUE(node)) {
        return 0;
    }
    value = json_node_get_value_type(node) == G_TYPE_STRING
                ? g_ascii_strtod(json_node_get_string(node), NULL)
                : json_node_get_double(node);
    return value >= 0 && value <= INT32_MAX && value == (int32_t)value
               ? (int32_t)value
               : 0;
}

static const char *json_text(JsonObject *object, const char *name)
{
    JsonNode *node = json_object_get_member(object, name);

    return node && json_node_get_value_type(node) == G_TYPE_STRING
               ? json_node_get_string(node)
               : "";
}

bool stb_tbc_read_json(StbMediaFile *file, StbTbcLayout *layout, GError **error)
{
    g_autoptr(JsonParser) parser = json_parser_new_immutable();
    g_autofree char *text = NULL;
    const char *start;
    JsonObject *object;
    size_t length;

    if (stb_media_size(file) > (int64_t)MAX_FILE_MIB << 20) {
        return stb_media_fail(error, stb_media_path(file),
                              "it is larger than the limit of %d MiB",
                              MAX_FILE_MIB);
    }
    text = json_find_key(file);
    if (!text) {
        return stb_media_fail(error, stb_media_path(file),
                              "it has no videoParameters");
    }
    json_make_finite(text);
    start = text + strlen(KEY) + strspn(text + strlen(KEY), ": \t\r\n");
    length = *start == '{' ? json_object_length(start) : 0;
    if (!length || !json_parser_load_from_data(parser, start, length, NULL)) {
        return stb_media_fail(error, stb_media_path(file),
                              "its videoParameters is not a valid JSON object");
    }
    object = json_node_get_object(json_parser_get_root(parser));
    *layout = (StbTbcLayout){ json_number(object, "fieldWidth"),
                              json_number(object, "fieldHeight"),
                              json_number(object, "isSubcarrierLocked") };
    g_strlcpy(layout->system, json_text(object, "system"),
              sizeof(layout->system));
    if (!layout->width || !layout->height) {
        return stb_media_fail(error, stb_media_path(file),
                              "its videoParameters needs a whole number for %s",
                              layout->width ? "fieldHeight" : "fieldWidth");
    }
    return true;
}
