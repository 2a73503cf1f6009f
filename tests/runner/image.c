/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "image.h"
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libswscale/swscale.h>
#include "stb/media-error.h"

/* Far more than any screen, so that a wrong file is refused quickly. */
#define MAX_PIXELS (4096 * 4096)
/* swscale's vector code may write past the last row. */
#define PADDING 64

typedef struct Codec {
    AVFormatContext *file;
    AVCodecContext *context;
    AVPacket *packet;
    AVFrame *frame;
} Codec;

static Codec codec_new(void)
{
    av_log_set_level(AV_LOG_QUIET);
    return (Codec){ .packet = av_packet_alloc(), .frame = av_frame_alloc() };
}

static void codec_clear(Codec *codec)
{
    avformat_close_input(&codec->file);
    avcodec_free_context(&codec->context);
    av_packet_free(&codec->packet);
    av_frame_free(&codec->frame);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Codec, codec_clear)

/* Returns the index of the video stream, or FFmpeg's error. */
static int open_video(Codec *codec, const char *path)
{
    g_autofree char *url = g_strconcat("file:", path, NULL);
    AVDictionary *options = NULL;
    const AVCodec *decoder;
    int stream, status;

    av_dict_set(&options, "protocol_whitelist", "file", 0);
    av_dict_set(&options, "pattern_type", "none", 0);
    status = avformat_open_input(&codec->file, url, NULL, &options);
    av_dict_free(&options);
    if (status < 0) {
        return status;
    }
    stream = av_find_best_stream(codec->file, AVMEDIA_TYPE_VIDEO, -1, -1,
                                 &decoder, 0);
    if (stream < 0 && avformat_find_stream_info(codec->file, NULL) >= 0) {
        stream = av_find_best_stream(codec->file, AVMEDIA_TYPE_VIDEO, -1, -1,
                                     &decoder, 0);
    }
    if (stream < 0) {
        return stream;
    }
    codec->context = avcodec_alloc_context3(decoder);
    avcodec_parameters_to_context(codec->context,
                                  codec->file->streams[stream]->codecpar);
    codec->context->max_pixels = MAX_PIXELS;
    status = avcodec_open2(codec->context, decoder, NULL);
    return status < 0 ? status : stream;
}

static int decode_first(Codec *codec, int stream)
{
    int status;

    while ((status = avcodec_receive_frame(codec->context, codec->frame)) ==
           AVERROR(EAGAIN)) {
        if (av_read_frame(codec->file, codec->packet) < 0) {
            avcodec_send_packet(codec->context, NULL);
        } else if (codec->packet->stream_index == stream) {
            avcodec_send_packet(codec->context, codec->packet);
        }
        av_packet_unref(codec->packet);
    }
    return status;
}

/* Chroma is repeated, not interpolated, as on the monitor's screen. */
static Image *convert(const AVFrame *frame)
{
    struct SwsContext *scaler = sws_getContext(
        frame->width, frame->height, frame->format, frame->width, frame->height,
        AV_PIX_FMT_RGB24,
        SWS_POINT | SWS_BITEXACT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, NULL,
        NULL, NULL);
    Image *image;

    if (!scaler) {
        return NULL;
    }
    image = g_new(Image, 1);
    *image = (Image){ frame->width, frame->height };
    image->rgb = g_malloc(image_bytes(image) + PADDING);
    sws_scale(scaler, (const uint8_t *const *)frame->data, frame->linesize, 0,
              frame->height, (uint8_t *[4]){ image->rgb },
              (int[4]){ image->width * IMAGE_CHANNELS });
    sws_freeContext(scaler);
    return image;
}

Image *image_load(const char *path, GError **error)
{
    g_auto(Codec) codec = codec_new();
    int status = open_video(&codec, path);
    Image *image;

    status = status < 0 ? status : decode_first(&codec, status);
    image = status < 0 ? NULL : convert(codec.frame);
    if (!image) {
        stb_media_fail(error, path, "cannot read a picture: %s",
                       av_err2str(status < 0 ? status : AVERROR_INVALIDDATA));
    }
    return image;
}

void image_free(Image *image)
{
    g_free(image->rgb);
    g_free(image);
}

static int encode_png(Codec *codec, const Image *image)
{
    AVCodecContext *context =
        avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_PNG));
    AVFrame *frame = codec->frame;
    int status;

    codec->context = context;
    context->width = frame->width = image->width;
    context->height = frame->height = image->height;
    context->pix_fmt = frame->format = AV_PIX_FMT_RGB24;
    context->time_base = (AVRational){ 1, 1 };
    frame->data[0] = image->rgb;
    frame->linesize[0] = image->width * IMAGE_CHANNELS;
    status = avcodec_open2(context, NULL, NULL);
    status = status < 0 ? status : avcodec_send_frame(context, frame);
    return status < 0 ? status : avcodec_receive_packet(context, codec->packet);
}

gboolean image_save_png(const Image *image, const char *path, GError **error)
{
    g_auto(Codec) codec = codec_new();
    int status = encode_png(&codec, image);

    if (status < 0) {
        return stb_media_fail(error, path, "%s", av_err2str(status));
    }
    return g_file_set_contents(path, (char *)codec.packet->data,
                               codec.packet->size, error);
}

double image_psnr(const Image *a, const Image *b)
{
    size_t count = image_bytes(a);
    gint64 squares = 0;

    for (size_t i = 0; i < count; i++) {
        gint64 difference = a->rgb[i] - b->rgb[i];

        squares += difference * difference;
    }
    return squares ? 10 * log10(255.0 * 255 * (double)count / (double)squares)
                   : INFINITY;
}
