/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A job ring of the CAAM: a queue of jobs in memory, and one of results. */
#ifndef STB_CAAM_RING_H
#define STB_CAAM_RING_H

#include "stb/compat.h"
#include "exec/hwaddr.h"

/* A ring's own registers end here. */
#define CAAM_RING_SIZE 0x70

typedef struct CaamQueue {
    uint32_t base;
    uint32_t size;  /* in entries */
    uint32_t index; /* the entry that the CAAM comes to next */
    uint32_t count; /* the entries that wait */
} CaamQueue;

/* Its reset state is all 0. */
typedef struct CaamRing {
    CaamQueue jobs;
    CaamQueue results;
    uint32_t status;
    uint32_t interrupts;
    uint32_t config_high;
    uint32_t config;
} CaamRing;

extern const VMStateDescription stb_caam_ring_vmstate;

uint32_t stb_caam_ring_read(const CaamRing *ring, hwaddr offset);
void stb_caam_ring_write(CaamRing *ring, hwaddr offset, uint32_t value);
bool stb_caam_ring_irq(const CaamRing *ring);

/* Whether a job waits, and there is room for its result. */
bool stb_caam_ring_ready(const CaamRing *ring);
/* Runs one job of a ring that is ready. */
void stb_caam_ring_work(CaamRing *ring, uint32_t *rdsta);

#endif
