/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fit.h"
#include <glib.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#define MATRIX_SHIFT 14
#define PLANE_STRIDE 768

/* All that the conversion depends on. It is compared as bytes. */
typedef struct Input {
    int width, height, format, range, space, siting, fields;
    AVRational aspect;
    StbTurn turn;
} Input;

typedef struct Box {
    int x, y, width, height;
} Box;

struct StbFitter {
    const StbRaster *raster;
    Input input;
    int skip_rows; /* of the frame, at the top */
    int used_rows;
    Box box;
    struct SwsContext *scaler[2];
    bool rematrix;
    int32_t matrix[3][2]; /* what Cb and Cr add to Y, and give as Cb and Cr */
    uint16_t (*planes)[STB_MAX_ROWS][PLANE_STRIDE];
    uint16_t (
        *unturned)[STB_WIDTH][PLANE_STRIDE]; /* scaled, if it is to turn */
};

StbFitter *stb_fitter_new(const StbRaster *raster)
{
    StbFitter *fitter = g_new0(StbFitter, 1);

    fitter->raster = raster;
    return fitter;
}

static void fitter_clear(StbFitter *fitter)
{
    g_clear_pointer(&fitter->scaler[0], sws_freeContext);
    g_clear_pointer(&fitter->scaler[1], sws_freeContext);
    av_freep(&fitter->planes);
    av_freep(&fitter->unturned);
}

void stb_fitter_free(StbFitter *fitter)
{
    if (fitter) {
        fitter_clear(fitter);
        g_free(fitter);
    }
}

/* Rounds to a multiple of 4 from 4 to max, so that it centres on even lines. */
static int side(int64_t value, int max)
{
    return CLAMP((value + 2) / 4 * 4, 4, max);
}

static bool is_television_size(int width, int height, StbTurn turn)
{
    return !turn.transposed && (width == 720 || width == 704) &&
           (height == 576 || height == 480 || height == 486);
}

/* Width over height, as the picture is shown. */
static AVRational shown_shape(int width, int height, AVRational aspect,
                              StbTurn turn)
{
    AVRational shape = { width, height };

    if (aspect.num > 0 && aspect.den > 0) {
        av_reduce(&shape.num, &shape.den, (int64_t)width * aspect.num,
                  (int64_t)height * aspect.den, INT_MAX);
        shape = (AVRational){ MAX(shape.num, 1), MAX(shape.den, 1) };
    }
    return turn.transposed ? av_inv_q(shape) : shape;
}

/* The limits between the shapes are those of ETSI EN 300 294. */
StbWss stb_fit_shape(const AVFrame *frame, const StbLook *look)
{
    AVRational shape =
        shown_shape(frame->width, frame->height, look->aspect, look->turn);
    int64_t percent = 100LL * shape.num / shape.den;

    if (is_television_size(frame->width, frame->height, look->turn)) {
        return percent > 166 ? STB_WSS_16_9 : STB_WSS_4_3;
    }
    return percent > 190   ? STB_WSS_WIDER_LETTERBOX
           : percent > 166 ? STB_WSS_16_9_LETTERBOX
           : percent > 146 ? STB_WSS_14_9_LETTERBOX
                           : STB_WSS_4_3;
}

/* Television sizes fill the screen. Others keep their shape on a 4:3 one. */
static void fitter_place(StbFitter *fitter)
{
    const Input *in = &fitter->input;
    int rows = fitter->raster->picture_rows;
    Box box = { 0, 0, STB_WIDTH, rows };
    AVRational shape = shown_shape(in->width, in->height, in->aspect, in->turn);
    int64_t wide = 3LL * shape.num, tall = 4LL * shape.den;

    fitter->skip_rows = 0;
    fitter->used_rows = in->height;
    if (is_television_size(in->width, in->height, in->turn)) {
        box.width = in->width;
        if (in->height == 486) {
            fitter->skip_rows = 4;
            fitter->used_rows = 480;
        }
    } else if (wide * 100 > tall * 103) {
        box.height = side(rows * tall / wide, rows);
    } else if (tall * 100 > wide * 103) {
        box.width = side(STB_WIDTH * wide / tall, STB_WIDTH);
    }
    box.x = (STB_WIDTH - box.width) / 2;
    box.y = (rows - box.height) / 2;
    fitter->box = box;
}

/* From the file's luma weights to BT.601's. A file that names none goes by
 * size. */
