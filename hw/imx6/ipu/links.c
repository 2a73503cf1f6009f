/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The frame synchronisation unit's table of links. A channel that reads can be
 * linked to one that writes, and the two then pass buffers without the CPU.
 */
#include "stb/compat.h"
#include "idmac.h"

#define LINKS_CHOICES 9
#define LINKS_SEL_BITS 4
#define NONE (-1)

/* By the value of a reader's SRC_SEL, from 1 on. */
static const int8_t links_display[] = { 0, 2, 20, 21, 22, 48, 49, 50 };

static const struct {
    uint8_t reader;
    uint8_t reg, shift; /* of its SRC_SEL */
    const int8_t *writers;
} links[] = {
    { 45, R_IPU_FS_PROC_FLOW1, 0,
      (const int8_t[]){ 0, 1, 2, 3, 5, NONE, 20, NONE } },
    { 46, R_IPU_FS_PROC_FLOW1, 8,
      (const int8_t[]){ 0, 1, 2, 3, 5, NONE, NONE, 21 } },
    { 11, R_IPU_FS_PROC_FLOW1, 12,
      (const int8_t[]){ 0, 1, 2, 3, NONE, 50, NONE, NONE } },
    { 47, R_IPU_FS_PROC_FLOW1, 16,
      (const int8_t[]){ 0, 1, 2, 3, 22, NONE, NONE, NONE } },
    { 12, R_IPU_FS_PROC_FLOW1, 24,
      (const int8_t[]){ 0, 1, 2, 3, 5, 48, 49, NONE } },
    { 23, R_IPU_FS_DISP_FLOW1, 0, links_display },
    { 27, R_IPU_FS_DISP_FLOW1, 4, links_display },
    { 28, R_IPU_FS_DISP_FLOW1, 20, links_display },
};

static int links_writer(const StbIpu *s, size_t link)
{
    unsigned choice =
        extract32(s->cm[links[link].reg], links[link].shift, LINKS_SEL_BITS);

    return choice && choice < LINKS_CHOICES ? links[link].writers[choice - 1]
                                            : NONE;
}

uint64_t stb_ipu_linked(const StbIpu *s, unsigned channel)
{
    uint64_t partners = 0;

    for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
        int writer = links_writer(s, i);

        if (writer == channel) {
            partners |= BIT_ULL(links[i].reader);
        } else if (writer != NONE && links[i].reader == channel) {
            partners |= BIT_ULL(writer);
        }
    }
    return partners;
}
