/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/programme.h"
#include <string.h>
#include "stb/emitter.h"
#include "stb/pattern.h"
#include "stb/samples.h"
#include "stb/sine.h"
#include "stb/sound.h"

#define MAX_TONE_HZ 20000

enum {
    VIDEO_FILE,
    AUDIO_FILE,
    FILES
};

struct StbProgramme {
    const StbProgrammeOptions *options;
    StbProgrammeFacts facts;
    GError *failure;
    GError *soundless; /* why the clip's own sound did not open */
    bool told_soundless, told_omission;
    StbMediaFile *files[FILES];
    StbClip *clip;
    StbSamples *samples;
    StbSound *sound;
    uint32_t tones[2];
    int pattern;
    StbPicture *drawn;
    int64_t drawn_frame;
};

#define refuse(error, ...)                                                     \
    (g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,              \
                 __VA_ARGS__),                                                 \
     false)

static bool programme_check(const StbProgrammeOptions *o, GError **error)
{
    bool has_tone = o->tone || o->tone_right > 0;

    if (o->file && o->pattern) {
        return refuse(error, "give file= or pattern=, not both");
    }
    if (!o->file && !o->pattern && !o->audio && !has_tone) {
        return refuse(error, "nothing to play: give file=, pattern=, audio= "
                             "or tone=");
    }
    if (o->audio && has_tone) {
        return refuse(error, "give audio= or tone=, not both");
    }
    if (!o->file && (o->samples || o->rate)) {
        return refuse(error, "samples= and rate= describe a file=");
    }
    if (o->programme && !o->file && !o->audio) {
        return refuse(error, "programme= chooses from a file= or an audio=");
    }
    if (o->tone > MAX_TONE_HZ || o->tone_right > MAX_TONE_HZ ||
        o->tone_right < -1) {
        return refuse(error, "tone= and tone-right= go from 0 to %d Hz",
                      MAX_TONE_HZ);
    }
    return true;
}

static bool programme_pick_standard(StbProgramme *p, GError **error)
{
    int id = stb_standard_find(p->options->standard);
    g_autoptr(GString) names = g_string_new("");

    if (id >= 0) {
        p->facts.standard = &stb_standards[id];
        return true;
    }
    for (int i = 0; i < STB_STANDARD_COUNT; i++) {
        g_string_append_printf(names, "%s%s", i ? ", " : "",
                               stb_standards[i].name);
    }
    return refuse(error, "unknown standard '%s'; the standards are %s",
                  p->options->standard, names->str);
}

static bool programme_pick_pattern(StbProgramme *p, GError **error)
{
    g_autofree char *names = g_strjoinv(", ", (char **)stb_pattern_names);

    for (p->pattern = 0; p->pattern < STB_PATTERN_COUNT; p->pattern++) {
        if (!g_ascii_strcasecmp(p->options->pattern,
                                stb_pattern_names[p->pattern])) {
            p->facts.has_pictures = p->facts.has_chroma = true;
            return true;
        }
    }
    return refuse(error, "unknown pattern '%s'; the patterns are %s",
                  p->options->pattern, names);
}

static bool programme_open_samples(StbProgramme *p, GError **error)
{
    const StbProgrammeOptions *o = p->options;

    if (o->programme) {
        return stb_media_fail(error, o->file,
                              "composite samples have no programmes");
    }
    g_clear_pointer(&p->files[VIDEO_FILE], stb_media_close);
    p->samples = stb_samples_open(o->file, o->samples, o->rate, error);
    if (!p->samples) {
        return false;
    }
    if (!o->standard) {
        p->facts.standard = stb_samples_standard(p->samples);
        p->facts.caveat = stb_samples_warning(p->samples);
    }
    p->facts.has_samples = true;
    p->facts.has_chroma = stb_samples_has_chroma(p->samples);
    return true;
}

