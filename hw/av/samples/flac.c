/* SPDX-License-Identifier: GPL-2.0-or-later */
/* FLAC captures: mono, with a thousandth of the true rate in the header. */
#include "format.h"
#include "../media/track.h"

/* The cache holds 39 ms at the highest rate. Further back takes a seek. */
#define PAGE_SAMPLES 32768
#define PAGES 64
/* Up to this far ahead, decoding is quicker than a seek. */
#define NEAR_SAMPLES (16 * PAGE_SAMPLES)
/* The last few frames are within this many bytes of the end. */
#define TAIL_BYTES (1 << 20)

typedef struct Flac {
    StbTrack track;
    AVFrame *frame;        /* the last that was decoded, if any */
    int64_t next;          /* the index after it */
    int64_t cached[PAGES]; /* each page's number, plus one */
    int16_t pages[PAGES][PAGE_SAMPLES];
} Flac;

/* Rates that lose digits in the header: cxadc's, and 4 times a subcarrier. */
static const int flac_true_rates[] = { 14318182, 17734475, 17897727,
                                       28636363, 35468950, 35795454 };
static const int flac_sound_rates[] = {
    16000, 22050, 24000, 32000, 44100, 48000
};

static bool flac_claims(StbMediaFile *file)
{
    uint8_t header[4];

    return stb_media_read(file, 0, header, sizeof(header)) == sizeof(header) &&
           !memcmp(header, "fLaC", sizeof(header));
}

/* The rate in Hz that a header stands for, or 0. */
static int flac_rate(int stored)
{
    for (int i = 0; i < G_N_ELEMENTS(flac_sound_rates); i++) {
        if (stored == flac_sound_rates[i]) {
            return 0;
        }
    }
    for (int i = 0; i < G_N_ELEMENTS(flac_true_rates); i++) {
        if (ABS(stored * INT64_C(1000) - flac_true_rates[i]) < 1000) {
            return flac_true_rates[i];
        }
    }
    return stored >= STB_MIN_SAMPLE_HZ / 1000 &&
                   stored <= STB_MAX_SAMPLE_HZ / 1000
               ? stored * 1000
               : 0;
}

static bool flac_decode(Flac *flac)
{
    do {
        if (!stb_track_decode(&flac->track, flac->frame)) {
            av_frame_unref(flac->frame);
            return false;
        }
    } while (flac->frame->pts < 0 || flac->frame->ch_layout.nb_channels != 1);
    flac->next = flac->frame->pts + flac->frame->nb_samples;
    return true;
}

/* A capture that was piped or cut short has no true length in its header. */
static int64_t flac_count(Flac *flac, int64_t size)
{
    StbTrack *track = &flac->track;
    int64_t count = 0;

    if (size > TAIL_BYTES) {
        av_seek_frame(track->format, -1, size - TAIL_BYTES, AVSEEK_FLAG_BYTE);
    }
    while (flac_decode(flac)) {
        count = flac->next;
    }
    flac->next = INT64_MAX;
    return count;
}

static bool flac_open(StbCapture *capture, GError **error)
{
    StbMediaFile *file = capture->files[STB_PLANE_MAIN];
    Flac *flac = capture->opaque = g_new0(Flac, 1);
    const AVCodecParameters *params;

    flac->frame = av_frame_alloc();
    if (!stb_track_open(&flac->track, file, AVMEDIA_TYPE_AUDIO, error)) {
        return false;
    }
    params = flac->track.stream->codecpar;
    if (params->codec_id != AV_CODEC_ID_FLAC ||
        params->ch_layout.nb_channels != 1) {
        return stb_media_fail(error, stb_media_path(file),
                              "a capture of video is mono FLAC, and this is "
                              "not (for its sound, pass audio=)");
    }
    capture->rate_samples = flac_rate(params->sample_rate);
    capture->rate_ticks = STB_TICK_HZ;
    capture->count = flac_count(flac, stb_media_size(file));
    return true;
}

/* Makes the frame one that starts at or before the index, if there is one. */
static bool flac_seek(Flac *flac, int64_t index, GError **error)
{
    int64_t start = flac->next - flac->frame->nb_samples;

    if (start <= index && index - start < NEAR_SAMPLES) {
        return true;
    }
    if (index >= NEAR_SAMPLES && stb_track_seek(&flac->track, index) &&
        flac_decode(flac) && flac->frame->pts <= index) {
        return true;
    }
    av_frame_unref(flac->frame);
    flac->next = 0;
    return stb_track_restart(&flac->track, error);
}

static void flac_copy(const AVFrame *frame, int64_t first, int16_t *page)
{
    int64_t end = MIN(frame->pts + frame->nb_samples, first + PAGE_SAMPLES);
    bool wide = av_get_bytes_per_sample(frame->format) > 2;

    for (int64_t i = MAX(frame->pts, first); i < end; i++) {
        page[i - first] =
            wide ? ((int32_t *)frame->data[0])[i - frame->pts] >> 16
                 : ((int16_t *)frame->data[0])[i - frame->pts];
    }
}

/* Damaged frames leave a gap in the waveform. */
static bool flac_fill(Flac *flac, int64_t first, int16_t *page, GError **error)
{
    if (!flac_seek(flac, first, error)) {
        return false;
    }
    memset(page, 0, PAGE_SAMPLES * sizeof(*page));
    do {
        if (flac->frame->nb_samples) {
            flac_copy(flac->frame, first, page);
        }
    } while (flac->next < first + PAGE_SAMPLES && flac_decode(flac));
    if (flac->track.read_error) {
        return stb_media_fail(error, stb_media_path(flac->track.file), "%s",
                              g_strerror(-flac->track.read_error));
    }
    return stb_media_intact(flac->track.file, error);
}

static bool flac_read(StbCapture *capture, StbPlane plane, int64_t index,
                      size_t count, int16_t *out, GError **error)
{
    Flac *flac = capture->opaque;

    while (count) {
        int64_t number = index / PAGE_SAMPLES;
        int slot = number % PAGES, at = index % PAGE_SAMPLES;
        size_t part = MIN(count, PAGE_SAMPLES - at);

        if (flac->cached[slot] != number + 1) {
            flac->cached[slot] = 0;
            if (!flac_fill(flac, index - at, flac->pages[slot], error)) {
                return false;
            }
            flac->cached[slot] = number + 1;
        }
        memcpy(out, flac->pages[slot] + at, part * sizeof(*out));
        out += part;
        index += part;
        count -= part;
    }
    return true;
}

static void flac_close(StbCapture *capture)
{
    Flac *flac = capture->opaque;

    av_frame_free(&flac->frame);
    stb_track_close(&flac->track);
}

const StbSampleFormat stb_samples_flac = {
    .claims = flac_claims,
    .open = flac_open,
    .read = flac_read,
    .close = flac_close,
};
