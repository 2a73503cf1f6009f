/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Pictures in files, as packed RGB bytes. */
#ifndef STB_RUNNER_IMAGE_H
#define STB_RUNNER_IMAGE_H

#include <glib.h>

#define IMAGE_CHANNELS 3

typedef struct Image {
    int width, height;
    guint8 *rgb; /* rows with no padding */
} Image;

static inline size_t image_bytes(const Image *image)
{
    return (size_t)image->width * image->height * IMAGE_CHANNELS;
}

/* The first picture of any local file that FFmpeg reads, or NULL. */
Image *image_load(const char *path, GError **error);
void image_free(Image *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Image, image_free)

gboolean image_save_png(const Image *image, const char *path, GError **error);

/* In dB, of two images of one size. Infinite if they are equal. */
double image_psnr(const Image *a, const Image *b);

#endif