static void fitter_choose_matrix(StbFitter *fitter, bool is_rgb)
{
    const Input *in = &fitter->input;
    bool is_hd = in->space == AVCOL_SPC_UNSPECIFIED && in->height >= 720;
    double kr, kb;

    fitter->rematrix = !is_rgb;
    if (is_hd || in->space == AVCOL_SPC_BT709) {
        kr = 0.2126, kb = 0.0722;
    } else if (in->space == AVCOL_SPC_SMPTE240M) {
        kr = 0.212, kb = 0.087;
    } else if (in->space == AVCOL_SPC_BT2020_NCL ||
               in->space == AVCOL_SPC_BT2020_CL) {
        kr = 0.2627, kb = 0.0593;
    } else {
        fitter->rematrix = false;
        return;
    }
    for (int i = 0; i < 2; i++) {
        /* R, G and B of a unit of Cb or Cr, with no luma. */
        double b = i ? 0 : 2 * (1 - kb), r = i ? 2 * (1 - kr) : 0;
        double g = -(kr * r + kb * b) / (1 - kr - kb);
        double y = 0.299 * r + 0.587 * g + 0.114 * b;

        fitter->matrix[0][i] = lrint(y * 876 / 896 * (1 << MATRIX_SHIFT));
        fitter->matrix[1][i] = lrint((b - y) / 1.772 * (1 << MATRIX_SHIFT));
        fitter->matrix[2][i] = lrint((r - y) / 1.402 * (1 << MATRIX_SHIFT));
    }
}

static struct SwsContext *fitter_make_scaler(const StbFitter *fitter, int field,
                                             const AVPixFmtDescriptor *desc)
{
    const Input *in = &fitter->input;
    struct SwsContext *scaler = sws_alloc_context();
    /* 4:2:2 keeps its chroma samples as they are. */
    bool centred = in->siting == AVCHROMA_LOC_CENTER && desc->log2_chroma_h;
    /* What will be a row has half the chroma, sited at what will be its left.
     */
    bool across = in->turn.transposed;
    const struct {
        const char *name;
        int64_t value;
    } options[] = {
        { "srcw", in->width },
        { "srch", fitter->used_rows / in->fields },
        { "src_format", in->format },
        { "src_range", in->range == AVCOL_RANGE_JPEG },
        { "dstw", across ? fitter->box.height : fitter->box.width },
        { "dsth",
          across ? fitter->box.width : fitter->box.height / in->fields },
        { "dst_format", across ? AV_PIX_FMT_YUV440P10 : AV_PIX_FMT_YUV422P10 },
        { across ? "dst_v_chr_pos" : "dst_h_chr_pos",
          in->turn.mirror_x ? 256 : 0 },
        { "sws_flags",
          SWS_BICUBIC | SWS_BITEXACT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INP },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        av_opt_set_int(scaler, options[i].name, options[i].value, 0);
    }
    /* Positions are in 256ths of a luma sample. */
    if (desc->log2_chroma_w && !centred) {
        av_opt_set_int(scaler, "src_h_chr_pos", 0, 0);
    }
    if (in->fields == 2 && desc->log2_chroma_h == 1) {
        av_opt_set_int(scaler, "src_v_chr_pos", field ? 192 : 64, 0);
    }
    if (sws_init_context(scaler, NULL, NULL) < 0) {
        g_clear_pointer(&scaler, sws_freeContext);
    }
    return scaler;
}

/* Whether the frame's own planes are already what a row is made from. */
static bool fitter_is_direct(const StbFitter *fitter)
{
    const Input *in = &fitter->input;

    return (in->format == AV_PIX_FMT_YUV422P ||
            in->format == AV_PIX_FMT_YUV422P10) &&
           in->range != AVCOL_RANGE_JPEG && in->width == STB_WIDTH &&
           fitter->used_rows == fitter->raster->picture_rows &&
           fitter->box.width == STB_WIDTH;
}

static void fitter_configure(StbFitter *fitter)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(fitter->input.format);
    const StbTurn *turn = &fitter->input.turn;

    fitter_clear(fitter);
    fitter_place(fitter);
    fitter_choose_matrix(
        fitter, desc->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL));
    if (turn->transposed || turn->mirror_x || turn->mirror_y) {
        fitter->unturned = av_malloc(3 * sizeof(*fitter->unturned));
    } else if (fitter_is_direct(fitter)) {
        return;
    }
    for (int field = 0; field < fitter->input.fields; field++) {
        fitter->scaler[field] = fitter_make_scaler(fitter, field, desc);
    }
    fitter->planes = av_malloc(3 * sizeof(*fitter->planes));
}

/* The scaler may write past the box, so the borders are drawn after it. */
static void fitter_draw_borders(StbFitter *fitter)
{
    const Box *box = &fitter->box;

    for (int plane = 0; plane < 3; plane++) {
        uint16_t black = plane ? STB_NO_COLOUR : STB_BLACK;
        int shift = plane > 0;

        for (int y = 0; y < fitter->raster->picture_rows; y++) {
            uint16_t *row = fitter->planes[plane][y];
            bool inside = y >= box->y && y < box->y + box->height;
            int left = inside ? box->x >> shift : 0;
            int right = inside ? left + (box->width >> shift) : 0;

            memmove(row + left, row, (right - left) * sizeof(*row));
            for (int x = 0; x < left; x++) {
                row[x] = black;
            }
            for (int x = right; x < STB_WIDTH >> shift; x++) {
                row[x] = black;
            }
        }
    }
}

