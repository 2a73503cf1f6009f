/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Unpacks a card that was downloaded as a compressed file or in an archive. */
#include "stb/card-image.h"
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define CHUNK (64 * 1024)

#define refuse(error, ...)                                                     \
    (g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL, __VA_ARGS__), false)

typedef struct Reader {
    struct archive *archive;
    int fd;
    gzFile gzip; /* if it is set, it owns fd */
    uint8_t packed[CHUNK];
    uint8_t chunk[CHUNK];
    size_t size; /* of what the chunk holds; the rest is zero */
} Reader;

static void reader_free(Reader *reader)
{
    archive_read_free(reader->archive);
    if (reader->gzip) {
        gzclose(reader->gzip);
    } else if (reader->fd >= 0) {
        close(reader->fd);
    }
    g_free(reader);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, reader_free)

static bool reader_fail(Reader *reader, GError **error)
{
    const char *cause = archive_error_string(reader->archive);
    g_autofree char *line = g_strescape(cause ? cause : "it ends early", NULL);

    return refuse(error, "cannot unpack it (%s); is the file whole?", line);
}

/* libarchive would not check a gzip file's CRC. */
static la_ssize_t reader_gunzip(struct archive *archive, void *opaque,
                                const void **bytes)
{
    Reader *reader = opaque;
    int size = gzread(reader->gzip, reader->packed, CHUNK);
    int status;

    gzerror(reader->gzip, &status);
    if (status != Z_OK) {
        archive_set_error(archive, EIO, "%s gzip data",
                          status == Z_BUF_ERROR ? "truncated" : "damaged");
        return -1;
    }
    *bytes = reader->packed;
    return size;
}

/* With no members, it reads all that the file expands to as one. */
static Reader *reader_open(const char *path, StbPacking packing, bool members,
                           GError **error)
{
    g_autoptr(Reader) reader = g_new0(Reader, 1);
    struct archive *archive = reader->archive = archive_read_new();
    int status;

    reader->fd = open(path, O_RDONLY | O_CLOEXEC);
    if (reader->fd < 0) {
        (void)refuse(error, "cannot open it to unpack it: %s",
                     g_strerror(errno));
        return NULL;
    }
    archive_read_support_filter_bzip2(archive);
    archive_read_support_filter_lz4(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_filter_zstd(archive);
    if (members) {
        archive_read_support_format_7zip(archive);
        archive_read_support_format_tar(archive);
        archive_read_support_format_zip(archive);
    } else {
        archive_read_support_format_raw(archive);
    }
    if (packing == STB_PACKING_GZIP) {
        reader->gzip = gzdopen(reader->fd, "rb");
        status = archive_read_open(archive, reader, NULL, reader_gunzip, NULL);
    } else {
        status = archive_read_open_fd(archive, reader->fd, CHUNK);
    }
    if (status != ARCHIVE_OK) {
        reader_fail(reader, error);
        return NULL;
    }
    return g_steal_pointer(&reader);
}

/* Reads the member's next chunk, which is empty at its end. */
static bool reader_fill(Reader *reader, GError **error)
{
    la_ssize_t size = archive_read_data(reader->archive, reader->chunk, CHUNK);

    if (size < 0) {
        return reader_fail(reader, error);
    }
    reader->size = size;
    memset(reader->chunk + size, 0, CHUNK - size);
    return true;
}

/* Goes to the next member and reads its first chunk. At the end, sets NULL. */
static bool reader_next(Reader *reader, struct archive_entry **member,
                        GError **error)
{
    int status = archive_read_next_header(reader->archive, member);

    if (status == ARCHIVE_EOF) {
        *member = NULL;
        return true;
    }
    /* A warning is about a name that the locale cannot show. */
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
        return reader_fail(reader, error);
    }
    return reader_fill(reader, error);
}

static bool unpack_write(int output, const uint8_t *bytes, size_t size,
                         int64_t at)
{
    bool zero = !bytes[0] && !memcmp(bytes, bytes + 1, size - 1);

    for (size_t done = 0; !zero && done < size;) {
        ssize_t count = pwrite(output, bytes + done, size - done, at + done);

        if (count < 0) {
            return false;
        }
        done += count;
    }
    return true;
}

static bool unpack_member(Reader *reader, int output, bool (*cancelled)(void),
                          GError **error)
{
    int64_t at = 0;

    while (reader->size &&
           unpack_write(output, reader->chunk, reader->size, at)) {
        at += reader->size;
        if (at > STB_CARD_MAX_SIZE) {
            return refuse(error, "it unpacks to over the limit of 2 TiB");
        }
        if (cancelled()) {
            return refuse(error, "interrupted while unpacking it");
        }
        if (!reader_fill(reader, error)) {
            return false;
        }
    }
    if (reader->size || ftruncate(output, at) < 0) {
        return refuse(error,
                      "cannot write the unpacked copy: %s; TMPDIR chooses its "
                      "folder",
                      g_strerror(errno));
    }
    return true;
}

static char *unpack_name(struct archive_entry *member)
{
    const char *name = archive_entry_pathname(member);

    return g_strescape(name ? name : "?", NULL);
}

/* An archive can hold other files too, such as notes and checksums. */
static bool unpack_only_card(Reader *reader, int output,
                             bool (*cancelled)(void), GError **error)
{
    g_autofree char *first = NULL;
    struct archive_entry *member;

    while (reader_next(reader, &member, error)) {
        g_autofree char *name = NULL;

        if (!member) {
            return first ||
                   refuse(error, "it is a zip, 7z or tar archive, and no file "
                                 "in it starts as a card does, with a boot "
                                 "header or a partition table");
        }
        if (!stb_card_image_plausible(reader->chunk)) {
            continue;
        }
        name = unpack_name(member);
        if (first) {
            return refuse(error,
                          "the archive holds several cards, such as '%s' and "
                          "'%s'; unpack the one that you want",
                          first, name);
        }
        first = g_steal_pointer(&name);
        if (!unpack_member(reader, output, cancelled, error)) {
            return false;
        }
    }
    return false;
}

/* A stream's checksum lies behind the end of the tar archive in it. */
static bool unpack_check_rest(Reader *reader, GError **error)
{
    const void *bytes;
    la_ssize_t size = 0;

    while (reader->gzip &&
           (size = reader_gunzip(reader->archive, reader, &bytes)) > 0) {
    }
    return size == 0 || reader_fail(reader, error);
}

bool stb_card_image_unpack(const char *path, StbPacking packing, int output,
                           bool (*cancelled)(void), GError **error)
{
    g_autoptr(Reader) stream = reader_open(path, packing, false, error);
    g_autoptr(Reader) archive = NULL;
    struct archive_entry *whole;

    /* libarchive would take a card that starts with zeros for an empty tar. */
    if (!stream || !reader_next(stream, &whole, error)) {
        return false;
    }
    if (stb_card_image_packing(stream->chunk) < STB_PACKING_ARCHIVE) {
        return unpack_member(stream, output, cancelled, error);
    }
    archive = reader_open(path, packing, true, error);
    return archive && unpack_only_card(archive, output, cancelled, error) &&
           unpack_check_rest(archive, error);
}
