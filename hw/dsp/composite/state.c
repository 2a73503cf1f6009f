/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The decoder's state in a snapshot: a version, then 32-bit little-endian
 * words. */
#include "decoder-private.h"

#define VERSION 1
#define WORD 4
/* Stored states may have a step below Table 7, which loads as its first. */
#define OLD_LOWEST_GAIN (-1)

#define MEMBER(name, low, high, what)                                          \
    {                                                                          \
        offsetof(DecoderState, name), low, high,                               \
            "its decoder's " what " is impossible"                             \
    }

static const struct {
    size_t offset;
    int32_t low, high;
    const char *refusal;
} members[] = {
    MEMBER(offset, -MAX_OFFSET, MAX_OFFSET, "DC level"),
    MEMBER(gain, OLD_LOWEST_GAIN, GAIN_MAX, "analog gain"),
    MEMBER(chroma_gain, MIN_CHROMA_GAIN, MAX_CHROMA_GAIN, "chroma gain"),
    MEMBER(nonstandard, 0, 1, "clock mode"),
    MEMBER(good_lines, 0, MAX_GOOD_LINES, "lock count"),
    MEMBER(period, MIN_PERIOD, MAX_PERIOD, "line rate"),
    MEMBER(half_lines, 525 - HALF_LINE_TOLERANCE, 625 + HALF_LINE_TOLERANCE,
           "line count"),
    MEMBER(has_vsync, 0, 1, "vertical lock"),
    MEMBER(vsync, -MAX_VSYNC_AGE, 0, "time of vertical sync"),
    MEMBER(vsync_parity, 0, 1, "input field"),
    MEMBER(wanted, MIN_RUN, MAX_RUN, "field length"),
    MEMBER(is_525, 0, 1, "raster"),
    MEMBER(parity, 0, 1, "output field"),
    MEMBER(in_step, 0, 1, "field lock"),
};

#define MEMBERS (sizeof(members) / sizeof(members[0]))
#define SIZE (WORD + sizeof(DecoderState))

_Static_assert(MEMBERS *WORD == sizeof(DecoderState), "a member has no row");
_Static_assert(SIZE <= STB_DECODER_MAX_STATE, "the state is too large");
_Static_assert(MAX_RUN <= STB_DECODER_MAX_SAMPLES, "a run is too long");

static int32_t *member_of(DecoderState *state, size_t index)
{
    return (int32_t *)((char *)state + members[index].offset);
}

static void put_word(uint8_t *to, uint32_t word)
{
    for (int i = 0; i < WORD; i++) {
        to[i] = word >> 8 * i;
    }
}

static int32_t get_word(const uint8_t *from)
{
    return from[0] | from[1] << 8 | from[2] << 16 | (uint32_t)from[3] << 24;
}

size_t stb_decoder_save(const StbDecoder *decoder, uint8_t *bytes)
{
    DecoderState state = decoder->state;

    put_word(bytes, VERSION);
    for (size_t i = 0; i < MEMBERS; i++) {
        put_word(bytes + WORD * (i + 1), *member_of(&state, i));
    }
    return SIZE;
}

const char *stb_decoder_load(StbDecoder *decoder, const uint8_t *bytes,
                             size_t size)
{
    DecoderState state;

    stb_decoder_reset(decoder);
    if (size >= WORD && get_word(bytes) != VERSION) {
        return "its decoder's state is of another version";
    }
    if (size != SIZE) {
        return "its decoder's state has the wrong size";
    }
    for (size_t i = 0; i < MEMBERS; i++) {
        int32_t value = get_word(bytes + WORD * (i + 1));

        if (value < members[i].low || value > members[i].high) {
            return members[i].refusal;
        }
        *member_of(&state, i) = value;
    }
    state.gain = stb_max(state.gain, 0);
    decoder->state = state;
    return NULL;
}
