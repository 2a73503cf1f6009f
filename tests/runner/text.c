/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "text.h"
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#define MAX_BYTES ((size_t)TEXT_MAX_MIB << 20)
#define BYTE_ORDER_MARK 0xfeff
#define NO_BREAK_SPACE 0xa0
#define DOS_END_OF_FILE 0x1a

/*
 * A byte-order mark tells the encoding. Without one the zero bytes do, as a
 * script starts with an ASCII character.
 */
static const char *detect_encoding(const guint8 *bytes, size_t size)
{
    if (size >= 4 && !bytes[0] && !bytes[1]) {
        return "UTF-32BE";
    }
    if (size >= 4 && !bytes[2] && !bytes[3]) {
        return "UTF-32LE";
    }
    if (size >= 2 && (!bytes[0] || (bytes[0] == 0xfe && bytes[1] == 0xff))) {
        return "UTF-16BE";
    }
    if (size >= 2 && (!bytes[1] || (bytes[0] == 0xff && bytes[1] == 0xfe))) {
        return "UTF-16LE";
    }
    return NULL;
}

/*
 * Bytes that are not UTF-8 stay as they are: a legacy code page is harmless in
 * a comment, and in a file name the bytes are what counts.
 */
static GStrv split_lines(const char *text, size_t size)
{
    g_autoptr(GString) plain = g_string_sized_new(size);
    const char *end = text + size;

    while (text < end) {
        gunichar c = g_utf8_get_char_validated(text, end - text);
        size_t length =
            g_unichar_validate(c) ? g_utf8_next_char(text) - text : 1;

        if (c == '\r') {
            g_string_append(plain, text[1] == '\n' ? "" : "\n");
        } else if (c == NO_BREAK_SPACE) {
            g_string_append_c(plain, ' ');
        } else if (c != BYTE_ORDER_MARK && c != DOS_END_OF_FILE) {
            g_string_append_len(plain, text, (gssize)length);
        }
        text += length;
    }
    return g_strsplit(plain->str, "\n", -1);
}

/* Reads one byte past the limit at most. Returns 0 or an errno. */
static int read_bytes(const char *path, char *bytes, size_t *size)
{
    FILE *file = strcmp(path, TEXT_STDIN) != 0
                     ? fopen(path, "rbe")
                     : fdopen(dup(STDIN_FILENO), "rb");
    int cause;

    if (!file) {
        return errno;
    }
    *size = fread(bytes, 1, MAX_BYTES + 1, file);
    cause = ferror(file) ? errno : 0;
    fclose(file);
    bytes[*size] = '\0';
    return cause;
}

static GStrv decode(const char *bytes, size_t size)
{
    const char *encoding = detect_encoding((const guint8 *)bytes, size);
    char *converted = encoding ? g_convert(bytes, (gssize)size, "UTF-8",
                                           encoding, NULL, &size, NULL)
                               : NULL;
    const char *text = encoding ? converted : bytes;
    GStrv lines =
        text && !memchr(text, '\0', size) ? split_lines(text, size) : NULL;

    g_free(converted);
    return lines;
}

GStrv text_read_lines(const char *path, char **error)
{
    char *bytes = g_malloc(MAX_BYTES + 2);
    size_t size = 0;
    int cause = read_bytes(path, bytes, &size);
    GStrv lines = cause || size > MAX_BYTES ? NULL : decode(bytes, size);

    g_free(bytes);
    if (cause) {
        *error = g_strdup_printf("'%s': %s", path, g_strerror(cause));
    } else if (size > MAX_BYTES) {
        *error = g_strdup_printf("'%s': larger than the limit of %d MiB", path,
                                 TEXT_MAX_MIB);
    } else if (!lines) {
        *error =
            g_strdup_printf("'%s': not text in UTF-8, UTF-16 or UTF-32", path);
    }
    return lines;
}
