/* SPDX-License-Identifier: GPL-2.0-or-later */
/* stb-qtest: runs test scripts against a board. */
#include "stb/compat.h"
#include <ftw.h>
#include <locale.h>
#include "match.h"
#include "supervisor.h"
#include "path.h"
#include "text.h"

#define LAUNCHER "qemu-system-stb"
#define SUFFIX ".qtest"
#define EXIT_USAGE 2
#define DEFAULT_TIMEOUT 60
#define MAX_TIMEOUT 1e9
/* Leaves room for libqtest's socket names within a sockaddr_un. */
#define MAX_SCRATCH_PATH 80
#define OPEN_FOLDERS 16

static struct {
    char *junit, *out, *only, *shard, *attach;
    gboolean isolate, list, version;
    double timeout;
    char **paths;
} options = { .timeout = DEFAULT_TIMEOUT };

static const GOptionEntry option_table[] = {
    { "junit", 0, 0, G_OPTION_ARG_FILENAME, &options.junit,
      "Also write the results as JUnit XML", "FILE" },
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out,
      "Save wrong pictures here (stb-qtest-out)", "DIR" },
    { "only", 0, 0, G_OPTION_ARG_FILENAME, &options.only,
      "Run the tests with this text in their name", "TEXT" },
    { "shard", 0, 0, G_OPTION_ARG_FILENAME, &options.shard,
      "Run the Kth of N equal parts of the tests", "K/N" },
    { "timeout", 0, 0, G_OPTION_ARG_DOUBLE, &options.timeout,
      "Fail a test after this long (60); 0 is never", "SECONDS" },
    { "isolate", 0, 0, G_OPTION_ARG_NONE, &options.isolate,
      "Start a new QEMU for every test" },
    { "attach", 0, 0, G_OPTION_ARG_FILENAME, &options.attach,
      "Use the running QEMU that has this QMP socket", "SOCKET" },
    { "list", 0, 0, G_OPTION_ARG_NONE, &options.list,
      "Check the scripts and name their tests, but run none" },
    { "version", 0, 0, G_OPTION_ARG_NONE, &options.version,
      "Print the version" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.paths,
      NULL, "FILE|FOLDER..." },
    {},
};

static char *scratch_dir; /* its real name */
static pid_t scratch_owner;

G_GNUC_PRINTF(1, 2) G_GNUC_NORETURN static void refuse(const char *format, ...)
{
    va_list args;

    fputs("stb-qtest: ", stderr);
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    exit(EXIT_USAGE);
}

static void parse_options(char **argv)
{
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_auto(GStrv) args = g_strdupv(argv);
    g_autoptr(GError) error = NULL;

    g_option_context_set_summary(
        context,
        "Runs test scripts against a set-top box board, and prints TAP.\n"
        "A folder is searched for *" SUFFIX "; in a *.md file, each "
        "```qtest block is a script.");
    g_option_context_set_description(
        context, "The exit status is 0 if no test failed, 1 if one did, and 2 "
                 "if none could run.");
    g_option_context_add_main_entries(context, option_table, NULL);
    if (!g_option_context_parse_strv(context, &args, &error)) {
        refuse("%s; try --help", error->message);
    }
    if (options.version) {
        puts("stb-qtest " STB_VERSION);
        exit(EXIT_SUCCESS);
    }
    if (!options.paths) {
        refuse("name a script or a folder; try --help");
    }
    if (!(options.timeout >= 0 && options.timeout <= MAX_TIMEOUT)) {
        refuse("--timeout must be from 0 to %.0f seconds", MAX_TIMEOUT);
    }
}

static int remove_entry(const char *path, const struct stat *info, int type,
                        struct FTW *walk)
{
    remove(path);
    return 0;
}

static void remove_scratch(void)
{
    if (getpid() == scratch_owner) {
        nftw(scratch_dir, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    }
}

/*
 * Makes a private folder, which libqtest's sockets go in too. Its name must be
 * short and need no quoting, in a shell or in a script; if it is not, it is
 * reached through a descriptor.
 */
static char *make_scratch(void)
{
    const char *base = g_getenv("TMPDIR");
    g_autofree char *parent = path_absolute(base && *base ? base : "/tmp");
    char *path;

    scratch_dir = g_build_filename(parent, "stb-qtest-XXXXXX", NULL);
    if (!g_mkdtemp(scratch_dir)) {
        refuse("cannot make a folder in '%s': %s", parent, g_strerror(errno));
    }
    scratch_owner = getpid();
    atexit(remove_scratch);
    if (strlen(scratch_dir) <= MAX_SCRATCH_PATH &&
        g_regex_match_simple("^[-\\w./]+\\z", scratch_dir, G_REGEX_RAW, 0)) {
        path = g_strdup(scratch_dir);
    } else {
        path = g_strdup_printf("/proc/%d/fd/%d", getpid(),
                               open(scratch_dir, O_PATH | O_CLOEXEC));
    }
    g_setenv("TMPDIR", path, true);
    return path;
}

static void find_launcher(void)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *dir = g_path_get_dirname(self ? self : ".");
    g_autofree char *launcher = g_build_filename(dir, LAUNCHER, NULL);
    g_autofree char *quoted = g_shell_quote(launcher);

    if (access(launcher, X_OK) < 0) {
        refuse("cannot run '%s': %s", launcher, g_strerror(errno));
    }
    /* libqtest hands this to a shell. */
    g_setenv("QTEST_QEMU_BINARY", quoted, true);
}

static bool has_script_suffix(const char *path)
{
    const char *dot = strrchr(path, '.');

    return dot && !g_ascii_strcasecmp(dot, SUFFIX);
}

