/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "track.h"
#include "cause.h"
#include "jpeg.h"
#include "stb/ffmpeg.h"
#include "ticks.h"

#define IO_BUFFER 32768
#define MAX_DAMAGED_PACKETS 2000
#define MAX_PIXELS (STB_MEDIA_MAX_SIDE * STB_MEDIA_MAX_SIDE)
#define REEL_TICKS (2LL * STB_TICK_HZ)

/* Formats that name other files or hosts, or that show text as a picture. */
#define INDIRECT_FORMATS "concat,dash,hls,imf,rtp,rtsp,sap,sdp,vobsub"
#define TEXT_FORMATS "adf,bin,idf,tty,xbin"
/* Streams that can be joined or cut, besides those that FFmpeg marks so. */
#define SPLICED_FORMATS "mpegvideo"

static int track_read_bytes(void *opaque, uint8_t *data, int size)
{
    StbTrack *track = opaque;
    gssize done;

    if (track->size >= 0) {
        size = CLAMP(track->size - track->offset, 0, size);
    }
    done = stb_media_read(track->file, track->offset, data, size);
    if (done < 0) {
        track->read_error = done;
        return done;
    }
    track->offset += done;
    return done ? done : AVERROR_EOF;
}

static int64_t track_seek_bytes(void *opaque, int64_t offset, int whence)
{
    StbTrack *track = opaque;

    if (whence & AVSEEK_SIZE) {
        return track->size;
    }
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0) {
        return AVERROR(EINVAL);
    }
    track->offset = offset;
    return offset;
}

static int track_refuse_open(AVFormatContext *format, AVIOContext **io,
                             const char *url, int flags, AVDictionary **options)
{
    return AVERROR(EPERM);
}

static bool track_fail(StbTrack *track, GError **error, const char *cause)
{
    if (track->read_error == -ETIMEDOUT) {
        cause = "the pipe has stalled";
    } else if (track->read_error) {
        cause = g_strerror(-track->read_error);
    }
    return stb_media_fail(error, stb_media_path(track->file), "%s", cause);
}

/* The same, unless a more exact cause can be found. */
static bool track_diagnose(StbTrack *track, GError **error, const char *cause)
{
    g_autofree char *exact =
        stb_cause_find(track->file, track->format, track->stream);

    return track_fail(track, error, exact ?: cause);
}

bool stb_track_explain(StbTrack *track, GError **error)
{
    static const char *const causes[2][2] = {
        { "it lists a sound track, but holds none of it",
          "none of its sound can be decoded" },
        { "it lists a video track, but holds none of it: it may be truncated",
          "it has no whole picture: the file is truncated or damaged" },
    };

    return track_diagnose(
        track, error,
        causes[track->role == STB_TRACK_VIDEO][track->has_packets]);
}

/* A transport stream is whole wherever it is cut, but may be only tables. */
static const char *unreadable(const AVInputFormat *kind)
{
    return g_str_equal(kind->name, "mpegts")
               ? "the transport stream holds no video or sound"
               : "the file is truncated or damaged";
}

static bool track_find_streams(StbTrack *track, GError **error)
{
    AVFormatContext *format = track->format;
    unsigned count = format->nb_streams;
    g_autofree AVDictionary **options = g_new0(AVDictionary *, count + 1);
    /* The search replaces these with what the first frames say. */
    g_autofree enum AVFieldOrder *orders = g_new(enum AVFieldOrder, count);
    int result;

    for (unsigned i = 0; i < count; i++) {
        av_dict_set_int(&options[i], "max_pixels", MAX_PIXELS, 0);
        orders[i] = format->streams[i]->codecpar->field_order;
    }
    result = avformat_find_stream_info(format, options);
    for (unsigned i = 0; i < count; i++) {
        av_dict_free(&options[i]);
    }
    if (result < 0 || stb_format_is_tiled(format)) {
        return track_diagnose(track, error, unreadable(format->iformat));
    }
    if (!stb_streams_choose(&track->streams, format, track->programme,
                            track->role == STB_TRACK_SOUND_ALONE,
                            stb_media_path(track->file), error)) {
        return false;
    }
    if (track->streams.video && track->streams.video->index < count) {
        track->field_order = orders[track->streams.video->index];
    }
    return true;
}

