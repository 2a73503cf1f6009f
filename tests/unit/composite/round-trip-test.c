/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * PSNR through the encoder and decoder, against what ld-chroma-decoder's pal2d
 * and ntsc2d reach on the same pictures.
 */
#include <math.h>
#include "rig.h"
#include "scratch.h"

#define FRAMES 50
#define BORDER_ROWS 8
#define BORDER_PIXELS 20

typedef struct Clip {
    Rig *rig;
    uint16_t *planes; /* yuv422p10le */
    int frames, rows;
    int64_t shown;
} Clip;

static const StbPicture *clip_picture(void *opaque, int64_t field)
{
    Clip *clip = opaque;
    int64_t frame = MAX(field, 0) / 2 % clip->frames;
    size_t luma = (size_t)STB_WIDTH * clip->rows;
    const uint16_t *y = clip->planes + 2 * luma * frame;

    for (int row = 0; frame != clip->shown && row < clip->rows; row++) {
        const uint16_t *cb = y + luma + row * STB_WIDTH / 2;

        stb_row_from_planes10(clip->rig->picture.words[row],
                              y + row * STB_WIDTH, cb, cb + luma / 2);
    }
    clip->shown = frame;
    return &clip->rig->picture;
}

/* Adds the squared errors of the field just decoded, for each word of four. */
static void add_errors(Clip *clip, double errors[4], double *count)
{
    Rig *rig = clip->rig;
    int64_t field =
        (rig->tick - rig->count / 2) / rig->field.raster->field_ticks;
    const StbPicture *sent = clip_picture(clip, field);

    for (int y = BORDER_ROWS + field % 2; y < clip->rows - BORDER_ROWS;
         y += 2) {
        for (int i = 2 * BORDER_PIXELS; i < 2 * (STB_WIDTH - BORDER_PIXELS);
             i++) {
            int error = rig->decoded.words[y][i] - sent->words[y][i];

            errors[i % 4] += error * error;
            *count += 0.25;
        }
    }
}

static double psnr(double error, double count)
{
    return 10 * log10(1023.0 * 1023 * count / error);
}

static Colour round_trip(const void *standard, const char *file,
                         const char *crop)
{
    g_autoptr(Rig) rig = rig_new(GPOINTER_TO_INT(standard));
    Clip clip = { rig, .rows = rig->picture.rows, .shown = -1 };
    double errors[4] = { 0 }, count = 0;
    Colour result;
    gsize size;

    scratch_run("ffmpeg -nostdin -v error -y -i '%s/%s' -frames:v %d -vf "
                "crop=%s,scale=720:%d -pix_fmt yuv422p10le -f rawvideo in.yuv",
                PICTURES, file, FRAMES, crop, clip.rows);
    clip.planes = scratch_read(scratch_path("in.yuv"), &size);
    clip.frames = size / (clip.rows * sizeof(rig->picture.words[0]));
    rig->source.picture = clip_picture;
    rig->source.opaque = &clip;
    rig_settle(rig);
    /* A still picture repeats with the subcarrier's sequence of 8 fields. */
    for (int i = 0; i < MAX(2 * clip.frames, 8); i++) {
        rig_run(rig, 1);
        add_errors(&clip, errors, &count);
    }
    g_free(clip.planes);
    result = (Colour){ psnr(errors[1] + errors[3], 2 * count),
                       psnr(errors[0], count), psnr(errors[2], count) };
    g_test_message("%s: PSNR %.1f / %.1f / %.1f", g_test_get_path(), result.y,
                   result.cb, result.cr);
    return result;
}

static void expect_psnr(Colour db, Colour least)
{
    g_assert_cmpfloat(db.y, >=, least.y);
    g_assert_cmpfloat(db.cb, >=, least.cb);
    g_assert_cmpfloat(db.cr, >=, least.cr);
}

/* Each standard is held to the figures of the one with its subcarrier. */
static void test_photograph(const void *standard)
{
    bool pal = stb_standards[GPOINTER_TO_INT(standard)].carrier_num ==
               stb_standards[STB_PAL].carrier_num;

    expect_psnr(round_trip(standard, "astronaut.png", "512:384:0:0"),
                pal ? (Colour){ 41.2, 41.5, 42.5 }
                    : (Colour){ 41.2, 39.5, 41.6 });
}

static void test_clip(const void *standard)
{
    expect_psnr(round_trip(standard, "cockatoo.mp4", "960:720"),
                GPOINTER_TO_INT(standard) == STB_PAL
                    ? (Colour){ 45.4, 54.2, 55.9 }
                    : (Colour){ 52.7, 51.8, 54.1 });
}

static void skip_without_images(void)
{
    g_test_skip("no pictures in " PICTURES "; scripts/test fetches them");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    if (g_file_test(PICTURES, G_FILE_TEST_IS_DIR)) {
        add_for_standards("/photograph", test_photograph);
        add_for_rasters("/clip", test_clip);
    } else {
        g_test_add_func("/round-trip", skip_without_images);
    }
    return g_test_run();
}
