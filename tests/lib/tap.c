/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tap.h"
#include "scratch.h"

#define XY_F 0x40
#define XY_V 0x20
#define XY_H 0x10

const char *tap_options(void)
{
    g_autofree char *options = g_strdup_printf(
        "-chardev file,id=tap,path=%s -global max9526.bt656-tap=tap "
        "-global max9526.tap-bits=10",
        scratch_path("tap"));

    return g_intern_string(options);
}

Tap *tap_attach(QTestState *qts)
{
    Tap *tap = g_new0(Tap, 1);

    tap->qts = qts;
    tap->file = fopen(scratch_path("tap"), "rb");
    g_assert_nonnull(tap->file);
    unlink(scratch_path("tap"));
    tap->words = g_array_new(false, false, sizeof(uint16_t));
    tap->fields = g_array_new(false, true, sizeof(TapField));
    return tap;
}

Tap *tap_start(const char *format, ...)
{
    g_autofree char *options = BOX_FORMATTED(format);

    return tap_attach(box_start("max9526", "%s %s", tap_options(), options));
}

void tap_stop(Tap *tap)
{
    qtest_quit(tap->qts);
    fclose(tap->file);
    g_array_unref(tap->words);
    g_array_unref(tap->fields);
    g_free(tap);
}

static TapLine *add_line(Tap *tap, uint8_t eav)
{
    GArray *fields = tap->fields;
    TapField *field =
        fields->len ? &g_array_index(fields, TapField, fields->len - 1) : NULL;
    int f = !!(eav & XY_F);

    if (!field || field->f != f || field->line_count == TAP_MAX_LINES) {
        g_array_set_size(fields, fields->len + 1);
        field = &g_array_index(fields, TapField, fields->len - 1);
        field->f = f;
    }
    field->lines[field->line_count].eav = eav;
    return &field->lines[field->line_count++];
}

static void parse(Tap *tap)
{
    const uint16_t *start = (uint16_t *)tap->words->data;
    const uint16_t *end = start + tap->words->len;
    TapLine *line = NULL;

    g_array_set_size(tap->fields, 0);
    for (const uint16_t *w = start; end - w >= 4; w++) {
        if (w[0] >> 2 != 0xff || w[1] >> 2 || w[2] >> 2) {
            continue;
        }
        if (w[3] >> 2 & XY_H) {
            if (line) {
                line->length = w - line->words;
            }
            line = add_line(tap, w[3] >> 2);
            line->words = w;
            line->length = end - w;
        } else if (line) {
            line->sav = w[3] >> 2;
            line->active = w + 4;
        }
    }
}

void tap_step(Tap *tap, int64_t ns)
{
    long from = ftell(tap->file);
    struct stat st;

    qtest_clock_step(tap->qts, ns);
    g_assert_cmpint(fstat(fileno(tap->file), &st), ==, 0);
    g_array_set_size(tap->words, (st.st_size - from) / 2);
    if (tap->words->len) {
        g_assert_cmpuint(fread(tap->words->data, 2, tap->words->len, tap->file),
                         ==, tap->words->len);
        parse(tap);
    } else {
        g_array_set_size(tap->fields, 0);
    }
}

const TapField *tap_field(Tap *tap, int f)
{
    const TapField *last;

    tap_step(tap, 60 * BOX_MS);
    g_assert_cmpuint(tap->fields->len, >=, 2);
    last = &g_array_index(tap->fields, TapField, tap->fields->len - 1);
    return last->f == f ? last : last - 1;
}

const TapLine *tap_row(const TapField *field, int row)
{
    for (int i = 0; i < field->line_count; i++) {
        if (!(field->lines[i].eav & XY_V) && row-- == 0) {
            return &field->lines[i];
        }
    }
    g_error("the field has too few active lines");
}

TapPixel tap_pixel(const TapField *field, int x, int row)
{
    const uint16_t *words = tap_row(field, row)->active;

    return (TapPixel){ words[2 * x + 1], words[x / 2 * 4],
                       words[x / 2 * 4 + 2] };
}
