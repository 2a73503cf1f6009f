/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "track.h"
#include "stb/clip.h"

#define IO_BUFFER 32768
#define MAX_DAMAGED_PACKETS 2000

/* Formats that name other files or hosts, or that show text as a picture. */
#define INDIRECT_FORMATS "concat,dash,hls,imf,rtp,rtsp,sap,sdp,vobsub"
#define TEXT_FORMATS "adf,bin,idf,tty,xbin"

static int track_read_bytes(void *opaque, uint8_t *data, int size)
{
    StbTrack *track = opaque;
    gssize done = stb_media_read(track->file, track->offset, data, size);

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
        return stb_media_size(track->file);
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

static int track_find_streams(StbTrack *track)
{
    unsigned count = track->format->nb_streams;
    g_autofree AVDictionary **options = g_new0(AVDictionary *, count + 1);
    int result;

    for (unsigned i = 0; i < count; i++) {
        av_dict_set_int(&options[i], "max_pixels",
                        STB_CLIP_MAX_SIDE * STB_CLIP_MAX_SIDE, 0);
    }
    result = avformat_find_stream_info(track->format, options);
    for (unsigned i = 0; i < count; i++) {
        av_dict_free(&options[i]);
    }
    return result;
}

/* FFmpeg sees bytes and no name, so it can neither open nor guess anything. */
static bool track_open_format(StbTrack *track, GError **error)
{
    bool is_pipe = stb_media_size(track->file) < 0;
    const AVInputFormat *kind = NULL;

    track->io = avio_alloc_context(av_malloc(IO_BUFFER), IO_BUFFER, 0, track,
                                   track_read_bytes, NULL,
                                   is_pipe ? NULL : track_seek_bytes);
    if (av_probe_input_buffer2(track->io, &kind, "", NULL, 0, 0) < 0 ||
        av_match_name(kind->name, TEXT_FORMATS)) {
        return track_fail(track, error,
                          track->type == AVMEDIA_TYPE_AUDIO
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
    if (avformat_open_input(&track->format, "", kind, NULL) < 0 ||
        track_find_streams(track) < 0) {
        return track_fail(track, error, "the file is truncated or damaged");
    }
    return true;
}

static bool track_open_codec(StbTrack *track, GError **error)
{
    int index =
        av_find_best_stream(track->format, track->type, -1, -1, NULL, 0);
    const AVCodec *decoder;
    const AVCodecParameters *params;

    if (index < 0) {
        return track_fail(track, error,
                          track->type == AVMEDIA_TYPE_AUDIO
                              ? "it has no sound"
                              : "it has no video (for its sound, pass audio=)");
    }
    for (unsigned i = 0; i < track->format->nb_streams; i++) {
        track->format->streams[i]->discard =
            i == index ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    }
    track->stream = track->format->streams[index];
    params = track->stream->codecpar;
    if (MAX(params->width, params->height) > STB_CLIP_MAX_SIDE) {
        return stb_media_fail(error, stb_media_path(track->file),
                              "%dx%d is past the limit of %d pixels a side",
                              params->width, params->height, STB_CLIP_MAX_SIDE);
    }
    decoder = avcodec_find_decoder(params->codec_id);
    track->codec = avcodec_alloc_context3(decoder);
    avcodec_parameters_to_context(track->codec, params);
    track->codec->pkt_timebase = track->stream->time_base;
    track->codec->flags |= AV_CODEC_FLAG_BITEXACT;
    track->codec->idct_algo = FF_IDCT_SIMPLE;
    track->codec->max_pixels = STB_CLIP_MAX_SIDE * STB_CLIP_MAX_SIDE;
    track->codec->thread_count = 1;
    if (!decoder || avcodec_open2(track->codec, decoder, NULL) < 0) {
        return stb_media_fail(error, stb_media_path(track->file),
                              "FFmpeg cannot decode its %s stream",
                              avcodec_get_name(params->codec_id));
    }
    return true;
}

bool stb_track_open(StbTrack *track, StbMediaFile *file, enum AVMediaType type,
                    GError **error)
{
    av_log_set_level(AV_LOG_QUIET);
    *track = (StbTrack){ .file = file,
                         .type = type,
                         .packet = av_packet_alloc(),
                         .key_pts = AV_NOPTS_VALUE };
    if (track_open_format(track, error) && track_open_codec(track, error)) {
        return true;
    }
    track->stream = NULL;
    return false;
}

void stb_track_close(StbTrack *track)
{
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
    return stb_track_open(track, track->file, track->type, error);
}

bool stb_track_seek(StbTrack *track, int64_t pts)
{
    if (!track->stream || av_seek_frame(track->format, track->stream->index,
                                        pts, AVSEEK_FLAG_BACKWARD) < 0) {
        return false;
    }
    avcodec_flush_buffers(track->codec);
    track->needs_key = true;
    return true;
}

bool stb_track_read(StbTrack *track)
{
    do {
        av_packet_unref(track->packet);
        if (av_read_frame(track->format, track->packet) < 0) {
            return false;
        }
    } while (track->packet->stream_index != track->stream->index);
    return true;
}

static void track_feed(StbTrack *track)
{
    while (stb_track_read(track)) {
        if (track->needs_key) {
            if (!(track->packet->flags & AV_PKT_FLAG_KEY)) {
                continue;
            }
            track->needs_key = false;
            track->key_pts = track->packet->pts;
        }
        avcodec_send_packet(track->codec, track->packet);
        return;
    }
    avcodec_send_packet(track->codec, NULL);
}

bool stb_track_decode(StbTrack *track, AVFrame *frame)
{
    for (int i = 0; track->stream && i < MAX_DAMAGED_PACKETS; i++) {
        int result = avcodec_receive_frame(track->codec, frame);

        if (result == AVERROR_EOF) {
            break;
        }
        if (result < 0) {
            track_feed(track);
        } else if (frame->pts == AV_NOPTS_VALUE ||
                   frame->pts >= track->key_pts) {
            return true;
        }
    }
    return false;
}
