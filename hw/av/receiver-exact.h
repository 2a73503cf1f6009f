/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The receiver at exact fidelity: pictures and facts in place of a waveform. */
#ifndef STB_RECEIVER_EXACT_H
#define STB_RECEIVER_EXACT_H

#include "stb/receiver.h"

/* The field ends on which a steady signal is locked: three frames. */
#define STB_LOCK_FIELDS 6
/* The range of the chroma AGC. */
#define STB_MIN_CHROMA_AGC (STB_UNITY / 4)
#define STB_MAX_CHROMA_AGC (8 * STB_UNITY)

void stb_exact_sense(StbReceiver *rx, const StbWire *wire, int64_t now);
void stb_exact_run(StbReceiver *rx, const StbWire *wire,
                   const StbDecoderConfig *config, StbReception *result);

#endif
