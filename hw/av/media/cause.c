/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cause.h"
#include <string.h>
#include "jpeg.h"

#define TS_SYNC 0x47
#define TS_PID_MASK 0x1fff
#define TS_SCRAMBLED 0x80
#define TS_SAMPLE_BYTES (4 << 20)
#define WEBP_ANIMATED 0x02

/* What has been seen since the last file was opened. */
static _Thread_local struct {
    unsigned width, height; /* of a picture that was too large */
    bool unsupported;
    bool encrypted;
} seen;

static void cause_hear(void *context, int level, const char *format,
                       va_list args)
{
    if (g_str_has_prefix(format, "Picture size %ux%u")) {
        int width = va_arg(args, int), height = va_arg(args, int);

        if (MIN(width, height) > 0 && MAX(width, height) > STB_MEDIA_MAX_SIDE) {
            seen.width = width;
            seen.height = height;
        }
    } else if (level <= AV_LOG_WARNING) {
        seen.unsupported |= strstr(format, "is not implemented") ||
                            strcasestr(format, "unsupported") ||
                            strstr(format, "not supported");
    }
}

void stb_cause_listen(void)
{
    memset(&seen, 0, sizeof(seen));
    av_log_set_callback(cause_hear);
}

void stb_cause_note_packet(const AVPacket *packet)
{
    seen.encrypted |= av_packet_get_side_data(
                          packet, AV_PKT_DATA_ENCRYPTION_INFO, NULL) != NULL;
}

/* Pictures that people have, and that FFmpeg reads in part or not at all. */
static const char *unsupported_kind(StbMediaFile *file)
{
    char head[32] = { 0 };

    if (stb_media_size(file) < 0 ||
        stb_media_read(file, 0, head, sizeof(head)) < 0) {
        return NULL;
    }
    if (!memcmp(head + 8, "WEBPVP8X", 8) && (head[20] & WEBP_ANIMATED)) {
        return "an animated WebP";
    }
    if (!memcmp(head + 4, "ftyphei", 7) || !memcmp(head + 4, "ftypmif1", 8)) {
        return "a HEIF photo";
    }
    if (!memcmp(head + 4, "ftypavif", 8)) {
        return "a kind of AVIF photo";
    }
    if (!memcmp(head, "II+\0", 4) || !memcmp(head, "MM\0+", 4)) {
        return "a BigTIFF";
    }
    return NULL;
}

/* FFmpeg cannot even open some MP4 files that have encrypted video. */
static bool declares_encryption(StbMediaFile *file)
{
    char head[16384] = { 0 };

    return stb_media_size(file) > 0 &&
           stb_media_read(file, 0, head, sizeof(head)) > 0 &&
           !memcmp(head + 4, "ftyp", 4) &&
           memmem(head, sizeof(head), "encv", 4);
}

/* A DASH or HLS segment, which starts with none of a whole file's boxes. */
static bool is_bare_fragment(StbMediaFile *file)
{
    char head[8] = { 0 };

    return stb_media_size(file) > 0 &&
           stb_media_read(file, 0, head, sizeof(head)) > 0 &&
           (!memcmp(head + 4, "moof", 4) || !memcmp(head + 4, "styp", 4) ||
            !memcmp(head + 4, "sidx", 4));
}

/* Packets are 188, 192 or 204 bytes apart, so any sync byte counts as one. */
static bool is_scrambled(StbMediaFile *file, int pid)
{
    g_autofree uint8_t *data = g_malloc(TS_SAMPLE_BYTES);
    gssize size = stb_media_read(file, 0, data, TS_SAMPLE_BYTES);
    int balance = 0;

    for (gssize i = 0; i + 3 < size; i++) {
        if (data[i] == TS_SYNC &&
            ((data[i + 1] << 8 | data[i + 2]) & TS_PID_MASK) == pid) {
            balance += data[i + 3] & TS_SCRAMBLED ? 1 : -1;
        }
    }
    return balance > 16;
}

char *stb_cause_find(StbMediaFile *file, const AVFormatContext *format,
                     const AVStream *stream)
{
    bool is_sound =
        stream && stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO;
    const char *part = is_sound ? "sound" : "video";
    StbJpeg jpeg = stb_jpeg_inspect(file);
    const char *kind = jpeg.exotic ? "an arithmetic or hierarchical JPEG"
                                   : unsupported_kind(file);
    int width = jpeg.width, height = jpeg.height;

    if (!width && stream) {
        width = stream->codecpar->width;
        height = stream->codecpar->height;
    }
    if (!is_sound && seen.width) {
        width = seen.width;
        height = seen.height;
    }
    if (MAX(width, height) > STB_MEDIA_MAX_SIDE) {
        return g_strdup_printf("%dx%d is past the limit of %d pixels a side",
                               width, height, STB_MEDIA_MAX_SIDE);
    }
    if (kind) {
        return g_strdup_printf("it is %s, which FFmpeg cannot decode; convert "
                               "it first",
                               kind);
    }
    if (stream && (seen.encrypted ||
                   av_dict_get(stream->metadata, "enc_key_id", NULL, 0))) {
        return g_strdup_printf("its %s is encrypted", part);
    }
    if (!stream && declares_encryption(file)) {
        return g_strdup("its video is encrypted");
    }
    if (!stream && is_bare_fragment(file)) {
        return g_strdup("it is an MP4 fragment with no header; join its "
                        "initialisation segment in front of it");
    }
    if (stream && g_str_equal(format->iformat->name, "mpegts")) {
        return stb_media_size(file) > 0 && is_scrambled(file, stream->id)
                   ? g_strdup_printf("its %s is scrambled", part)
                   : NULL;
    }
    if (stream && seen.unsupported) {
        return g_strdup_printf("FFmpeg does not support this kind of %s",
                               avcodec_get_name(stream->codecpar->codec_id));
    }
    return NULL;
}
