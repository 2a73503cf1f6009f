/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests of the SoC and the boards share. */
#ifndef STB_SOC_TEST_H
#define STB_SOC_TEST_H

#include "box.h"
#include "scratch.h"

#define RAM 0x10000000

#define assert_contains(text, part)                                            \
    do {                                                                       \
        const char *whole = (text);                                            \
        if (!strstr(whole, part)) {                                            \
            g_error("%s:%d: no '%s' in: %s", __FILE__, __LINE__, part, whole); \
        }                                                                      \
    } while (0)

#define assert_refused(part, ...)                                              \
    do {                                                                       \
        g_autofree char *refusal = box_refusal(__VA_ARGS__);                   \
        assert_contains(refusal, part);                                        \
    } while (0)

/* Runs a shell command in the scratch folder; its output must be this. */
#define assert_output(expected, format, ...)                                   \
    do {                                                                       \
        g_autofree char *output = NULL;                                        \
        scratch_run("{ " format "; } >output", ##__VA_ARGS__);                 \
        output = scratch_read(scratch_path("output"), NULL);                   \
        g_assert_cmpstr(output, ==, expected);                                 \
    } while (0)

/* Compiles device tree source to NAME.dtb, and returns that file's path. */
static inline const char *compile_tree(const char *name, const char *source)
{
    g_autofree char *dtb = g_strconcat(name, ".dtb", NULL);

    g_assert_true(
        g_file_set_contents(scratch_path("tree.dts"), source, -1, NULL));
    scratch_run("dtc -qqq -f -i \"$STB_SOURCE_DIR/boards\" -o %s tree.dts",
                dtb);
    return scratch_path(dtb);
}

static inline void reset_machine(QTestState *qts)
{
    qtest_qmp_assert_success(qts, "{'execute': 'system_reset'}");
    qtest_qmp_eventwait(qts, "RESET");
}

#endif
