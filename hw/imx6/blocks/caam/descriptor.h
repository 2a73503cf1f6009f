/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs the CAAM's descriptors, the small programs that its jobs are. */
#ifndef STB_CAAM_DESCRIPTOR_H
#define STB_CAAM_DESCRIPTOR_H

#include "stb/compat.h"

#define CAAM_DESCRIPTOR_WORDS 64

/*
 * Each returns the job's status word. rdsta is the register that tells which
 * state handles of the random number generator are instantiated.
 */
uint32_t stb_caam_run(const uint32_t words[CAAM_DESCRIPTOR_WORDS],
                      uint32_t *rdsta);
uint32_t stb_caam_run_at(uint32_t address, uint32_t *rdsta);

/* The CAAM's DMA, which reaches memory only. False if there is none. */
bool stb_caam_load(uint32_t address, uint32_t *words, unsigned count);
bool stb_caam_store(uint32_t address, const void *bytes, unsigned size);

#endif
