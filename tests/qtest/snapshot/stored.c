/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stored.h"
#include "scratch.h"

/* A section is: 04h, its number, a counted name, an instance and a version. */
#define SECTION_FULL 0x04
#define SECTION_FOOTER 0x7e
#define NAME_OFFSET 6

static char *stored_path(const char *name)
{
    return g_build_filename(g_getenv("STB_SOURCE_DIR"),
                            "tests/qtest/snapshot/v1", name, NULL);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *stored_names(void)
{
    g_autofree char *folder = stored_path(NULL);
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    const char *name;

    while ((name = g_dir_read_name(dir))) {
        g_ptr_array_add(names, g_strdup(name));
    }
    g_ptr_array_sort(names, compare_names);
    return names;
}

GByteArray *stored_read(const char *name)
{
    g_autofree char *path = stored_path(name);
    gsize size;
    void *data = scratch_read(path, &size);

    return g_byte_array_new_take(data, size);
}

const char *stored_stream(const char *name, const GByteArray *replacement)
{
    g_autoptr(GPtrArray) names = stored_names();
    g_autoptr(GByteArray) stream = g_byte_array_new();

    g_byte_array_append(stream, (const uint8_t *)"QEVM\0\0\0\3", 8);
    for (guint i = 0; i < names->len; i++) {
        g_autoptr(GByteArray) own = stored_read(names->pdata[i]);
        const GByteArray *section =
            g_strcmp0(name, names->pdata[i]) ? own : replacement;

        g_byte_array_append(stream, section->data, section->len);
    }
    g_byte_array_append(stream, (const uint8_t *)"", 1);
    return scratch_write("stream", stream->data, stream->len);
}

guint stored_data_offset(const GByteArray *section)
{
    return NAME_OFFSET + section->data[NAME_OFFSET - 1] + 8;
}

void stored_split(const char *stream, const char *folder)
{
    gsize size;
    g_autofree uint8_t *bytes = scratch_read(stream, &size);
    const uint8_t *end = bytes + size;

    for (const uint8_t *at = bytes; end - at > NAME_OFFSET; at++) {
        g_autofree char *name = NULL, *path = NULL;
        uint8_t footer[STORED_FOOTER] = { SECTION_FOOTER };
        const uint8_t *last;

        if (*at != SECTION_FULL || at[1] || at[2]) {
            continue;
        }
        name = g_strndup((const char *)at + NAME_OFFSET, at[NAME_OFFSET - 1]);
        if (!g_regex_match_simple(
                "^([a-z0-9@/-]+/)?(stb-|max|cxa|av-)[a-z0-9-]+$", name, 0, 0)) {
            continue;
        }
        memcpy(footer + 1, at + 1, 4);
        last = memmem(at, end - at, footer, sizeof(footer));
        path = g_strdup_printf("%s/%s.%u", folder, g_strdelimit(name, "/", '.'),
                               ldl_be_p(at + NAME_OFFSET + strlen(name)));
        g_assert_true(g_file_set_contents(path, (const char *)at,
                                          last + sizeof(footer) - at, NULL));
    }
}