static void fitter_turn(StbFitter *fitter)
{
    const StbTurn *turn = &fitter->input.turn;
    const Box *box = &fitter->box;

    for (int plane = 0; plane < 3; plane++) {
        uint16_t(*from)[PLANE_STRIDE] = fitter->unturned[plane];
        int width = box->width >> (plane > 0);

        for (int y = 0; y < box->height; y++) {
            uint16_t *row = fitter->planes[plane][box->y + y];
            int v = turn->mirror_y ? box->height - 1 - y : y;

            for (int x = 0; x < width; x++) {
                int u = turn->mirror_x ? width - 1 - x : x;

                row[x] = turn->transposed ? from[u][v] : from[v][u];
            }
        }
    }
}

static void fitter_scale(StbFitter *fitter, const AVFrame *frame)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);
    int fields = fitter->input.fields;

    for (int field = 0; field < fields; field++) {
        const uint8_t *from[4] = { frame->data[0], frame->data[1] };
        uint8_t *to[4] = { NULL };
        int from_stride[4] = { 0 }, to_stride[4] = { 0 };

        for (int i = 0; i < av_pix_fmt_count_planes(frame->format); i++) {
            int shift = i == 1 || i == 2 ? desc->log2_chroma_h : 0;

            from[i] =
                frame->data[i] +
                frame->linesize[i] * ((fitter->skip_rows >> shift) + field);
            from_stride[i] = frame->linesize[i] * fields;
        }
        for (int i = 0; i < 3; i++) {
            to[i] = (uint8_t *)(fitter->unturned
                                    ? fitter->unturned[i][field]
                                    : fitter->planes[i][fitter->box.y + field]);
            to_stride[i] = sizeof(fitter->planes[i][0]) * fields;
        }
        sws_scale(fitter->scaler[field], from, from_stride, 0,
                  fitter->used_rows / fields, to, to_stride);
    }
    if (fitter->unturned) {
        fitter_turn(fitter);
    }
    fitter_draw_borders(fitter);
}

static void rematrix_row(uint16_t *row, const int32_t matrix[3][2])
{
    for (int x = 0; x < STB_ROW_WORDS; x += 4) {
        int32_t cb = row[x] - STB_NO_COLOUR, cr = row[x + 2] - STB_NO_COLOUR;
        int32_t out[3];

        for (int i = 0; i < 3; i++) {
            out[i] = (cb * matrix[i][0] + cr * matrix[i][1] +
                      (1 << (MATRIX_SHIFT - 1))) >>
                     MATRIX_SHIFT;
        }
        row[x] = av_clip_uintp2(STB_NO_COLOUR + out[1], 10);
        row[x + 1] = av_clip_uintp2(row[x + 1] + out[0], 10);
        row[x + 2] = av_clip_uintp2(STB_NO_COLOUR + out[2], 10);
        row[x + 3] = av_clip_uintp2(row[x + 3] + out[0], 10);
    }
}

static void fitter_pack_row(const StbFitter *fitter, const AVFrame *frame,
                            int y, uint16_t *row)
{
    const void *from[3];

    for (int i = 0; i < 3; i++) {
        if (fitter->planes) {
            from[i] = fitter->planes[i][y];
        } else {
            from[i] =
                frame->data[i] + frame->linesize[i] * (y + fitter->skip_rows);
        }
    }
    if (!fitter->planes && frame->format == AV_PIX_FMT_YUV422P) {
        stb_row_from_planes8(row, from[0], from[1], from[2]);
    } else {
        stb_row_from_planes10(row, from[0], from[1], from[2]);
    }
    if (fitter->rematrix) {
        rematrix_row(row, fitter->matrix);
    }
}

bool stb_fitter_fit(StbFitter *fitter, const AVFrame *frame,
                    const StbLook *look, StbPicture *picture)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);
    /* Each field must have whole rows of chroma. */
    bool splits =
        look->interlaced && (frame->height == 486 ||
                             frame->height % (2 << desc->log2_chroma_h) == 0);
    const Input input = {
        frame->width,       frame->height,     frame->format,
        frame->color_range, frame->colorspace, frame->chroma_location,
        splits ? 2 : 1,     look->aspect,      look->turn,
    };

    if (memcmp(&input, &fitter->input, sizeof(input)) != 0) {
        fitter->input = input;
        fitter_configure(fitter);
    }
    if (fitter->planes) {
        if (!fitter->scaler[0] || !fitter->scaler[input.fields - 1]) {
            return false;
        }
        fitter_scale(fitter, frame);
    }
    picture->rows = fitter->raster->picture_rows;
    for (int y = 0; y < picture->rows; y++) {
        fitter_pack_row(fitter, frame, y, picture->words[y]);
    }
    return true;
}
