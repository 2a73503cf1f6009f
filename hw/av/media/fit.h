/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Fits a decoded frame of any size and colour space into a raster. */
#ifndef STB_FIT_H
#define STB_FIT_H

#include "look.h"
#include "stb/picture.h"
#include "stb/wss.h"

typedef struct StbFitter StbFitter;

StbFitter *stb_fitter_new(const StbRaster *raster);
void stb_fitter_free(StbFitter *fitter);

/*
 * Interlaced frames are scaled field by field. Fails if FFmpeg cannot convert
 * the pixel format.
 */
bool stb_fitter_fit(StbFitter *fitter, const AVFrame *frame,
                    const StbLook *look, StbPicture *picture);

/* The wide-screen signal that describes the fitted frame. */
StbWss stb_fit_shape(const AVFrame *frame, const StbLook *look);

#endif
