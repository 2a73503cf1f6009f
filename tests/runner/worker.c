/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "path.h"
#include "steps.h"
#include "worker.h"

#define DEFAULT_MACHINE "stb-imx6"

/* Goes through the set-up and then the test, while it passes. */
static void run_steps(Run *run, const Task *task, const Line *volatile *step)
{
    const Script *script = task->script;
    const guint spans[][2] = { { 0, script->setup_end },
                               { task->test->first, task->test->end } };

    for (size_t span = 0; span < ARRAY_SIZE(spans); span++) {
        for (guint i = spans[span][0]; i < spans[span][1] && run_passing(run);
             i++) {
            g_auto(Words) words =
                words_open(g_array_index(script->steps, Line, i).text);

            *step = &g_array_index(script->steps, Line, i);
            run->words = &words;
            step_run(run);
            run->words = NULL;
        }
    }
}

/* QEMU's options are known before a test's first step runs. Caller frees. */
static char *arguments_for(const Task *task)
{
    g_autoptr(GString) options = g_string_new(NULL);
    Result result = { VERDICT_PASS };
    Run dry = { .options = options, .result = &result };
    const Line *ignored;
    char *arguments;

    run_steps(&dry, task, &ignored);
    arguments = g_strdup_printf("-M %s -d guest_errors%s",
                                dry.machine ? dry.machine : DEFAULT_MACHINE,
                                options->str);
    g_free(dry.machine);
    return arguments;
}

/* Leaves QEMU as good as new for the next test, or ends it. */
static void finish_test(Run *run, bool keep)
{
    g_auto(Words) words = words_open("");

    run->words = &words;
    /* A board that no step has used must still prove that it starts. */
    if (run_passing(run) && (run->machine || run->options->len)) {
        run_ready(run);
    }
    if (keep && run->qts && !run->tainted &&
        run->result->verdict != VERDICT_FAIL) {
        while (run->cables->len) {
            run_unplug(run,
                       run_format(run, "%s", (char *)run->cables->pdata[0]));
        }
        run_reset(run);
    } else {
        run_stop(run);
    }
    run->words = NULL;
    g_ptr_array_set_size(run->cables, 0);
    g_ptr_array_set_size(run->inputs, 0);
    g_string_truncate(run->options, 0);
    g_clear_pointer(&run->machine, g_free);
    g_clear_pointer(&run->reply, g_free);
}

static void run_task(const Worker *worker, Run *run, const Task *task)
{
    g_autofree char *name = g_path_get_basename(task->script->path);
    g_autofree char *picture =
        g_strdup_printf("%s/%s-%d.png", worker->out, name, task->number);
    g_autofree char *arguments = arguments_for(task);
    g_autofree char *next =
        task + 1 < worker->end ? arguments_for(task + 1) : NULL;

    run->picture = picture;
    run->arguments = arguments;
    /* QEMU appends, so it goes on at the new start. */
    if (truncate(worker->log, 0) < 0 || lseek(run->log, 0, SEEK_SET) < 0) {
        run_fail(run, "'%s': %s", worker->log, g_strerror(errno));
    }
    run_steps(run, task, worker->step);
    if (run_passing(run)) {
        *worker->step = NULL;
    }
    finish_test(run, !worker->isolate && !g_strcmp0(next, arguments));
    run->picture = run->arguments = NULL;
}

void worker_run(const Worker *worker)
{
    const Script *script = worker->tasks->script;
    g_autofree char *dir = g_path_get_dirname(script->path);
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) cables = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) inputs = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) options = g_string_new(NULL);
    Result result = { VERDICT_PASS };
    Run run = { .live = true,
                .options = options,
                .attach = worker->attach,
                .tmp = script->tmp,
                .files = files,
                .cables = cables,
                .inputs = inputs,
                .log = open(worker->log, O_RDONLY | O_CLOEXEC),
                .result = &result };

    for (guint i = 0; i < script->files->len; i++) {
        g_ptr_array_add(files, path_absolute(script->files->pdata[i]));
    }
    if (g_mkdir_with_parents(script->tmp, 0700) < 0 || chdir(dir) < 0) {
        run_fail(&run, "cannot prepare the folders: %s", g_strerror(errno));
    }
    for (const Task *task = worker->tasks; task < worker->end; task++) {
        run_task(worker, &run, task);
        if (qemu_write_full(worker->results, &result, sizeof(result)) !=
                sizeof(result) ||
            result.verdict == VERDICT_FAIL) {
            break;
        }
        result = (Result){ VERDICT_PASS };
    }
}
