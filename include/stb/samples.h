/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Files of composite samples, played as a waveform of one sample a tick. */
#ifndef STB_SAMPLES_H
#define STB_SAMPLES_H

#include "stb/media-file.h"
#include "stb/standard.h"

typedef struct StbSamples StbSamples;

/* Whether the file's name or header marks it as samples and not as pictures. */
bool stb_samples_claims(const char *path);

/* Format and rate are the user's "samples" and "rate": NULL and 0 if unset. */
StbSamples *stb_samples_open(const char *path, const char *format,
                             uint32_t rate_hz, GError **error);
void stb_samples_close(StbSamples *samples);

/* The length of one pass through the file, in ticks. */
int64_t stb_samples_length(const StbSamples *samples);

/* The standard that the file states or its frame size implies, or NULL. */
const StbStandard *stb_samples_standard(const StbSamples *samples);

/* What the file states that cannot be honoured, with its name; or NULL. */
const char *stb_samples_warning(const StbSamples *samples);

/* Whether chroma is apart from luma, so that chroma_gain has an effect. */
bool stb_samples_has_chroma(const StbSamples *samples);

/* Fails if one of its files has shrunk or vanished since it was opened. */
bool stb_samples_intact(StbSamples *samples, GError **error);

/* Mixes a hash of its files, and of how it reads them, into the digest. */
bool stb_samples_digest(StbSamples *samples, uint8_t digest[STB_MEDIA_DIGEST],
                        GError **error);

/*
 * Writes the waveform from a position on; outside the file it is 0, unless it
 * loops. Each sample depends only on the file and its own position. Fails if
 * the file can no longer be read.
 */
bool stb_samples_render(StbSamples *samples, bool loop, int32_t luma_gain,
                        int32_t chroma_gain, int64_t position, size_t count,
                        int16_t *out, GError **error);

#endif
