/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Damaged scripts must be refused or expand to well-formed steps. They are not
 * run, as they may hold any host command. Random steps that stay inside QEMU
 * are, and may fail but not crash.
 */
#include "steps.h"
#include "fuzz.h"
#include "scratch.h"
#include "script.h"

const int fuzz_short_runs = 600;

#define LIVE_ONE_IN 100
#define LIVE_STEPS 60
#define MAX_LINES 12

/* In these, @ is a random number and % a random byte. */
static const char *const live_lines[] = {
    "source s vcr pattern=bars75 tone=% level=%",
    "source e enc pattern=ramp standard=ntsc fast-switch=on",
    "monitor m tv always-on=on",
    "monitor n enc s-video=on",
    "unplug s",
    "unplug e",
    "unplug m",
    "set s slow-switch @",
    "set e burst %",
    "set m filter @",
    "set m s-video on",
    "fault max9598 power-cycle",
    "i2c max9598 write 6 % % write 0x0d 0xfe",
    "i2c 0x4b write 0 % % read % any %/% stop write nack hold",
    "step %us",
    "align %ms",
    "reset",
    "expect irq % low",
    "expect property m left-frequency @ +- @",
    "expect property n lines not < @",
    "expect log contains \"a b\"",
    "expect error x set m \"\" @",
    "expect picture m at @ % red +- %",
    "expect picture n size 720 @",
    "expect picture m hash 0123456789",
    "expect audio m both at @ silent",
};

static const char *const other_lines[] = {
    "test a $n's # comment",
    "for n in %..@ \"a b\"\nstep $(n * @ << % / (@ - ~n))ns\nend",
    "for a b\n| @ '%'\n| x | y |\ntest ${a}$b$$\nend",
    "define f x\nlet n $x$n\nend\nf @",
    "include other.inc",
    "board max9598 \\\n",
    "options -name \"\\\"\"",
    "qmp qom-get {\"path\": [@, 1.5e3, null]}",
    "qtest readb @",
    "skip why",
    "```qtest",
    "```",
};

#define PICK(rand, array) (array)[g_rand_int_range(rand, 0, ARRAY_SIZE(array))]

static void add_line(GRand *rand, GString *text, const char *pattern)
{
    for (; *pattern; pattern++) {
        if (*pattern == '@' || *pattern == '%') {
            guint32 value = fuzz_value(rand);

            g_string_append_printf(text, "%u",
                                   *pattern == '%' ? value & 0xff : value);
        } else {
            g_string_append_c(text, *pattern);
        }
    }
}

static GByteArray *make_script(GRand *rand)
{
    static const char *const encodings[] = { "UTF-8", "UTF-8", "UTF-8",
                                             "UTF-16", "UTF-32BE" };
    g_autoptr(GString) text = g_string_new("let n 1\n");
    GByteArray *bytes;
    char *encoded;
    gsize size;

    for (int n = g_rand_int_range(rand, 0, MAX_LINES); n > 0; n--) {
        add_line(rand, text,
                 g_rand_boolean(rand) ? PICK(rand, live_lines)
                                      : PICK(rand, other_lines));
        g_string_append_c(text, '\n');
    }
    encoded = g_convert(text->str, -1, PICK(rand, encodings), "UTF-8", NULL,
                        &size, NULL);
    bytes = g_byte_array_new_take((guint8 *)encoded, size);
    if (g_rand_int_range(rand, 0, 4)) {
        fuzz_mutate(rand, bytes);
    }
    return bytes;
}

static void check_script(const Script *script)
{
    guint next = script->setup_end;

    g_assert_true(!script->fault.text != !script->tests->len);
    for (guint i = 0; i < script->tests->len; i++) {
        const Test *test = &g_array_index(script->tests, Test, i);

        g_assert_cmpuint(test->first, ==, next);
        g_assert_cmpuint(test->end, >=, test->first);
        next = test->end;
    }
    g_assert_true(script->fault.text || next == script->steps->len);
}

static void load_damaged_script(GRand *rand)
{
    g_autoptr(GPtrArray) scripts =
        g_ptr_array_new_with_free_func((GDestroyNotify)script_free);
    g_autoptr(GByteArray) included = make_script(rand),
                          bytes = make_script(rand);
    const char *name = g_rand_int_range(rand, 0, 8) ? "a.qtest" : "a.md";

    scratch_write("other.inc", included->data, included->len);
    script_load(scripts, scratch_write(name, bytes->data, bytes->len), "tmp");
    for (guint i = 0; i < scripts->len; i++) {
        check_script(scripts->pdata[i]);
    }
}

static void run_random_steps(GRand *rand)
{
    g_autoptr(GPtrArray) cables = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) none = g_ptr_array_new();
    Result result = { VERDICT_PASS };
    Run run = { .live = true,
                .arguments = "-M stb-imx6,board=max9598",
                .tmp = scratch_path("screen"),
                .picture = scratch_path("wrong.png"),
                .files = none,
                .inputs = none,
                .cables = cables,
                .log = -1,
                .result = &result };

    for (int i = 0; i < LIVE_STEPS; i++) {
        g_autoptr(GString) line = g_string_new(NULL);

        add_line(rand, line, PICK(rand, live_lines));
        g_auto(Words) words = words_open(line->str);

        run.words = &words;
        step_run(&run);
        run.words = NULL;
        run.refused = false;
        result.verdict = VERDICT_PASS;
    }
    run_stop(&run);
    g_assert_true(run_passing(&run));
}

void fuzz_case(GRand *rand)
{
    if (g_rand_int_range(rand, 0, LIVE_ONE_IN)) {
        load_damaged_script(rand);
    } else {
        run_random_steps(rand);
    }
}
