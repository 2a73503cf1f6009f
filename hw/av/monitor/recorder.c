/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "recorder.h"
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libswscale/swscale.h>
#include <sys/stat.h>
#include <unistd.h>
#include "stb/media-file.h"
#include "tuner.h"

/* Longer than half a frame, so that the first picture comes before it is full.
 */
#define BLOCK_PAIRS 1024
/* The muxer keeps an index entry in memory for each key frame. */
#define KEY_FRAME_INTERVAL 50
/* It also holds back a cluster, which is what a kill loses. */
#define CLUSTER_MS 100
/* A large picture is costly, so a still one is written only this often. */
#define STILL_TICKS STB_TICK_HZ

typedef struct Format {
    const char *suffix, *muxer;
    enum AVCodecID video, audio;
    enum AVPixelFormat rgb; /* what it holds RGB pictures as */
    bool timed;             /* a frame lasts until the next */
} Format;

static const Format formats[] = {
    { ".mkv", "matroska", AV_CODEC_ID_FFV1, AV_CODEC_ID_PCM_S24LE,
      AV_PIX_FMT_0RGB32, true },
    { ".wav", "wav", AV_CODEC_ID_NONE, AV_CODEC_ID_PCM_S24LE },
    { ".y4m", "yuv4mpegpipe", AV_CODEC_ID_WRAPPED_AVFRAME, AV_CODEC_ID_NONE,
      AV_PIX_FMT_YUV444P },
};

typedef struct Track {
    AVCodecContext *codec;
    AVStream *stream;
    AVFrame *frame;
} Track;

/* For a recording of RGB pictures. All zeroes for one on a raster. */
typedef struct RgbFilm {
    int width, height;
    int64_t frame_ticks;
    struct SwsContext *scaler;
    StbRgbPicture last;  /* as it was given; the video frame has it scaled */
    int64_t last_frame;  /* that was added */
    int64_t last_stored; /* that was written */
} RgbFilm;

struct StbRecorder {
    char *path;
    const Format *format;
    const StbRaster *raster;
    RgbFilm rgb;
    int status; /* FFmpeg's first error, or 0 */
    AVFormatContext *file;
    bool has_header;
    AVPacket *packet;
    Track video, audio;
    int32_t block[BLOCK_PAIRS][2];
    int block_pairs;
    int64_t written_pairs;
};

static const Format *recorder_find_format(const char *path)
{
    const char *suffix = strrchr(path, '.');

    for (size_t i = 0; suffix && i < G_N_ELEMENTS(formats); i++) {
        if (!g_ascii_strcasecmp(suffix, formats[i].suffix)) {
            return &formats[i];
        }
    }
    return NULL;
}

/* Why the file cannot take a recording, or NULL. */
static const char *recorder_obstacle(const char *path)
{
    struct stat st;

    if (stat(path, &st) < 0) {
        return NULL;
    }
    if (S_ISDIR(st.st_mode)) {
        return "it is a folder";
    }
    if (!S_ISREG(st.st_mode) && !S_ISCHR(st.st_mode)) {
        return "it is not a regular file, and could stall the guest";
    }
    return access(path, W_OK) < 0 ? g_strerror(errno) : NULL;
}

StbRecorder *stb_recorder_new(const char *path, const StbRaster *raster,
                              GError **error)
{
    const Format *format = recorder_find_format(path);
    const char *obstacle =
        format ? recorder_obstacle(path)
               : "a recording's name must end in .mkv (picture and "
                 "sound), .wav (sound) or .y4m (picture)";
    StbRecorder *r;

    if (obstacle) {
        stb_media_fail(error, path, "%s", obstacle);
        return NULL;
    }
    if (!stb_media_claim_output(path, error)) {
        return NULL;
    }
    r = g_new0(StbRecorder, 1);
    r->path = g_strdup(path);
    r->format = format;
    r->raster = raster;
    return r;
}

bool stb_recorder_takes_pictures(const StbRecorder *r)
{
    return r->format->video != AV_CODEC_ID_NONE;
}

