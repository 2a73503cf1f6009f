/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Ethernet controller's registers, and its rings of descriptors. */
#ifndef STB_TEST_ENET_H
#define STB_TEST_ENET_H

#include "box.h"

#define ENET 0x02188000
#define EIR (ENET + 0x004)
#define EIMR (ENET + 0x008)
#define RDAR (ENET + 0x010)
#define TDAR (ENET + 0x014)
#define ECR (ENET + 0x024)
#define RDSR (ENET + 0x180)
#define TDSR (ENET + 0x184)
#define MRBR (ENET + 0x188)
#define FTRL (ENET + 0x1b0)
#define RACC (ENET + 0x1c4)

#define ACTIVE BIT(24)
#define ETHEREN BIT(1)
#define EN1588 BIT(4) /* descriptors have 32 bytes, and not 8 */
#define SHIFT16 BIT(7)

/* In a descriptor's first word, above its length. */
#define BD_EMPTY BIT(31)
#define BD_READY BIT(31)
#define BD_WRAP BIT(29)
#define BD_LAST BIT(27)
#define BD_TRUNCATED BIT(16)

/* In an enhanced descriptor's third word. */
#define BD_INTERRUPT BIT(30)
#define BD_CHECKSUMS (BIT(28) | BIT(27))

#define RING 0x10000000
#define RING_SIZE 16
#define BUFFERS 0x10100000

static inline uint32_t enet_descriptor(bool enhanced, int index)
{
    return RING + index * (enhanced ? 32 : 8);
}

/* The buffers follow each other, so that a frame is in one piece. */
static inline void enet_listen(QTestState *qts, bool enhanced, uint32_t size)
{
    qtest_writel(qts, RDSR, RING);
    qtest_writel(qts, MRBR, size);
    qtest_writel(qts, ECR, 0);
    for (int i = 0; i < RING_SIZE; i++) {
        qtest_writel(qts, enet_descriptor(enhanced, i),
                     BD_EMPTY | (i == RING_SIZE - 1 ? BD_WRAP : 0));
        qtest_writel(qts, enet_descriptor(enhanced, i) + 4, BUFFERS + i * size);
    }
    qtest_writel(qts, ECR, ETHEREN | (enhanced ? EN1588 : 0));
    qtest_writel(qts, RDAR, ACTIVE);
}

static inline void enet_transmit(QTestState *qts)
{
    qtest_writel(qts, TDSR, RING);
    qtest_writel(qts, ECR, 0);
    qtest_writel(qts, ECR, ETHEREN | EN1588);
    qtest_writel(qts, TDAR, ACTIVE);
}

#endif