/* Leaves out hidden files, and links to folders, which could make a loop. */
static void search_folder(GPtrArray *found, const char *folder)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) dir = g_dir_open(folder, 0, &error);
    const char *name;

    if (!dir) {
        refuse("%s", error->message);
    }
    while ((name = g_dir_read_name(dir))) {
        g_autofree char *path = g_build_filename(folder, name, NULL);

        if (*name == '.') {
            continue;
        }
        if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
            if (has_script_suffix(name)) {
                g_ptr_array_add(found, g_steal_pointer(&path));
            }
        } else if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK)) {
            search_folder(found, path);
        }
    }
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static void load_path(GPtrArray *scripts, const char *path, const char *scratch)
{
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(g_free);

    if (!strcmp(path, TEXT_STDIN)) {
        script_load(scripts, path, scratch);
        return;
    }
    if (access(path, R_OK) < 0) {
        refuse("'%s': %s", path, g_strerror(errno));
    }
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        search_folder(found, path);
        g_ptr_array_sort(found, compare_paths);
    } else {
        g_ptr_array_add(found, g_strdup(path));
    }
    if (!found->len) {
        refuse("'%s' holds no *" SUFFIX " file", path);
    }
    for (guint i = 0; i < found->len; i++) {
        script_load(scripts, found->pdata[i], scratch);
    }
}

static GArray *list_tasks(const GPtrArray *scripts)
{
    GArray *tasks = g_array_new(false, false, sizeof(Task));

    for (guint i = 0; i < scripts->len; i++) {
        const Script *script = scripts->pdata[i];

        for (guint k = 0; k < MAX(script->tests->len, 1); k++) {
            Task task = { script, NULL, (int)tasks->len + 1 };
            g_autofree char *name = NULL;

            if (!script->fault.text) {
                task.test = &g_array_index(script->tests, Test, k);
                name = report_task_name(&task);
            }
            if (!name || !options.only || text_contains(name, options.only)) {
                g_array_append_val(tasks, task);
            }
        }
    }
    if (!tasks->len) {
        refuse(scripts->len ? "no test has the text of --only in its name"
                            : "the files have no ```qtest block");
    }
    return tasks;
}

/* Neighbours stay together, as they can share a QEMU. */
static void keep_shard(GArray *tasks)
{
    guint64 index, count, total = tasks->len;

    if (!match_parse_bits(options.shard, &index, &count) || !index ||
        index > count || count > G_MAXINT) {
        refuse("--shard must be K/N with K from 1 to N, not '%s'",
               options.shard);
    }
    g_array_set_size(tasks, total * index / count);
    g_array_remove_range(tasks, 0, total * (index - 1) / count);
}

static int print_list(const GArray *tasks)
{
    int status = EXIT_SUCCESS;

    for (guint i = 0; i < tasks->len; i++) {
        const Task *task = &g_array_index(tasks, Task, i);
        const Line *fault = &task->script->fault;
        g_autofree char *name = report_task_name(task);

        if (task->test) {
            puts(name);
        } else {
            fprintf(stderr, "%s:%d: %s\n", fault->file, MAX(fault->number, 1),
                    fault->text);
            status = EXIT_FAILURE;
        }
    }
    return status;
}

/* Before the run, so that a bad name costs no time and no old report stays. */
static FILE *open_junit(const GPtrArray *scripts)
{
    bool is_input = has_script_suffix(options.junit);
    FILE *file;

    for (guint i = 0; i < scripts->len; i++) {
        const Script *script = scripts->pdata[i];

        is_input |= path_is_among(options.junit, script->files);
    }
    if (is_input) {
        refuse("--junit would overwrite the script '%s'", options.junit);
    }
    file = fopen(options.junit, "we");
    if (!file) {
        refuse("'%s': %s", options.junit, g_strerror(errno));
    }
    return file;
}

static int run_tasks(const GArray *tasks, const char *scratch, FILE *junit)
{
    g_autofree char *out =
        path_absolute(options.out ? options.out : "stb-qtest-out");
    g_autofree char *attach =
        options.attach ? path_absolute(options.attach) : NULL;
    Settings settings = { scratch, out, attach, options.isolate,
                          options.timeout };
    g_auto(Report) report = report_begin(tasks->len);
    int signal = tasks->len ? supervise((Task *)tasks->data, tasks->len,
                                        &settings, &report)
                            : 0;
    g_autofree char *xml = report_junit(&report);

    if (junit && (fputs(xml, junit) < 0 || fclose(junit))) {
        refuse("'%s': %s", options.junit, g_strerror(errno));
    }
    if (signal) {
        remove_scratch();
        raise(signal);
    }
    if (fflush(stdout) || ferror(stdout)) {
        refuse("cannot write the results to standard output");
    }
    return report.counts[VERDICT_FAIL] ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    g_autoptr(GPtrArray) scripts =
        g_ptr_array_new_with_free_func((GDestroyNotify)script_free);
    g_autoptr(GArray) tasks = NULL;
    g_autofree char *scratch = NULL;

    setlocale(LC_CTYPE, "");
    parse_options(argv);
    scratch = make_scratch();
    for (char **path = options.paths; *path; path++) {
        load_path(scripts, *path, scratch);
    }
    tasks = list_tasks(scripts);
    if (options.shard) {
        keep_shard(tasks);
    }
    if (options.list) {
        return print_list(tasks);
    }
    find_launcher();
    return run_tasks(tasks, scratch,
                     options.junit ? open_junit(scripts) : NULL);
}