static const StbRaster *recorder_raster(const StbRecorder *r)
{
    return r->raster ? r->raster : &stb_raster_625;
}

int64_t stb_recorder_frame_ticks(const StbRecorder *r)
{
    return r->rgb.frame_ticks ?: 2 * recorder_raster(r)->field_ticks;
}

void stb_recorder_use_rgb(StbRecorder *r, int width, int height,
                          int64_t frame_ticks)
{
    r->rgb = (RgbFilm){ width, height, frame_ticks };
}

/* Notes FFmpeg's result. Returns whether all has gone well so far. */
static bool recorder_ok(StbRecorder *r, int status)
{
    if (!r->status && status < 0) {
        r->status = status;
    }
    return !r->status;
}

static void recorder_describe_video(const StbRecorder *r, AVCodecContext *codec,
                                    AVFrame *frame)
{
    bool rgb = r->rgb.width;

    codec->width = frame->width = rgb ? r->rgb.width : STB_WIDTH;
    codec->height = frame->height =
        rgb ? r->rgb.height : r->raster->picture_rows;
    codec->pix_fmt = frame->format = rgb ? r->format->rgb : AV_PIX_FMT_YUV422P;
    codec->framerate = av_div_q(av_make_q(STB_TICK_HZ, 1),
                                av_make_q((int)stb_recorder_frame_ticks(r), 1));
    codec->time_base = av_inv_q(codec->framerate);
    /* Only standard definition has pixels that are not square. */
    codec->sample_aspect_ratio = frame->sample_aspect_ratio =
        codec->width == STB_WIDTH
            ? av_div_q(av_make_q(4, 3), av_make_q(STB_WIDTH, codec->height))
            : av_make_q(1, 1);
    codec->field_order = rgb ? AV_FIELD_PROGRESSIVE : AV_FIELD_TT;
    if (codec->pix_fmt != AV_PIX_FMT_0RGB32) {
        codec->color_range = AVCOL_RANGE_MPEG;
        codec->colorspace = AVCOL_SPC_SMPTE170M;
    }
    codec->gop_size = KEY_FRAME_INTERVAL;
}

static void recorder_describe_audio(const StbRecorder *r, AVCodecContext *codec,
                                    AVFrame *frame)
{
    codec->sample_rate = frame->sample_rate = STB_AUDIO_HZ;
    codec->sample_fmt = frame->format = AV_SAMPLE_FMT_S32;
    codec->ch_layout = frame->ch_layout =
        (AVChannelLayout)AV_CHANNEL_LAYOUT_STEREO;
    codec->time_base = av_make_q(1, STB_AUDIO_HZ);
    frame->nb_samples = BLOCK_PAIRS;
}

static bool recorder_add_track(StbRecorder *r, Track *track, enum AVCodecID id,
                               void (*describe)(const StbRecorder *,
                                                AVCodecContext *, AVFrame *))
{
    const AVCodec *encoder = avcodec_find_encoder(id);

    if (!encoder) {
        return id == AV_CODEC_ID_NONE ||
               recorder_ok(r, AVERROR_ENCODER_NOT_FOUND);
    }
    track->codec = avcodec_alloc_context3(encoder);
    track->frame = av_frame_alloc();
    track->stream = avformat_new_stream(r->file, NULL);
    describe(r, track->codec, track->frame);
    track->codec->flags |= AV_CODEC_FLAG_BITEXACT;
    track->stream->time_base = track->codec->time_base;
    track->stream->avg_frame_rate = track->codec->framerate;
    track->stream->sample_aspect_ratio = track->codec->sample_aspect_ratio;
    return recorder_ok(r, avcodec_open2(track->codec, encoder, NULL)) &&
           recorder_ok(r, av_frame_get_buffer(track->frame, 0)) &&
           recorder_ok(r, avcodec_parameters_from_context(
                              track->stream->codecpar, track->codec));
}

