/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Turns a wire into fields and measurements, at the fidelity of what is on it.
 * It is the MAX9526's signal path up to the picture controls.
 */
#ifndef STB_RECEIVER_H
#define STB_RECEIVER_H

#include "stb/net.h"
#include "migration/vmstate.h"

/* A host that falls this far behind drops the backlog, and with it the lock. */
#define STB_MAX_BACKLOG_TICKS (2LL * STB_TICK_HZ)

/* All members but the deadline are private. */
typedef struct StbReceiver {
    int64_t deadline; /* the tick at which to call stb_receiver_run() */
    int64_t start;    /* of the field that ends then */
    uint8_t parity;
    bool is_525;
    bool decoding; /* the field is a waveform's */

    /* Exact fidelity: the sync that it follows, and for how long it has. */
    int32_t sync_phase;
    int32_t sync_lines;
    uint8_t good_fields;
    int32_t chroma_agc; /* the decoder takes it over while it runs */
    uint16_t (*rows)[STB_ROW_WORDS];

    /* Analog fidelity. */
    StbDecoder *decoder;
    int16_t *samples;
    uint32_t state_size;
    uint8_t *state;
} StbReceiver;

extern const VMStateDescription vmstate_stb_receiver;
#define VMSTATE_STB_RECEIVER(field, type)                                      \
    VMSTATE_STRUCT(field, type, 0, vmstate_stb_receiver, StbReceiver)

/* Drops any lock and starts a field now. It also sets up a zeroed receiver. */
void stb_receiver_reset(StbReceiver *rx, int64_t now);
/* The same, but the chroma gain stays. */
void stb_receiver_drop_lock(StbReceiver *rx, int64_t now);

/* Call from the node's sense(). It may move the deadline. */
void stb_receiver_sense(StbReceiver *rx, const StbWire *wire, int64_t now);

typedef struct StbReception {
    /* Set by the caller. */
    bool want_pixels;
    uint16_t *raw; /* NULL, or room for 2 * STB_DECODER_MAX_SAMPLES codes */

    StbMeasurement measurement;
    StbField field; /* has rows only if wanted and valid; until the next run */
    int64_t start;  /* the tick at which the field began */
    size_t raw_count;
} StbReception;

/* Receives the field that ends at the deadline, and sets the next deadline. */
void stb_receiver_run(StbReceiver *rx, const StbWire *wire,
                      const StbDecoderConfig *config, StbReception *result);

#endif
