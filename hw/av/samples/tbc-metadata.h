/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The metadata that ld-decode and vhs-decode write beside a ".tbc". */
#ifndef STB_TBC_METADATA_H
#define STB_TBC_METADATA_H

#include "stb/media-file.h"

/* Nothing else is needed: levels and field order are in the samples. */
typedef struct StbTbcLayout {
    int64_t width, height; /* of a field */
    bool carrier_locked;   /* so a PAL frame has 4 samples more than its rows */
    char system[16];       /* as it is stated, such as "PAL-M"; or empty */
} StbTbcLayout;

bool stb_tbc_read_json(StbMediaFile *file, StbTbcLayout *layout,
                       GError **error);
bool stb_tbc_read_sqlite(StbMediaFile *file, StbTbcLayout *layout,
                         GError **error);

#endif