static bool recorder_write_header(StbRecorder *r)
{
    /* With this prefix, no name can choose another protocol. */
    g_autofree char *url = g_strconcat("file:", r->path, NULL);
    AVDictionary *options = NULL;

    r->file->flags |= AVFMT_FLAG_BITEXACT;
    r->file->flush_packets = 1;
    if (r->rgb.width) {
        /* The sound must not wait for the picture after a still one. */
        r->file->max_interleave_delta = CLUSTER_MS * AV_TIME_BASE / 1000;
    }
    av_dict_set_int(&options, "cluster_time_limit", CLUSTER_MS, 0);
    av_dict_set(&options, "rf64", "auto", 0);
    r->has_header =
        recorder_ok(r, avio_open(&r->file->pb, url, AVIO_FLAG_WRITE)) &&
        recorder_ok(r, avformat_write_header(r->file, &options));
    av_dict_free(&options);
    return r->has_header;
}

static bool recorder_start(StbRecorder *r)
{
    if (r->file || r->status) {
        return !r->status;
    }
    av_log_set_level(AV_LOG_QUIET);
    r->raster = recorder_raster(r);
    r->packet = av_packet_alloc();
    return recorder_ok(r, avformat_alloc_output_context2(
                              &r->file, NULL, r->format->muxer, NULL)) &&
           recorder_add_track(r, &r->video, r->format->video,
                              recorder_describe_video) &&
           recorder_add_track(r, &r->audio, r->format->audio,
                              recorder_describe_audio) &&
           recorder_write_header(r);
}

/* None of our encoders holds a frame back. */
static bool recorder_encode(StbRecorder *r, Track *track, int64_t pts,
                            int duration)
{
    track->frame->pts = pts;
    if (!recorder_ok(r, avcodec_send_frame(track->codec, track->frame)) ||
        !recorder_ok(r, avcodec_receive_packet(track->codec, r->packet))) {
        return false;
    }
    r->packet->stream_index = track->stream->index;
    r->packet->duration = duration;
    av_packet_rescale_ts(r->packet, track->codec->time_base,
                         track->stream->time_base);
    return recorder_ok(r, av_interleaved_write_frame(r->file, r->packet));
}

static inline uint8_t to_8_bits(uint16_t word)
{
    return MIN((word + 2) >> 2, UINT8_MAX);
}

STB_VECTORISED
static void split_row(const uint16_t *row, uint8_t *restrict y,
                      uint8_t *restrict cb, uint8_t *restrict cr)
{
    for (int x = 0; x < STB_WIDTH / 2; x++) {
        cb[x] = to_8_bits(row[4 * x]);
        y[2 * x] = to_8_bits(row[4 * x + 1]);
        cr[x] = to_8_bits(row[4 * x + 2]);
        y[2 * x + 1] = to_8_bits(row[4 * x + 3]);
    }
}

bool stb_recorder_add_picture(StbRecorder *r, const StbPicture *picture,
                              int64_t frame)
{
    AVFrame *to;

    if (!r->raster) {
        r->raster = stb_raster(picture->rows == stb_raster_525.picture_rows);
    }
    if (!recorder_start(r) ||
        !recorder_ok(r, av_frame_make_writable(r->video.frame))) {
        return false;
    }
    to = r->video.frame;
    for (int y = 0; y < to->height; y++) {
        split_row(stb_scaled_row(picture, y, to->height),
                  to->data[0] + y * to->linesize[0],
                  to->data[1] + y * to->linesize[1],
                  to->data[2] + y * to->linesize[2]);
    }
    return recorder_encode(r, &r->video, frame, 1);
}

