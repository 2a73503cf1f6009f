/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How a frame is meant to be shown, by its own flags and by its container's. */
#ifndef STB_LOOK_H
#define STB_LOOK_H

#include <stdbool.h>
#include <libavformat/avformat.h>

/* Rows and columns are swapped first, and then the result is mirrored. */
typedef struct StbTurn {
    int transposed, mirror_x, mirror_y;
} StbTurn;

typedef struct StbLook {
    AVRational aspect; /* of a pixel as it is coded, or 0 if unknown */
    StbTurn turn;
    bool interlaced;
    bool bottom_first; /* after the turn */
} StbLook;

/* If the stated order is an interlaced one, it overrules the frame's flags. */
StbLook stb_look(AVFormatContext *format, AVStream *stream, AVFrame *frame,
                 enum AVFieldOrder stated);

#endif
