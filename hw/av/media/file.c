/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/media-file.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <libavutil/mem.h>
#include <libavutil/murmur3.h>

#define DIGEST_BLOCK (1 << 20)

struct StbMediaFile {
    char *path;
    int fd;
    struct stat opened;
    gint64 deadline; /* for a pipe, on the host's monotonic clock */
    bool output;
};

static GSList *open_files;

static StbMediaFile *find_open(const struct stat *st, bool output)
{
    for (GSList *link = open_files; link; link = link->next) {
        StbMediaFile *file = link->data;

        if (file->opened.st_dev == st->st_dev &&
            file->opened.st_ino == st->st_ino && file->output == output) {
            return file;
        }
    }
    return NULL;
}

static StbMediaFile *remember(const char *path, int fd, const struct stat *st)
{
    StbMediaFile *file = g_new0(StbMediaFile, 1);

    file->path = g_strdup(path);
    file->fd = fd;
    file->opened = *st;
    open_files = g_slist_prepend(open_files, file);
    return file;
}

StbMediaFile *stb_media_open(const char *path, GError **error)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    const char *cause;
    struct stat st;

    if (fd < 0 || fstat(fd, &st) < 0) {
        cause = g_strerror(errno);
    } else if (S_ISDIR(st.st_mode)) {
        cause = "it is a folder";
    } else if (!S_ISREG(st.st_mode) && !S_ISFIFO(st.st_mode)) {
        cause = "it is neither a regular file nor a pipe";
    } else if (find_open(&st, true)) {
        cause = "a monitor is recording to it";
    } else if (S_ISREG(st.st_mode) && st.st_size == 0) {
        cause = "the file is empty";
    } else {
        return remember(path, fd, &st);
    }
    stb_media_fail(error, path, "%s", cause);
    if (fd >= 0) {
        close(fd);
    }
    return NULL;
}

void stb_media_close(StbMediaFile *file)
{
    if (file) {
        open_files = g_slist_remove(open_files, file);
        if (file->fd >= 0) {
            close(file->fd);
        }
        g_free(file->path);
        g_free(file);
    }
}

const char *stb_media_path(const StbMediaFile *file)
{
    return file->path;
}

int64_t stb_media_size(const StbMediaFile *file)
{
    return S_ISREG(file->opened.st_mode) ? file->opened.st_size : -1;
}

void stb_media_set_patience(StbMediaFile *file, int ms)
{
    file->deadline = g_get_monotonic_time() + ms * G_TIME_SPAN_MILLISECOND;
}

static gssize read_pipe(StbMediaFile *file, void *data, size_t size)
{
    struct pollfd request = { .fd = file->fd, .events = POLLIN };
    gint64 left = file->deadline - g_get_monotonic_time();
    int ready = left > 0 ? poll(&request, 1, left / 1000 + 1) : 0;

    if (ready == 0) {
        errno = ETIMEDOUT;
    }
    return ready > 0 ? read(file->fd, data, size) : -1;
}

gssize stb_media_read(StbMediaFile *file, int64_t offset, void *data,
                      size_t size)
{
    int64_t end = stb_media_size(file);
    gssize done;

    if (end >= 0 && offset >= end) {
        return 0;
    }
    do {
        /* What is appended later is left out, so that the length holds. */
        done = end < 0 ? read_pipe(file, data, size)
                       : pread(file->fd, data, MIN(size, end - offset), offset);
    } while (done < 0 && (errno == EINTR || errno == EAGAIN));
    return done < 0 ? -errno : done;
}

bool stb_media_intact(const StbMediaFile *file, GError **error)
{
    struct stat st;

    if (stb_media_size(file) < 0) {
        return true;
    }
    if (fstat(file->fd, &st) < 0 || (file->opened.st_nlink && !st.st_nlink)) {
        return stb_media_fail(error, file->path, "the file has vanished");
    }
    if (st.st_size < file->opened.st_size) {
        return stb_media_fail(error, file->path, "the file has shrunk");
    }
    return true;
}

bool stb_media_digest(StbMediaFile *file, uint8_t digest[STB_MEDIA_DIGEST],
                      GError **error)
{
    g_autofree uint8_t *block = NULL;
    struct AVMurMur3 *hash;
    int64_t offset = 0;
    gssize done;

    if (stb_media_size(file) < 0) {
        return stb_media_fail(error, file->path, "a pipe cannot be read again");
    }
    block = g_malloc(DIGEST_BLOCK);
    hash = av_murmur3_alloc();
    av_murmur3_init(hash);
    av_murmur3_update(hash, digest, STB_MEDIA_DIGEST);
    while ((done = stb_media_read(file, offset, block, DIGEST_BLOCK)) > 0) {
        av_murmur3_update(hash, block, done);
        offset += done;
    }
    av_murmur3_final(hash, digest);
    av_free(hash);
    return !done || stb_media_fail(error, file->path, "%s", g_strerror(-done));
}

bool stb_media_in_use(const char *path)
{
    struct stat st;

    return stat(path, &st) == 0 && find_open(&st, false);
}

bool stb_media_claim_output(const char *path, GError **error)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    struct stat st;

    if (fd >= 0) {
        close(fd);
    }
    if ((fd < 0 && errno != EEXIST) || stat(path, &st) < 0) {
        return stb_media_fail(error, path, "%s", g_strerror(errno));
    }
    if (find_open(&st, false)) {
        return stb_media_fail(error, path, "a source is playing this file");
    }
    if (S_ISREG(st.st_mode) && find_open(&st, true)) {
        return stb_media_fail(error, path, "another monitor records to it");
    }
    remember(path, -1, &st)->output = true;
    return true;
}

void stb_media_release_output(const char *path)
{
    for (GSList *link = open_files; link; link = link->next) {
        StbMediaFile *file = link->data;

        if (file->output && g_str_equal(file->path, path)) {
            stb_media_close(file);
            return;
        }
    }
}