/* A programme that was asked for by number can be sound alone. */
static bool programme_open_radio(StbProgramme *p)
{
    const StbProgrammeOptions *o = p->options;

    if (o->programme && !o->audio && !o->tone && o->tone_right <= 0) {
        p->sound = stb_sound_open(p->files[VIDEO_FILE], o->programme, NULL,
                                  o->loop, NULL);
    }
    return p->sound && stb_sound_is_radio(p->sound);
}

static bool programme_open_video(StbProgramme *p, GError **error)
{
    const StbProgrammeOptions *o = p->options;
    StbMediaFile *file = stb_media_open(o->file, error);

    p->files[VIDEO_FILE] = file;
    if (!file) {
        return false;
    }
    if (o->samples || o->rate ||
        (stb_media_size(file) > 0 && stb_samples_claims(o->file))) {
        return programme_open_samples(p, error);
    }
    p->clip = stb_clip_open(file, o->programme, p->facts.standard, error);
    if (!p->clip && programme_open_radio(p)) {
        g_clear_error(error);
        return true;
    }
    if (!p->clip) {
        return false;
    }
    p->facts.standard = stb_clip_standard(p->clip);
    p->facts.has_pictures = p->facts.has_chroma = true;
    return true;
}

static bool programme_open_sound(StbProgramme *p, GError **error)
{
    const StbProgrammeOptions *o = p->options;

    p->tones[0] = o->tone;
    p->tones[1] = o->tone_right < 0 ? o->tone : o->tone_right;
    if (o->audio) {
        p->files[AUDIO_FILE] = stb_media_open(o->audio, error);
        if (p->files[AUDIO_FILE]) {
            p->sound =
                stb_sound_open(p->files[AUDIO_FILE], o->file ? 0 : o->programme,
                               NULL, o->loop, error);
        }
        return p->sound;
    }
    if (p->clip && stb_clip_has_sound(p->clip) && !p->tones[0] &&
        !p->tones[1]) {
        p->sound = stb_sound_open(p->files[VIDEO_FILE], o->programme, p->clip,
                                  o->loop, &p->soundless);
    }
    return true;
}

StbProgramme *stb_programme_open(const StbProgrammeOptions *options,
                                 GError **error)
{
    StbProgramme *p = g_new0(StbProgramme, 1);

    p->options = options;
    if (!programme_check(options, error) ||
        (options->standard && !programme_pick_standard(p, error)) ||
        (options->pattern && !programme_pick_pattern(p, error)) ||
        (options->file && !programme_open_video(p, error)) ||
        !programme_open_sound(p, error)) {
        stb_programme_close(p);
        return NULL;
    }
    if (!p->facts.standard) {
        p->facts.standard = &stb_standards[STB_PAL];
    }
    p->facts.has_sound = p->sound || p->tones[0] || p->tones[1];
    return p;
}

void stb_programme_close(StbProgramme *p)
{
    stb_sound_close(p->sound);
    stb_clip_close(p->clip);
    g_clear_pointer(&p->samples, stb_samples_close);
    for (int i = 0; i < FILES; i++) {
        stb_media_close(p->files[i]);
    }
    g_clear_error(&p->failure);
    g_clear_error(&p->soundless);
    g_free(p->drawn);
    g_free(p);
}

const StbProgrammeFacts *stb_programme_facts(const StbProgramme *p)
{
    return &p->facts;
}

int64_t stb_programme_length(StbProgramme *p, int64_t position)
{
    if (p->options->loop) {
        return 0;
    }
    if (p->samples) {
        return stb_samples_length(p->samples);
    }
    return p->clip ? stb_clip_length(p->clip, position) : 0;
}

static const StbPicture *programme_draw(StbProgramme *p, int64_t field)
{
    int64_t frame = p->pattern == STB_PATTERN_FIELDS ? field >> 1 : 0;

    if (p->drawn && p->drawn_frame == frame) {
        return p->drawn;
    }
    if (!p->drawn) {
        p->drawn = g_new(StbPicture, 1);
    }
    p->drawn_frame = frame;
    p->drawn->rows = p->facts.standard->raster->picture_rows;
    stb_pattern_row(p->pattern, 2 * frame, p->drawn->words[0]);
    stb_pattern_row(p->pattern, 2 * frame + 1, p->drawn->words[1]);
    for (int y = 2; y < p->drawn->rows; y++) {
        memcpy(p->drawn->words[y], p->drawn->words[y % 2],
               sizeof(p->drawn->words[y]));
    }
    return p->drawn;
}

