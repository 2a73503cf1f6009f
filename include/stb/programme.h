/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a source plays: a clip, a pattern or samples, and a sound or tones. */
#ifndef STB_PROGRAMME_H
#define STB_PROGRAMME_H

#include "stb/media-file.h"
#include "stb/picture.h"
#include "stb/wss.h"

/* As the user gave them, under the names of av-source's properties. */
typedef struct StbProgrammeOptions {
    char *file;
    uint32_t programme; /* of a multiplex; 0 is FFmpeg's choice */
    char *pattern;
    char *standard;
    char *samples;
    uint32_t rate;
    char *audio;
    uint32_t tone;
    int32_t tone_right; /* -1 follows tone */
    bool loop;
} StbProgrammeOptions;

typedef struct StbProgrammeFacts {
    const StbStandard *standard;
    bool has_pictures;
    bool has_samples;
    bool has_chroma; /* apart from luma */
    bool has_sound;
    const char *caveat; /* what its file states in vain, or NULL */
} StbProgrammeFacts;

typedef struct StbProgramme StbProgramme;

/* The options are borrowed. */
StbProgramme *stb_programme_open(const StbProgrammeOptions *options,
                                 GError **error);
void stb_programme_close(StbProgramme *programme);

const StbProgrammeFacts *stb_programme_facts(const StbProgramme *programme);

/* In ticks. It is 0 if it never ends, and may be if it lasts beyond position.
 */
int64_t stb_programme_length(StbProgramme *programme, int64_t position);

/* After a failure these give black or silence; see stb_programme_failure(). */
const StbPicture *stb_programme_picture(StbProgramme *programme, int64_t field);
void stb_programme_samples(StbProgramme *programme, int32_t luma_gain,
                           int32_t chroma_gain, int64_t position, size_t count,
                           int16_t *out);
void stb_programme_sound(StbProgramme *programme, int64_t position,
                         size_t count, int32_t *out);

/* The wide-screen signal that describes a field's picture. */
StbWss stb_programme_shape(StbProgramme *programme, int64_t field);

/* Looks at the files, and returns why it can play no more, or NULL. */
const char *stb_programme_failure(StbProgramme *programme);

/* Why the file's sound is missing, the first time that it is asked; or NULL. */
const char *stb_programme_warning(StbProgramme *programme);

/* The same for a part of a joined file that does not play. */
const char *stb_programme_omission(StbProgramme *programme);

/* A hash of the files and of the options that decide what it plays. */
bool stb_programme_digest(StbProgramme *programme,
                          uint8_t digest[STB_MEDIA_DIGEST], GError **error);

#endif