/* FFmpeg sees bytes and no name, so it can neither open nor guess anything. */
static bool track_open_format(StbTrack *track, GError **error)
{
    StbJpeg jpeg = stb_jpeg_inspect(track->file);
    const AVInputFormat *kind = NULL;

    if (jpeg.truncated) {
        return track_fail(track, error, "the file is truncated");
    }
    track->size = jpeg.photo_size ?: stb_media_size(track->file);
    track->io = avio_alloc_context(av_malloc(IO_BUFFER), IO_BUFFER, 0, track,
                                   track_read_bytes, NULL,
                                   track->size < 0 ? NULL : track_seek_bytes);
    if (jpeg.photo_size) {
        kind = av_find_input_format("jpeg_pipe");
    } else if (av_probe_input_buffer2(track->io, &kind, "", NULL, 0, 0) < 0 ||
               av_match_name(kind->name, TEXT_FORMATS)) {
        return track_diagnose(
            track, error,
            track->role != STB_TRACK_VIDEO
                ? "it is not a sound file"
                : "it is not a video or picture file (for raw "
                  "composite samples, pass samples= and rate=)");
    }
    if (av_match_name(kind->name, INDIRECT_FORMATS)) {
        return track_fail(track, error,
                          "it is a playlist; name the media file itself");
    }
    track->format = avformat_alloc_context();
    track->format->pb = track->io;
    track->format->io_open = track_refuse_open;
    track->format->protocol_whitelist = av_strdup("none");
    track->format->flags |= AVFMT_FLAG_BITEXACT;
    if (jpeg.photo_size) {
        /* The parser would cut it at a thumbnail. */
        track->format->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
    }
    return avformat_open_input(&track->format, "", kind, NULL) >= 0 ||
           track_diagnose(track, error, unreadable(kind));
}

static bool track_pick_stream(StbTrack *track, GError **error)
{
    const AVInputFormat *kind = track->format->iformat;
    bool is_video = track->role == STB_TRACK_VIDEO;

    track->stream = is_video ? track->streams.video : track->streams.sound;
    if (!track->stream) {
        return track_diagnose(
            track, error,
            !is_video ? "it has no sound"
            : track->streams.sound
                ? "it has no video (for its sound, pass audio=)"
                : "it has no video");
    }
    track->time_base = track->stream->time_base;
    track->spliced = track->role != STB_TRACK_SOUND_ALONE &&
                     track->streams.video &&
                     ((kind->flags & AVFMT_TS_DISCONT) ||
                      av_match_name(kind->name, SPLICED_FORMATS));
    if (track->spliced) {
        enum AVCodecID codec = track->streams.video->codecpar->codec_id;

        track->splicer.by_dts = !g_str_equal(kind->name, "mpegts") &&
                                (codec == AV_CODEC_ID_MPEG1VIDEO ||
                                 codec == AV_CODEC_ID_MPEG2VIDEO);
    }
    for (unsigned i = 0; i < track->format->nb_streams; i++) {
        AVStream *stream = track->format->streams[i];
        bool wanted = stream == track->stream ||
                      (track->spliced && (stream == track->streams.video ||
                                          stream == track->streams.sound));

        stream->discard = wanted ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    }
    return true;
}

static bool track_refuse_codec(StbTrack *track, GError **error)
{
    const AVCodecParameters *params = track->stream->codecpar;
    char tag[AV_FOURCC_MAX_STRING_SIZE];
    const char *name = avcodec_get_name(params->codec_id);
    g_autofree char *cause = NULL;

    if (params->codec_id == AV_CODEC_ID_NONE ||
        params->codec_id == AV_CODEC_ID_BIN_DATA) {
        name = params->codec_tag > UINT8_MAX
                   ? av_fourcc_make_string(tag, params->codec_tag)
                   : "an unknown codec";
    }
    cause = g_strdup_printf("FFmpeg cannot decode its %s (%s)",
                            track->role == STB_TRACK_VIDEO ? "video" : "sound",
                            name);
    return track_diagnose(track, error, cause);
}

static bool track_open_codec(StbTrack *track, GError **error)
{
    const AVCodecParameters *params = track->stream->codecpar;
    const AVCodec *decoder = avcodec_find_decoder(params->codec_id);

    if (!decoder || MAX(params->width, params->height) > STB_MEDIA_MAX_SIDE) {
        return track_refuse_codec(track, error);
    }
    track->codec = avcodec_alloc_context3(decoder);
    avcodec_parameters_to_context(track->codec, params);
    track->codec->pkt_timebase = track->time_base;
    track->codec->flags |= AV_CODEC_FLAG_BITEXACT;
    track->codec->idct_algo = FF_IDCT_SIMPLE;
    track->codec->max_pixels = MAX_PIXELS;
    track->codec->thread_count = 1;
    return avcodec_open2(track->codec, decoder, NULL) >= 0 ||
           track_refuse_codec(track, error);
}

