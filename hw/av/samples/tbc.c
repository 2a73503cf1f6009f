/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ".tbc", from ld-decode and vhs-decode: fields of unsigned 16-bit rows, each
 * from its sync edge. The last row of a frame's second field is padding.
 */
#include "format.h"
#include <inttypes.h>
#include "tbc-metadata.h"

#define ENDING ".tbc"
#define CHROMA_ENDING "_chroma.tbc"
/* At 4 times PAL's subcarrier, a frame is this much longer than 625 rows. */
#define PAL_WIDTH 1135
#define PAL_EXTRA 4
#define PAL_M_WIDTH 909

/* With no metadata, the width is the one at which these rows repeat best. */
#define PROBE_ROW 40
#define PROBE_SAMPLES 65536
#define PROBE_LAG_ROWS 4

typedef struct Tbc {
    int64_t stored; /* samples in a field of the file, with any padding */
    int64_t frame;  /* samples that are played for two fields */
    int64_t first;  /* and for the first of the two */
} Tbc;

static const StbTbcLayout tbc_usual_layouts[] = {
    { PAL_WIDTH, 313 },
    { 910, 263 },
    { PAL_M_WIDTH, 263 },
};

/* In letters and digits alone. PAL on 525 lines is PAL-M or PAL-60. */
static const struct {
    const char *name;
    StbStandardId standard;
} tbc_systems[] = {
    { "pal", STB_PAL },          { "pal", STB_PAL_60 },
    { "palm", STB_PAL_M },       { "mpal", STB_PAL_M },
    { "paln", STB_PAL_N },       { "palnc", STB_PAL_N },
    { "pal60", STB_PAL_60 },     { "ntsc", STB_NTSC },
    { "ntscm", STB_NTSC },       { "ntscj", STB_NTSC_J },
    { "ntsc443", STB_NTSC_443 },
};

static const struct {
    const char *ending;
    bool (*read)(StbMediaFile *file, StbTbcLayout *layout, GError **error);
} tbc_metadata[] = {
    { ".json", stb_tbc_read_json },
    { ".db", stb_tbc_read_sqlite },
};

static bool tbc_claims(StbMediaFile *file)
{
    return stb_file_is_named(file, ENDING) ||
           stb_file_is_named(file, ENDING ".json") ||
           stb_file_is_named(file, ENDING ".db");
}

/* Opens a file that goes with the capture, if it is there. */
static bool tbc_open_partner(StbCapture *capture, StbPlane plane,
                             const char *path, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        return true;
    }
    capture->files[plane] = stb_media_open(path, error);
    return capture->files[plane] &&
           (stb_media_size(capture->files[plane]) >= 0 ||
            stb_media_fail(error, path, "it is a pipe, and must be a file"));
}

static bool tbc_guess_layout(StbCapture *capture, StbTbcLayout *layout,
                             GError **error)
{
    g_autofree int16_t *samples = NULL;
    int64_t least = INT64_MAX;

    *layout = tbc_usual_layouts[0];
    if (capture->count < PROBE_ROW * PAL_WIDTH + PROBE_SAMPLES) {
        return true;
    }
    samples = g_new(int16_t, PROBE_SAMPLES);
    if (!stb_raw_read(capture, STB_PLANE_MAIN, PROBE_ROW * PAL_WIDTH,
                      PROBE_SAMPLES, samples, error)) {
        return false;
    }
    for (int i = 0; i < G_N_ELEMENTS(tbc_usual_layouts); i++) {
        const StbTbcLayout *usual = &tbc_usual_layouts[i];
        /* One that makes the file whole fields wins over any that does not. */
        int64_t cost =
            capture->count % (usual->width * usual->height) ? INT64_MAX / 2 : 0;

        for (int x = 0; x < PROBE_SAMPLES - PROBE_LAG_ROWS * PAL_WIDTH; x++) {
            cost +=
                ABS(samples[x] - samples[x + PROBE_LAG_ROWS * usual->width]);
        }
        if (cost < least) {
            least = cost;
            *layout = *usual;
        }
    }
    return true;
}

