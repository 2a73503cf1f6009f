/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fuzz.h"
#include <stdio.h>
#include <string.h>

guint32 fuzz_value(GRand *rand)
{
    guint32 bit = 1U << g_rand_int_range(rand, 0, 32);

    switch (g_rand_int_range(rand, 0, 6)) {
    case 0:
        return g_rand_int_range(rand, -2, 17);
    case 1:
        return bit;
    case 2:
        return bit - 1;
    case 3:
        return g_rand_int(rand) & (bit - 1);
    default:
        return g_rand_int(rand);
    }
}

static void mutate_once(GRand *rand, GByteArray *bytes)
{
    /* Headers are at the start, so half of the damage is. */
    guint span = g_rand_boolean(rand) ? MIN(bytes->len, 256) : bytes->len;
    guint at = g_rand_int_range(rand, 0, span);
    guint length = g_rand_int_range(rand, 1, MIN(bytes->len - at, 64) + 1);
    guint32 value = fuzz_value(rand);

    switch (g_rand_int_range(rand, 0, 10)) {
    case 0:
        g_byte_array_set_size(bytes, at);
        break;
    case 1:
        g_byte_array_remove_range(bytes, at, length);
        break;
    case 2:
        g_byte_array_set_size(bytes, bytes->len + length);
        memmove(bytes->data + at + length, bytes->data + at,
                bytes->len - at - length);
        break;
    case 3:
    case 4:
    case 5:
        value = g_rand_boolean(rand) ? value : GUINT32_SWAP_LE_BE(value);
        at &= ~3U;
        memcpy(bytes->data + at, &value, MIN(4, bytes->len - at));
        break;
    case 6:
        bytes->data[at] = '0' + value % 10;
        break;
    default:
        bytes->data[at] ^= 1 << g_rand_int_range(rand, 0, 8);
    }
}

void fuzz_mutate(GRand *rand, GByteArray *bytes)
{
    for (int n = g_rand_int_range(rand, 1, 5); n > 0 && bytes->len; n--) {
        mutate_once(rand, bytes);
    }
}

int main(int argc, char **argv)
{
    int seed = 1, runs = fuzz_short_runs, seconds = 0, done = 0;
    const GOptionEntry options[] = {
        { "seed", 0, 0, G_OPTION_ARG_INT, &seed, "The first seed", "N" },
        { "runs", 0, 0, G_OPTION_ARG_INT, &runs, "Cases to run", "N" },
        { "seconds", 0, 0, G_OPTION_ARG_INT, &seconds, "Time to run", "N" },
        { 0 },
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) error = NULL;
    gint64 end;

    g_option_context_add_main_entries(context, options, NULL);
    if (!g_option_context_parse(context, &argc, &argv, &error)) {
        g_printerr("%s\n", error->message);
        return 2;
    }
    end = g_get_monotonic_time() + (gint64)seconds * G_USEC_PER_SEC;
    for (; seconds ? g_get_monotonic_time() < end : done < runs; done++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed(seed + done);

        /* The last of these lines names the case that crashed. */
        printf("# seed %d\n", seed + done);
        fflush(stdout);
        fuzz_case(rand);
    }
    printf("ok 1 %d cases from seed %d\n1..1\n", done, seed);
    return 0;
}
