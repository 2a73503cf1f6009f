/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Samples with no header, such as cxadc and hacktv write. */
#include "format.h"
#include "stb/picture.h"

#define READ_BYTES 32768
#define SIGN 0x8000

static const struct {
    const char *name;
    const char *endings[2];
    int bytes;
} raw_codings[STB_CODINGS] = {
    [STB_CODING_U8] = { "u8", { ".u8", ".r8" }, 1 },
    [STB_CODING_S16LE] = { "s16le", { ".s16", ".s16le" }, 2 },
    [STB_CODING_U16LE] = { "u16le", { ".u16", ".u16le" }, 2 },
};

bool stb_file_is_named(const StbMediaFile *file, const char *ending)
{
    g_autofree char *name = g_ascii_strdown(stb_media_path(file), -1);

    return g_str_has_suffix(name, ending);
}

StbCoding stb_coding_find(const char *name)
{
    StbCoding coding = 0;

    while (coding < STB_CODINGS &&
           g_ascii_strcasecmp(name, raw_codings[coding].name) != 0) {
        coding++;
    }
    return coding;
}

static StbCoding raw_coding_of(const StbMediaFile *file)
{
    StbCoding coding = 0;

    while (coding < STB_CODINGS &&
           !stb_file_is_named(file, raw_codings[coding].endings[0]) &&
           !stb_file_is_named(file, raw_codings[coding].endings[1])) {
        coding++;
    }
    return coding;
}

static bool raw_claims(StbMediaFile *file)
{
    return raw_coding_of(file) < STB_CODINGS;
}

static bool raw_open(StbCapture *capture, GError **error)
{
    StbMediaFile *file = capture->files[STB_PLANE_MAIN];

    if (capture->coding == STB_CODINGS) {
        capture->coding = raw_coding_of(file);
    }
    if (capture->coding == STB_CODINGS) {
        return stb_media_fail(error, stb_media_path(file),
                              "its name does not give its format: pass "
                              "samples=u8, samples=s16le or samples=u16le");
    }
    capture->count = stb_media_size(file) / raw_codings[capture->coding].bytes;
    capture->calibrated = capture->coding == STB_CODING_S16LE;
    return true;
}

STB_VECTORISED
static void raw_widen(int16_t *restrict out, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = bytes[i] << 8 ^ SIGN;
    }
}

STB_VECTORISED
static void raw_convert(int16_t *samples, size_t count, uint16_t flip)
{
    for (size_t i = 0; i < count; i++) {
        samples[i] = GUINT16_FROM_LE(samples[i]) ^ flip;
    }
}

static bool raw_read_bytes(StbMediaFile *file, int64_t offset, uint8_t *bytes,
                           size_t size, GError **error)
{
    for (size_t at = 0; at < size;) {
        gssize done = stb_media_read(file, offset + at, bytes + at, size - at);

        if (done <= 0) {
            stb_media_fail(error, stb_media_path(file), "%s",
                           done ? g_strerror(-done) : "the file has shrunk");
            return false;
        }
        at += done;
    }
    return true;
}

bool stb_raw_read(StbCapture *capture, StbPlane plane, int64_t index,
                  size_t count, int16_t *out, GError **error)
{
    StbMediaFile *file = capture->files[plane];
    uint8_t bytes[READ_BYTES];

    if (capture->coding != STB_CODING_U8) {
        if (!raw_read_bytes(file, 2 * index, (uint8_t *)out, 2 * count,
                            error)) {
            return false;
        }
        if (capture->coding == STB_CODING_U16LE) {
            raw_convert(out, count, SIGN);
        } else if (G_BYTE_ORDER != G_LITTLE_ENDIAN) {
            raw_convert(out, count, 0);
        }
        return true;
    }
    for (size_t done = 0; done < count; done += READ_BYTES) {
        size_t part = MIN(count - done, READ_BYTES);

        if (!raw_read_bytes(file, index + done, bytes, part, error)) {
            return false;
        }
        raw_widen(out + done, bytes, part);
    }
    return true;
}

const StbSampleFormat stb_samples_raw = {
    .claims = raw_claims,
    .open = raw_open,
    .read = stb_raw_read,
};
