/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ".composite": whole frames of 16-bit samples at four times the subcarrier. */
#include "format.h"

#define PROBE_SAMPLES 65536

static const struct {
    int samples;
    StbStandardId standard;
} composite_frames[] = {
    { 709379, STB_PAL },
    { 477750, STB_NTSC },
    { 477225, STB_PAL_M },
};

static bool composite_claims(StbMediaFile *file)
{
    return stb_file_is_named(file, ".composite");
}

/* Read with the wrong sign, a waveform leaps across the whole range. */
static bool composite_find_sign(StbCapture *capture, GError **error)
{
    g_autofree int16_t *samples = g_new(int16_t, PROBE_SAMPLES);
    int count = MIN(capture->count, PROBE_SAMPLES), leaps = 0;

    capture->coding = STB_CODING_S16LE;
    if (!stb_raw_read(capture, STB_PLANE_MAIN, 0, count, samples, error)) {
        return false;
    }
    for (int i = 1; i < count; i++) {
        leaps += ABS(samples[i] - samples[i - 1]) > INT16_MAX;
        leaps -=
            ABS((uint16_t)samples[i] - (uint16_t)samples[i - 1]) > INT16_MAX;
    }
    capture->coding = leaps < 0 ? STB_CODING_S16LE : STB_CODING_U16LE;
    return true;
}

static bool composite_open(StbCapture *capture, GError **error)
{
    int matches = 0;

    capture->count = stb_media_size(capture->files[STB_PLANE_MAIN]) / 2;
    for (int i = 0; i < G_N_ELEMENTS(composite_frames); i++) {
        if (capture->count % composite_frames[i].samples == 0) {
            capture->rate_samples = composite_frames[i].samples;
            capture->standard = &stb_standards[composite_frames[i].standard];
            capture->rate_ticks = 2 * capture->standard->raster->field_ticks;
            matches++;
        }
    }
    if (matches != 1) {
        capture->rate_samples = 0;
        capture->standard = NULL;
    }
    return composite_find_sign(capture, error);
}

const StbSampleFormat stb_samples_composite = {
    .claims = composite_claims,
    .open = composite_open,
    .read = stb_raw_read,
};
