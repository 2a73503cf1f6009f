/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "look.h"
#include <stdlib.h>
#include "stb/ffmpeg.h"

#define MATRIX_BYTES (9 * sizeof(int32_t))

/* To the nearest quarter turn. */
static StbTurn turn_of_matrix(const int32_t *m)
{
    return llabs(m[1]) > llabs(m[0]) ? (StbTurn){ true, m[3] < 0, m[1] < 0 }
                                     : (StbTurn){ false, m[0] < 0, m[4] < 0 };
}

static StbTurn turn_of_exif(long orientation)
{
    static const StbTurn turns[] = {
        [2] = { 0, 1, 0 }, [3] = { 0, 1, 1 }, [4] = { 0, 0, 1 },
        [5] = { 1, 0, 0 }, [6] = { 1, 1, 0 }, [7] = { 1, 1, 1 },
        [8] = { 1, 0, 1 },
    };

    return turns[orientation > 0 && orientation <= 8 ? orientation : 1];
}

static StbTurn find_turn(const AVStream *stream, const AVFrame *frame)
{
    const AVFrameSideData *own =
        av_frame_get_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX);
    const AVDictionaryEntry *exif =
        av_dict_get(frame->metadata, "Orientation", NULL, 0);
    size_t size = 0;
    const void *matrix =
        stb_stream_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, &size);

    if (own && own->size >= MATRIX_BYTES) {
        return turn_of_matrix((const int32_t *)own->data);
    }
    if (matrix && size >= MATRIX_BYTES) {
        return turn_of_matrix(matrix);
    }
    return turn_of_exif(exif ? strtol(exif->value, NULL, 10) : 1);
}

StbLook stb_look(AVFormatContext *format, AVStream *stream, AVFrame *frame,
                 enum AVFieldOrder stated)
{
    StbLook look = {
        .aspect = av_guess_sample_aspect_ratio(format, stream, frame),
        .turn = find_turn(stream, frame),
        .interlaced = stb_frame_is_interlaced(frame),
    };
    bool top_first = stb_frame_is_top_first(frame);

    if (stated != AV_FIELD_UNKNOWN && stated != AV_FIELD_PROGRESSIVE) {
        look.interlaced = true;
        /* Despite its description, FFmpeg writes and reads TB as top first. */
        top_first = stated == AV_FIELD_TT || stated == AV_FIELD_TB;
    }
    look.interlaced &= !look.turn.transposed;
    look.bottom_first = look.interlaced && top_first == look.turn.mirror_y;
    return look;
}