const StbPicture *stb_programme_picture(StbProgramme *p, int64_t field)
{
    if (p->failure || !p->facts.has_pictures) {
        return NULL;
    }
    return p->clip ? stb_clip_picture(p->clip, field, &p->failure)
                   : programme_draw(p, field);
}

StbWss stb_programme_shape(StbProgramme *p, int64_t field)
{
    return p->clip && !p->failure ? stb_clip_shape(p->clip, field, &p->failure)
                                  : STB_WSS_4_3;
}

void stb_programme_samples(StbProgramme *p, int32_t luma_gain,
                           int32_t chroma_gain, int64_t position, size_t count,
                           int16_t *out)
{
    if (p->failure ||
        !stb_samples_render(p->samples, p->options->loop, luma_gain,
                            chroma_gain, position, count, out, &p->failure)) {
        memset(out, 0, count * sizeof(*out));
    }
}

void stb_programme_sound(StbProgramme *p, int64_t position, size_t count,
                         int32_t *out)
{
    if (p->sound) {
        stb_sound_read(p->sound, position, count, out);
        return;
    }
    for (size_t i = 0; i < 2 * count; i++) {
        int64_t at = MAX(position + (int64_t)(i / 2), 0);
        uint64_t part = at * p->tones[i % 2] % STB_AUDIO_HZ;

        /* Half of full scale. */
        out[i] = stb_sine((part << 32) / STB_AUDIO_HZ) /
                 ((1 << STB_SINE_SHIFT) / (STB_AUDIO_FULL_SCALE / 2));
    }
}

const char *stb_programme_failure(StbProgramme *p)
{
    for (int i = 0; i < FILES && !p->failure; i++) {
        if (p->files[i]) {
            stb_media_intact(p->files[i], &p->failure);
        }
    }
    if (p->samples && !p->failure) {
        stb_samples_intact(p->samples, &p->failure);
    }
    return p->failure ? p->failure->message : NULL;
}

static const char *tell_once(const GError *cause, bool *told)
{
    if (!cause || *told) {
        return NULL;
    }
    *told = true;
    return cause->message;
}

const char *stb_programme_warning(StbProgramme *p)
{
    return tell_once(p->sound ? stb_sound_trouble(p->sound) : p->soundless,
                     &p->told_soundless);
}

const char *stb_programme_omission(StbProgramme *p)
{
    return tell_once(p->clip ? stb_clip_omission(p->clip) : NULL,
                     &p->told_omission);
}

bool stb_programme_digest(StbProgramme *p, uint8_t digest[STB_MEDIA_DIGEST],
                          GError **error)
{
    const StbProgrammeOptions *o = p->options;
    /* Stored snapshots have "pal" for samples, whatever their file states. */
    const char *standard =
        p->samples && !o->standard ? "pal" : p->facts.standard->name;
    g_autofree char *text = g_strdup_printf(
        "%s %d %u %u %u %d", standard, o->pattern ? p->pattern : -1, o->rate,
        p->tones[0], p->tones[1], o->loop);
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    gsize size = STB_MEDIA_DIGEST;

    g_checksum_update(sum, (const guchar *)text, -1);
    if (o->programme) {
        uint32_t number = GUINT32_TO_BE(o->programme);

        g_checksum_update(sum, (const guchar *)&number, sizeof(number));
    }
    g_checksum_get_digest(sum, digest, &size);
    for (int i = 0; i < FILES; i++) {
        if (p->files[i] && !stb_media_digest(p->files[i], digest, error)) {
            return false;
        }
    }
    return !p->samples || stb_samples_digest(p->samples, digest, error);
}
