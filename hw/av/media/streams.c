/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "streams.h"

/* Stream types of MPEG-H 3D Audio in a transport stream. */
#define MPEG_H_MAIN 0x2d
#define MPEG_H_AUXILIARY 0x2e

/* A NULL programme stands for the streams that are in none. */
static bool programme_has(AVFormatContext *format, const AVProgram *programme,
                          unsigned index)
{
    if (!programme) {
        return !av_find_program_from_stream(format, NULL, index);
    }
    for (unsigned i = 0; i < programme->nb_stream_indexes; i++) {
        if (programme->stream_index[i] == index) {
            return true;
        }
    }
    return false;
}

/* FFmpeg takes sound of a kind that it does not know for data. */
static bool may_be_sound(const AVStream *stream)
{
    const AVCodecParameters *params = stream->codecpar;

    if (params->codec_id != AV_CODEC_ID_NONE &&
        params->codec_id != AV_CODEC_ID_BIN_DATA) {
        return params->codec_type == AVMEDIA_TYPE_AUDIO;
    }
    return params->codec_type == AVMEDIA_TYPE_AUDIO ||
           params->codec_tag == MPEG_H_MAIN ||
           params->codec_tag == MPEG_H_AUXILIARY ||
           params->codec_tag == MKTAG('A', 'C', '-', '4') ||
           (stream->id > 0x1f && params->codec_tag == 6 &&
            av_dict_get(stream->metadata, "language", NULL, 0));
}

/* One that can be decoded, if there is any. */
static AVStream *best_of_all(AVFormatContext *format, enum AVMediaType type)
{
    const AVCodec *decoder;
    int index = av_find_best_stream(format, type, -1, -1, &decoder, 0);

    if (index < 0) {
        index = av_find_best_stream(format, type, -1, -1, NULL, 0);
    }
    return index < 0 ? NULL : format->streams[index];
}

/* FFmpeg's own search strays into other programmes, so those are hidden. */
static AVStream *best_of(AVFormatContext *format, const AVProgram *programme,
                         enum AVMediaType type)
{
    g_autofree enum AVMediaType *types =
        g_new0(enum AVMediaType, format->nb_streams);
    AVStream *best;

    for (unsigned i = 0; i < format->nb_streams; i++) {
        types[i] = format->streams[i]->codecpar->codec_type;
        if (!programme_has(format, programme, i)) {
            format->streams[i]->codecpar->codec_type = AVMEDIA_TYPE_DATA;
        }
    }
    best = best_of_all(format, type);
    for (unsigned i = 0; i < format->nb_streams; i++) {
        format->streams[i]->codecpar->codec_type = types[i];
    }
    return best;
}

/* FFmpeg passes over sound that starts late, or that it knows nothing of. */
static AVStream *sound_of(AVFormatContext *format, const AVProgram *programme)
{
    AVStream *best = best_of(format, programme, AVMEDIA_TYPE_AUDIO);

    for (unsigned i = 0; i < format->nb_streams; i++) {
        AVStream *stream = format->streams[i];

        if (programme_has(format, programme, i) && may_be_sound(stream) &&
            (!best || (best->codecpar->codec_type != AVMEDIA_TYPE_AUDIO &&
                       stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO))) {
            best = stream;
        }
    }
    return best;
}

static bool refuse_number(const AVFormatContext *format, uint32_t number,
                          const char *path, GError **error)
{
    g_autoptr(GString) list = g_string_new("");

    for (unsigned i = 0; i < format->nb_programs; i++) {
        const AVProgram *programme = format->programs[i];
        const AVDictionaryEntry *name =
            av_dict_get(programme->metadata, "service_name", NULL, 0);

        if (!programme->nb_stream_indexes) {
            continue;
        }
        g_string_append_printf(list, "%s%d", list->len ? ", " : "",
                               programme->id);
        if (name && name->value[0]) {
            g_autofree char *text = g_utf8_make_valid(name->value, -1);

            g_string_append_printf(list, " (%s)", text);
        }
    }
    for (char *c = list->str; *c; c++) {
        *c = g_ascii_iscntrl(*c) ? ' ' : *c;
    }
    return stb_media_fail(error, path, "it has no programme %u; %s%s", number,
                          list->len ? "its programmes are "
                                    : "it lists none, so leave programme= out",
                          list->str);
}

bool stb_streams_choose(StbStreams *streams, AVFormatContext *format,
                        uint32_t number, bool sound_only, const char *path,
                        GError **error)
{
    const AVProgram *programme = NULL;

    if (!number) {
        AVStream *lead = best_of_all(format, sound_only ? AVMEDIA_TYPE_AUDIO
                                                        : AVMEDIA_TYPE_VIDEO);

        if (lead) {
            programme = av_find_program_from_stream(format, NULL, lead->index);
        }
    }
    for (unsigned i = 0; number && i < format->nb_programs; i++) {
        if (format->programs[i]->id == number &&
            format->programs[i]->nb_stream_indexes) {
            programme = format->programs[i];
        }
    }
    if (number && !programme) {
        return refuse_number(format, number, path, error);
    }
    streams->video = best_of(format, programme, AVMEDIA_TYPE_VIDEO);
    streams->sound = sound_of(format, programme);
    return true;
}
