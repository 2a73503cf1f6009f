/* SPDX-License-Identifier: GPL-2.0-or-later */
/* NAME.tbc.db: an SQLite database, whose table "capture" has one row. */
#include "tbc-metadata.h"
#include <sqlite3.h>

/* A query of one row takes a few steps; a view in its place could never end. */
#define MAX_STEPS 100000
#define MAX_VALUE_BYTES (1 << 20)

static int sqlite_give_up(void *opaque)
{
    return true;
}

static bool sqlite_read_row(sqlite3 *db, StbTbcLayout *layout,
                            const char **cause)
{
    sqlite3_stmt *query = NULL;
    int result;

    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
    sqlite3_progress_handler(db, MAX_STEPS, sqlite_give_up, NULL);
    result = sqlite3_prepare_v2(db,
                                "SELECT field_width, field_height, "
                                "is_subcarrier_locked FROM capture",
                                -1, &query, NULL);
    if (result == SQLITE_OK) {
        result = sqlite3_step(query);
    }
    if (result == SQLITE_ROW) {
        *layout = (StbTbcLayout){ sqlite3_column_int(query, 0),
                                  sqlite3_column_int(query, 1),
                                  sqlite3_column_int(query, 2) };
    }
    sqlite3_finalize(query);
    *cause = result == SQLITE_DONE    ? "its table 'capture' is empty"
             : result == SQLITE_ERROR ? "it has no table 'capture' that gives "
                                        "the size of a field"
                                      : sqlite3_errstr(result);
    return result == SQLITE_ROW;
}

/* A table with no such column states no system. */
static void sqlite_read_system(sqlite3 *db, StbTbcLayout *layout)
{
    sqlite3_stmt *query = NULL;

    if (sqlite3_prepare_v2(db, "SELECT system FROM capture", -1, &query,
                           NULL) == SQLITE_OK &&
        sqlite3_step(query) == SQLITE_ROW) {
        g_strlcpy(layout->system,
                  (const char *)sqlite3_column_text(query, 0) ?: "",
                  sizeof(layout->system));
    }
    sqlite3_finalize(query);
}

bool stb_tbc_read_sqlite(StbMediaFile *file, StbTbcLayout *layout,
                         GError **error)
{
    g_autofree char *path = g_canonicalize_filename(stb_media_path(file), NULL);
    g_autofree char *escaped = g_uri_escape_string(path, "/", false);
    /* Immutable: it takes no lock, and neither reads nor makes a journal. */
    g_autofree char *uri =
        g_strconcat("file://", escaped, "?immutable=1", NULL);
    sqlite3 *db = NULL;
    int result =
        sqlite3_open_v2(uri, &db, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL);
    const char *cause = sqlite3_errstr(result);
    bool found = result == SQLITE_OK && sqlite_read_row(db, layout, &cause);

    if (found) {
        sqlite_read_system(db, layout);
    }
    sqlite3_close(db);
    return found || stb_media_fail(error, stb_media_path(file), "%s", cause);
}
