/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A damaged state of one device: QEMU refuses it or runs on, and never crashes.
 */
#include "stored.h"
#include "fuzz.h"

const int fuzz_short_runs = 30;

void fuzz_case(GRand *rand)
{
    g_autoptr(GPtrArray) scenes = stored_scenes();
    /* Half of the cases go to v1, which has the most devices. */
    const StoredScene *scene =
        scenes->pdata[g_rand_boolean(rand)
                          ? 0
                          : g_rand_int_range(rand, 0, scenes->len)];
    const GPtrArray *names = scene->names;
    const char *name = names->pdata[g_rand_int_range(rand, 0, names->len)];
    g_autoptr(GByteArray) section = stored_read(scene, name);
    guint from = stored_data_offset(section), to = section->len - STORED_FOOTER;

    for (int n = g_rand_int_range(rand, 1, 4); n > 0; n--) {
        guint at = g_rand_int_range(rand, from, to);
        uint32_t value = GUINT32_TO_BE(fuzz_value(rand));
        guint size = g_rand_boolean(rand) ? 1 : MIN(4, to - at);

        memcpy(section->data + at, (uint8_t *)&value + 4 - size, size);
    }
    g_free(migrate_try(scene->board, scene->options,
                       stored_stream(scene, name, section), scene->ns));
}