bool stb_track_tune(StbTrack *track, StbMediaFile *file, StbTrackRole role,
                    uint32_t programme, GError **error)
{
    stb_cause_listen();
    *track = (StbTrack){ .file = file,
                         .role = role,
                         .programme = programme,
                         .time_base = AV_TIME_BASE_Q,
                         .packet = av_packet_alloc(),
                         .key_pts = AV_NOPTS_VALUE };
    if (track_open_format(track, error) && track_find_streams(track, error) &&
        track_pick_stream(track, error) && track_open_codec(track, error)) {
        return true;
    }
    track->stream = NULL;
    return false;
}

bool stb_track_open(StbTrack *track, StbMediaFile *file, enum AVMediaType type,
                    GError **error)
{
    return stb_track_tune(track, file,
                          type == AVMEDIA_TYPE_AUDIO ? STB_TRACK_SOUND_ALONE
                                                     : STB_TRACK_VIDEO,
                          0, error);
}

void stb_track_close(StbTrack *track)
{
    stb_reel_clear(&track->reel);
    avcodec_free_context(&track->codec);
    avformat_close_input(&track->format);
    if (track->io) {
        av_freep(&track->io->buffer);
    }
    avio_context_free(&track->io);
    av_packet_free(&track->packet);
    track->stream = NULL;
}

bool stb_track_restart(StbTrack *track, GError **error)
{
    stb_track_close(track);
    return stb_track_tune(track, track->file, track->role, track->programme,
                          error);
}

static void track_splice(StbTrack *track, AVStream *stream)
{
    if (stream == track->streams.video) {
        stb_splice_video(&track->splicer, track->packet, stream->time_base);
    } else if (stream == track->streams.sound) {
        stb_splice_sound(&track->splicer, track->packet, stream->time_base);
    }
}

bool stb_track_read(StbTrack *track)
{
    AVStream *stream;

    do {
        av_packet_unref(track->packet);
        if (av_read_frame(track->format, track->packet) < 0) {
            return false;
        }
        stream = track->format->streams[track->packet->stream_index];
        if (track->changes) {
            stb_changes_watch(track->changes, track->file, track->format,
                              &track->streams, track->packet);
        }
        if (track->spliced) {
            track_splice(track, stream);
        }
    } while (stream != track->stream);
    track->has_packets = true;
    stb_cause_note_packet(track->packet);
    return true;
}

/* The same, but a packet that a seek may need is kept. */
static bool track_read_on(StbTrack *track)
{
    if (!stb_track_read(track)) {
        return false;
    }
    if (track->spliced && track->role == STB_TRACK_VIDEO && track->size >= 0) {
        stb_reel_add(&track->reel, track->packet,
                     stb_ticks_to_pts(REEL_TICKS, track->time_base));
    }
    return true;
}

/* Every packet passes the splicer in order, so each gets the stamp it always
 * does. */
static bool track_wind(StbTrack *track, int64_t pts)
{
    StbReel *reel = &track->reel;

    if (reel->trimmed && reel->latest > pts && !stb_reel_rewind(reel, pts) &&
        !stb_track_restart(track, NULL)) {
        return false;
    }
    while ((!reel->packets.length || reel->latest <= pts) &&
           track_read_on(track)) {
    }
    return stb_reel_rewind(reel, pts);
}

bool stb_track_seek(StbTrack *track, int64_t pts)
{
    if (!track->stream ||
        (track->spliced ? !track_wind(track, pts)
                        : av_seek_frame(track->format, track->stream->index,
                                        pts, AVSEEK_FLAG_BACKWARD) < 0)) {
        return false;
    }
    avcodec_flush_buffers(track->codec);
    track->needs_key = true;
    return true;
}

/* Returns false at the end of the file. */
static bool track_feed(StbTrack *track)
{
    while (stb_reel_replay(&track->reel, track->packet) ||
           track_read_on(track)) {
        if (track->needs_key) {
            if (!(track->packet->flags & AV_PKT_FLAG_KEY)) {
                continue;
            }
            track->needs_key = false;
            track->key_pts = track->packet->pts;
        }
        avcodec_send_packet(track->codec, track->packet);
        return true;
    }
    avcodec_send_packet(track->codec, NULL);
    return false;
}

bool stb_track_decode(StbTrack *track, AVFrame *frame)
{
    int failures = 0;

    while (track->stream && failures < MAX_DAMAGED_PACKETS) {
        int result = avcodec_receive_frame(track->codec, frame);

        if (result == AVERROR_EOF) {
            break;
        }
        if (result < 0) {
            /* Once a stream has played, no stretch of damage ends it. */
            failures += !track_feed(track) || !track->has_frames;
        } else if (frame->pts == AV_NOPTS_VALUE ||
                   frame->pts >= track->key_pts) {
            track->has_frames = true;
            return true;
        }
    }
    return false;
}