static const StbRaster *tbc_raster(const StbTbcLayout *layout)
{
    return stb_raster(layout->height == stb_raster_525.lines / 2 + 1);
}

static bool tbc_check_layout(const StbTbcLayout *layout, const char *path,
                             GError **error)
{
    const StbRaster *raster = tbc_raster(layout);
    int64_t rate = layout->width * STB_TICK_HZ / raster->line_ticks;

    if (layout->height != raster->lines / 2 + 1) {
        return stb_media_fail(error, path,
                              "a field has 313 or 263 lines, not %" PRId64,
                              layout->height);
    }
    if (rate < STB_MIN_SAMPLE_HZ || rate > STB_MAX_SAMPLE_HZ) {
        return stb_media_fail(error, path,
                              "a field width of %" PRId64 " is outside the "
                              "rates from 13.5 to 54 MHz",
                              layout->width);
    }
    return true;
}

/* The standard of the stated system, if it has the field's lines; or -1. */
static int tbc_stated_standard(const StbTbcLayout *layout)
{
    char name[sizeof(layout->system)] = "", *end = name;

    for (const char *c = layout->system; *c; c++) {
        if (g_ascii_isalnum(*c)) {
            *end++ = g_ascii_tolower(*c);
        }
    }
    if (g_str_equal(name, "pal") && layout->width == PAL_M_WIDTH) {
        *end = 'm';
    }
    for (int i = 0; i < G_N_ELEMENTS(tbc_systems); i++) {
        StbStandardId id = tbc_systems[i].standard;

        if (g_str_equal(name, tbc_systems[i].name) &&
            stb_standards[id].raster == tbc_raster(layout)) {
            return id;
        }
    }
    return -1;
}

static void tbc_choose_standard(StbCapture *capture, const StbTbcLayout *layout)
{
    int stated = tbc_stated_standard(layout);
    int usual = tbc_raster(layout) == &stb_raster_625 ? STB_PAL
                : layout->width == PAL_M_WIDTH        ? STB_PAL_M
                                                      : STB_NTSC;

    capture->standard = &stb_standards[stated >= 0 ? stated : usual];
    if (stated < 0 && *layout->system) {
        g_autofree char *system = g_strescape(layout->system, NULL);

        capture->warning = g_strdup_printf(
            "'%s': its system '%s' is no PAL or NTSC standard of %d lines, so "
            "it plays as %s and may have no colour",
            stb_media_path(capture->files[STB_PLANE_METADATA]), system,
            capture->standard->raster->lines, capture->standard->name);
    }
}

static bool tbc_find_layout(StbCapture *capture, StbTbcLayout *layout,
                            GError **error)
{
    for (int i = 0; i < G_N_ELEMENTS(tbc_metadata); i++) {
        g_autofree char *path = g_strconcat(stb_capture_path(capture),
                                            tbc_metadata[i].ending, NULL);

        if (!tbc_open_partner(capture, STB_PLANE_METADATA, path, error)) {
            return false;
        }
        if (capture->files[STB_PLANE_METADATA]) {
            return tbc_metadata[i].read(capture->files[STB_PLANE_METADATA],
                                        layout, error) &&
                   tbc_check_layout(layout, path, error);
        }
    }
    return tbc_guess_layout(capture, layout, error);
}

static bool tbc_open_chroma(StbCapture *capture, GError **error)
{
    const char *luma = stb_capture_path(capture);
    int stem = strlen(luma) - strlen(ENDING);
    g_autofree char *path =
        g_strdup_printf("%.*s_chroma%s", stem, luma, luma + stem);

    if (!tbc_open_partner(capture, STB_PLANE_CHROMA, path, error)) {
        return false;
    }
    if (capture->files[STB_PLANE_CHROMA] &&
        stb_media_size(capture->files[STB_PLANE_CHROMA]) / 2 < capture->count) {
        return stb_media_fail(error, path, "it is shorter than its luma file");
    }
    return true;
}

/*
 * Whether the file starts with a second field. Half of a broad pulse's row is
 * lower than half of an equalising pulse's, and the third row tells the fields
 * apart: it changes from one to the other in PAL's first and NTSC's second.
 */
