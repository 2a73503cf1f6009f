/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The EDID: what a television tells the box about itself over HDMI. */
#ifndef STB_MONITOR_EDID_H
#define STB_MONITOR_EDID_H

#include "stb/compat.h"

/* The mode that ours prefers. */
#define STB_EDID_WIDTH 1920
#define STB_EDID_HEIGHT 1080

/* Ours: a full-HD set with stereo sound. Caller frees. */
GBytes *stb_edid_new(void);

/* Another set's, as it is. It warns if that is broken. Caller frees. */
GBytes *stb_edid_read(const char *path, Error **errp);

#endif