/* Puts a new picture in the video frame, and keeps a copy to compare with. */
static bool recorder_take_rgb(StbRecorder *r, const StbRgbPicture *picture)
{
    RgbFilm *film = &r->rgb;
    AVFrame *to = r->video.frame;
    size_t size = stb_rgb_bytes(picture);
    /* swscale's vector code reads past the last row. */
    uint32_t *copy =
        g_realloc(film->last.pixels, size + AV_INPUT_BUFFER_PADDING_SIZE);

    film->last = *picture;
    film->last.pixels = memcpy(copy, picture->pixels, size);
    film->scaler = sws_getCachedContext(
        film->scaler, picture->width, picture->height, AV_PIX_FMT_0RGB32,
        to->width, to->height, to->format,
        SWS_BILINEAR | SWS_BITEXACT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT |
            SWS_FULL_CHR_H_INP,
        NULL, NULL, NULL);
    if (!recorder_ok(r, av_frame_make_writable(to))) {
        return false;
    }
    /* swscale refuses only sizes that are far from any real mode's. */
    if (!film->scaler) {
        return recorder_ok(
            r, av_image_fill_black(
                   to->data,
                   (ptrdiff_t[4]){ to->linesize[0], to->linesize[1],
                                   to->linesize[2] },
                   to->format, AVCOL_RANGE_MPEG, to->width, to->height));
    }
    return recorder_ok(
        r, sws_scale(film->scaler, (const uint8_t *[4]){ (uint8_t *)copy },
                     (int[4]){ picture->width * (int)sizeof(*copy) }, 0,
                     picture->height, to->data, to->linesize));
}

static bool recorder_write_rgb(StbRecorder *r)
{
    r->rgb.last_stored = r->rgb.last_frame;
    return recorder_encode(r, &r->video, r->rgb.last_frame, 1);
}

bool stb_recorder_add_rgb(StbRecorder *r, const StbRgbPicture *picture,
                          int64_t frame)
{
    RgbFilm *film = &r->rgb;
    bool still =
        picture->width == film->last.width &&
        picture->height == film->last.height &&
        memcmp(picture->pixels, film->last.pixels, stb_rgb_bytes(picture)) == 0;

    if (!recorder_start(r) || (!still && !recorder_take_rgb(r, picture))) {
        return false;
    }
    film->last_frame = frame;
    if (still && r->format->timed &&
        (frame - film->last_stored) * film->frame_ticks < STILL_TICKS) {
        return true;
    }
    return recorder_write_rgb(r);
}

static bool recorder_write_block(StbRecorder *r)
{
    int count = r->block_pairs;

    r->block_pairs = 0;
    if (!recorder_start(r) ||
        !recorder_ok(r, av_frame_make_writable(r->audio.frame))) {
        return false;
    }
    r->audio.frame->nb_samples = count;
    memcpy(r->audio.frame->data[0], r->block, count * sizeof(r->block[0]));
    r->written_pairs += count;
    return recorder_encode(r, &r->audio, r->written_pairs - count, count);
}

bool stb_recorder_add_sound(StbRecorder *r, const int32_t (*pairs)[2],
                            size_t count)
{
    for (size_t i = 0; r->format->audio != AV_CODEC_ID_NONE && i < count; i++) {
        memcpy(r->block[r->block_pairs], pairs[i], sizeof(pairs[i]));
        if (++r->block_pairs == BLOCK_PAIRS && !recorder_write_block(r)) {
            return false;
        }
    }
    return true;
}

static void recorder_free_track(Track *track)
{
    avcodec_free_context(&track->codec);
    av_frame_free(&track->frame);
}

bool stb_recorder_close(StbRecorder *r, GError **error)
{
    bool ok;

    if (!r->status && r->rgb.last_frame != r->rgb.last_stored) {
        recorder_write_rgb(r);
    }
    if (r->block_pairs) {
        recorder_write_block(r);
    }
    if (r->has_header) {
        recorder_ok(r, av_write_trailer(r->file));
    }
    if (r->file) {
        recorder_ok(r, avio_closep(&r->file->pb));
    }
    ok = !r->status ||
         stb_media_fail(error, r->path, "%s", av_err2str(r->status));
    recorder_free_track(&r->video);
    recorder_free_track(&r->audio);
    sws_freeContext(r->rgb.scaler);
    g_free(r->rgb.last.pixels);
    av_packet_free(&r->packet);
    avformat_free_context(r->file);
    stb_media_release_output(r->path);
    g_free(r->path);
    g_free(r);
    return ok;
}