static bool tbc_find_order(StbCapture *capture, const StbTbcLayout *layout,
                           bool *second, GError **error)
{
    enum {
        ROWS = 5,
        HALVES = 2 * ROWS
    };
    g_autofree int16_t *samples = g_new(int16_t, ROWS * layout->width);
    int64_t sums[HALVES] = { 0 }, contrast, change;
    bool is_525 = tbc_raster(layout) == &stb_raster_525;

    if (!stb_raw_read(capture, STB_PLANE_MAIN, 0, ROWS * layout->width, samples,
                      error)) {
        return false;
    }
    for (int half = 0; half < HALVES; half++) {
        for (int x = 0; x < layout->width / 2; x++) {
            sums[half] += samples[half * layout->width / 2 + x];
        }
    }
    contrast = ABS(sums[0] - sums[7]);
    change = ABS(sums[4] - sums[5]);
    *second = is_525 ? 2 * change > contrast : 2 * change < contrast;
    return true;
}

static bool tbc_check_name(const StbCapture *capture, GError **error)
{
    const char *path = stb_capture_path(capture);
    StbMediaFile *file = capture->files[STB_PLANE_MAIN];

    if (!stb_file_is_named(file, ENDING)) {
        return stb_media_fail(error, path,
                              "it is metadata: name the .tbc file itself");
    }
    if (stb_file_is_named(file, CHROMA_ENDING)) {
        int stem = strlen(path) - strlen(CHROMA_ENDING);
        g_autofree char *luma = g_strdup_printf("%.*s" ENDING, stem, path);

        if (g_file_test(luma, G_FILE_TEST_EXISTS)) {
            return stb_media_fail(error, path, "it is only chroma: name '%s'",
                                  luma);
        }
    }
    return true;
}

static bool tbc_open(StbCapture *capture, GError **error)
{
    Tbc *tbc = capture->opaque = g_new0(Tbc, 1);
    StbTbcLayout layout;
    int64_t fields;
    bool second;

    capture->coding = STB_CODING_U16LE;
    capture->count = stb_media_size(capture->files[STB_PLANE_MAIN]) / 2;
    if (!tbc_check_name(capture, error) ||
        !tbc_find_layout(capture, &layout, error)) {
        return false;
    }
    tbc_choose_standard(capture, &layout);
    tbc->stored = layout.width * layout.height;
    tbc->frame = 2 * tbc->stored - layout.width;
    if (layout.carrier_locked && layout.width == PAL_WIDTH) {
        tbc->frame += PAL_EXTRA;
    }
    capture->rate_samples = tbc->frame;
    capture->rate_ticks = 2 * tbc_raster(&layout)->field_ticks;

    /* It plays whole frames, so that it can loop; or its one field. */
    fields = capture->count / tbc->stored;
    fields -= fields > 1 ? fields % 2 : 0;
    capture->count = fields * tbc->stored;
    if (!fields) {
        return true;
    }
    if (!tbc_open_chroma(capture, error) ||
        !tbc_find_order(capture, &layout, &second, error)) {
        return false;
    }
    tbc->first = second ? tbc->frame - tbc->stored : tbc->stored;
    capture->count = fields > 1 ? fields / 2 * tbc->frame : tbc->first;
    return true;
}

static bool tbc_read(StbCapture *capture, StbPlane plane, int64_t index,
                     size_t count, int16_t *out, GError **error)
{
    const Tbc *tbc = capture->opaque;

    while (count) {
        int64_t at = index % tbc->frame;
        bool later = at >= tbc->first;
        size_t part = MIN(count, (later ? tbc->frame : tbc->first) - at);
        int64_t field = index / tbc->frame * 2 + later;

        if (!stb_raw_read(capture, plane,
                          field * tbc->stored + at - later * tbc->first, part,
                          out, error)) {
            return false;
        }
        out += part;
        index += part;
        count -= part;
    }
    return true;
}

const StbSampleFormat stb_samples_tbc = {
    .claims = tbc_claims,
    .open = tbc_open,
    .read = tbc_read,
};
