/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Local files that sources read, and the guard that keeps outputs off them. */
#ifndef STB_MEDIA_FILE_H
#define STB_MEDIA_FILE_H

#include <stdbool.h>
#include <stdint.h>
#include "stb/media-error.h"

typedef struct StbMediaFile StbMediaFile;

/* Opens a regular file that is not empty, or a pipe. It never blocks. */
StbMediaFile *stb_media_open(const char *path, GError **error);
void stb_media_close(StbMediaFile *file);

const char *stb_media_path(const StbMediaFile *file);
/* As it was when opened; -1 for a pipe. */
int64_t stb_media_size(const StbMediaFile *file);

/* Until the next call, reads from a pipe wait at most this long in all. */
void stb_media_set_patience(StbMediaFile *file, int ms);

/*
 * Returns the bytes read, 0 at the end, or -errno, which is -ETIMEDOUT for a
 * stalled pipe. A pipe ignores the offset.
 */
gssize stb_media_read(StbMediaFile *file, int64_t offset, void *data,
                      size_t size);

/* Fails if the file has shrunk or vanished since it was opened. */
bool stb_media_intact(const StbMediaFile *file, GError **error);

/* Mixes a hash of the whole file into the digest. Fails for a pipe. */
#define STB_MEDIA_DIGEST 16
bool stb_media_digest(StbMediaFile *file, uint8_t digest[STB_MEDIA_DIGEST],
                      GError **error);

/* Whether a source has this file open, under any name. */
bool stb_media_in_use(const char *path);

/*
 * Call before opening an output. It creates the file if need be, and fails if a
 * source or another output has it. Until it is released, no source opens it.
 */
bool stb_media_claim_output(const char *path, GError **error);
void stb_media_release_output(const char *path);

#endif
