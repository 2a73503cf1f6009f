/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each format of sample file provides. */
#ifndef STB_SAMPLE_FORMAT_H
#define STB_SAMPLE_FORMAT_H

#include "stb/media-file.h"
#include "stb/standard.h"

#define STB_MIN_SAMPLE_HZ 13500000
#define STB_MAX_SAMPLE_HZ 54000000

typedef enum StbPlane {
    STB_PLANE_MAIN, /* composite, or luma if there is chroma */
    STB_PLANE_CHROMA,
    STB_PLANE_METADATA,
    STB_PLANES,
} StbPlane;

typedef enum StbCoding {
    STB_CODING_U8,
    STB_CODING_S16LE,
    STB_CODING_U16LE,
    STB_CODINGS,
} StbCoding;

/* An open capture. A format fills in all but the main file. */
typedef struct StbCapture {
    StbMediaFile *files[STB_PLANES]; /* NULL for those that it lacks */
    StbCoding coding;
    int64_t count; /* of samples */
    /* There are this many samples in this many ticks; 0 if it is not known. */
    int64_t rate_samples, rate_ticks;
    const StbStandard *standard; /* NULL if it is not known */
    char *warning;               /* optional; it is freed with g_free() */
    bool calibrated; /* 32767 is 1 V; if not, the levels are measured */
    void *opaque;    /* the format's; it is freed with g_free() */
} StbCapture;

typedef struct StbSampleFormat {
    /* Whether a file is of this format, by its name or header. */
    bool (*claims)(StbMediaFile *file);
    bool (*open)(StbCapture *capture, GError **error);
    /* Reads samples that are within the count, as signed 16-bit values. */
    bool (*read)(StbCapture *capture, StbPlane plane, int64_t index,
                 size_t count, int16_t *out, GError **error);
    /* Optional. It is called after any open(), even one that failed. */
    void (*close)(StbCapture *capture);
} StbSampleFormat;

extern const StbSampleFormat stb_samples_composite;
extern const StbSampleFormat stb_samples_flac;
extern const StbSampleFormat stb_samples_raw;
extern const StbSampleFormat stb_samples_tbc;

static inline const char *stb_capture_path(const StbCapture *capture)
{
    return stb_media_path(capture->files[STB_PLANE_MAIN]);
}

/* Whether the file's name ends so, in any letter case. */
bool stb_file_is_named(const StbMediaFile *file, const char *ending);

/* The coding that has this name, or STB_CODINGS. */
StbCoding stb_coding_find(const char *name);

/* Reads samples in the capture's coding from a file with no header. */
bool stb_raw_read(StbCapture *capture, StbPlane plane, int64_t index,
                  size_t count, int16_t *out, GError **error);

#endif
