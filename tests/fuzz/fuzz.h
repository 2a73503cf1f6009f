/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A fuzz target is one function, which the harness calls for one case after
 * another. See docs/fuzzing.md, and fuzz-box.h for a target that needs a box.
 */
#ifndef STB_FUZZ_H
#define STB_FUZZ_H

#include <glib.h>

/* One case, which depends only on rand. It aborts if the product misbehaves. */
void fuzz_case(GRand *rand);

/* How many cases the short run has. */
extern const int fuzz_short_runs;

/*
 * Damages the bytes a few times: flips, extreme numbers, cuts and repeats.
 * Under libFuzzer they are the seed, and come back as it has changed them.
 */
void fuzz_mutate(GRand *rand, GByteArray *bytes);

/* A 32-bit value that is often small, extreme or a single bit. */
guint32 fuzz_value(GRand *rand);

#define PICK(rand, array)                                                      \
    ((array)[g_rand_int_range(rand, 0, G_N_ELEMENTS(array))])

#endif
