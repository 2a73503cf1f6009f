/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "run.h"
#include "supervisor.h"
#include <poll.h>
#include <sys/prctl.h>

typedef struct Child {
    pid_t pid; /* also its process group, which QEMU shares; 0 if none */
    int results;
    bool no_start; /* once it has ended: QEMU refused to start */
} Child;

static volatile sig_atomic_t interruption;
static sigset_t usual_mask;

static void note_signal(int signal)
{
    interruption = signal;
}

static const int fatal_signals[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

/* They stay blocked but for the wait, so that none slips in just before it. */
static void catch_signals(void)
{
    sigset_t blocked;

    sigemptyset(&blocked);
    for (size_t i = 0; i < ARRAY_SIZE(fatal_signals); i++) {
        sigaddset(&blocked, fatal_signals[i]);
        if (signal(fatal_signals[i], note_signal) == SIG_IGN) {
            signal(fatal_signals[i], SIG_IGN);
        }
    }
    sigprocmask(SIG_BLOCK, &blocked, &usual_mask);
}

static void release_signals(void)
{
    sigprocmask(SIG_SETMASK, &usual_mask, NULL);
    for (size_t i = 0; i < ARRAY_SIZE(fatal_signals); i++) {
        signal(fatal_signals[i], SIG_DFL);
    }
}

static void redirect(int fd, const char *path, int flags)
{
    int opened = open(path, flags | O_CLOEXEC, 0600);

    if (opened < 0 || dup2(opened, fd) < 0) {
        _exit(EXIT_FAILURE);
    }
    close(opened);
}

static void become_worker(const Worker *worker, pid_t parent)
{
    /* libqtest ties QEMU's life to the worker's in the same way. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent) {
        setpgid(0, 0);
        release_signals();
        redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
        redirect(STDOUT_FILENO, "/dev/null", O_WRONLY);
        redirect(STDERR_FILENO, worker->log, O_WRONLY | O_CREAT | O_APPEND);
        worker_run(worker);
    }
    exit(EXIT_SUCCESS);
}

static bool start_child(Child *child, Worker *worker)
{
    pid_t parent = getpid(), pid;
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) < 0) {
        return false;
    }
    fflush(NULL);
    pid = fork();
    if (!pid) {
        worker->results = ends[1];
        become_worker(worker, parent);
    }
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return false;
    }
    setpgid(pid, pid);
    *child = (Child){ pid, ends[0] };
    return true;
}

/*
 * Kills what is left of the group. Its orphans are ours, so we can wait until
 * they are gone. Returns the wait status of one that ended by itself, or -1.
 */
static int end_child(Child *child)
{
    int status, own_end = -1;
    pid_t pid;

    kill(-child->pid, SIGKILL);
    while ((pid = waitpid(-child->pid, &status, 0)) > 0) {
        if (pid == child->pid) {
            child->no_start =
                WIFEXITED(status) && WEXITSTATUS(status) == RUN_EXIT_NO_START;
            if (WIFEXITED(status) && WEXITSTATUS(status) == RUN_EXIT_KILLED) {
                own_end = W_EXITCODE(0, SIGKILL);
            }
        } else if (!(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)) {
            own_end = status;
        }
    }
    close(child->results);
    child->pid = 0;
    return own_end;
}

typedef enum Wait {
    WAIT_DONE,
    WAIT_CLOSED,
    WAIT_TIMED_OUT,
    WAIT_INTERRUPTED,
} Wait;

static Wait await_result(const Child *child, double timeout, Result *result)
{
    struct pollfd ready = { child->results, POLLIN };
    struct timespec limit = { (time_t)timeout };

    limit.tv_nsec =
        (long)((timeout - (double)limit.tv_sec) * NANOSECONDS_PER_SECOND);
    for (size_t have = 0; have < sizeof(*result);) {
        ssize_t size = ppoll(&ready, 1, timeout ? &limit : NULL, &usual_mask);

        if (size <= 0) {
            return size ? WAIT_INTERRUPTED : WAIT_TIMED_OUT;
        }
        size =
            read(child->results, (char *)result + have, sizeof(*result) - have);
        if (size <= 0) {
            return WAIT_CLOSED;
        }
        have += size;
    }
    return WAIT_DONE;
}

/* The end of QEMU's output, less what libqtest says on losing it. */
static void read_log(const char *path, char log[RESULT_TEXT])
{
    g_autoptr(GRegex) noise =
        g_regex_new("^(Broken pipe|\\*\\*|.*libq(test|mp)\\.c:.*|.*terminating "
                    "on signal 15.*)\n",
                    G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autofree char *clean = NULL;
    int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0) {
        return;
    }
    lseek(fd, 1 - RESULT_TEXT, SEEK_END); /* fails, harmlessly, if shorter */
    if (read(fd, log, RESULT_TEXT - 1) > 0) {
        clean = g_regex_replace_literal(noise, log, -1, 0, "", 0, NULL);
        g_strlcpy(log, g_strstrip(clean), RESULT_TEXT);
    }
    close(fd);
}

static void explain_loss(Result *result, Wait wait, Child *child,
                         double timeout)
{
    int status = end_child(child);
    g_autofree char *how =
        status < 0 ? g_strdup("stopped") : describe_exit(status);

    *result = (Result){ VERDICT_FAIL };
    if (wait == WAIT_TIMED_OUT) {
        g_snprintf(result->message, RESULT_TEXT, "timed out after %g s",
                   timeout);
    } else if (wait == WAIT_INTERRUPTED) {
        g_strlcpy(result->message, "interrupted", RESULT_TEXT);
    } else if (child->no_start && (status < 0 || !WIFSIGNALED(status))) {
        g_strlcpy(result->message, "QEMU did not start", RESULT_TEXT);
    } else {
        g_snprintf(result->message, RESULT_TEXT, "QEMU %s", how);
    }
}

/* Gets the result of the worker's first task. */
static void run_first_task(Child *child, Worker *worker, double timeout,
                           Result *result)
{
    Wait wait;

    if (!child->pid && !start_child(child, worker)) {
        *result = (Result){ VERDICT_FAIL };
        g_snprintf(result->message, RESULT_TEXT, "cannot start a process: %s",
                   g_strerror(errno));
        return;
    }
    wait = await_result(child, timeout, result);
    if (wait != WAIT_DONE) {
        explain_loss(result, wait, child, timeout);
    } else if (result->verdict == VERDICT_FAIL ||
               worker->tasks + 1 == worker->end) {
        await_result(child, timeout, &(Result){ 0 }); /* for it to exit */
        end_child(child);
    }
    if (result->verdict == VERDICT_FAIL) {
        read_log(worker->log, result->log);
    }
}

static void run_script(Worker *worker, const Settings *settings, Report *report)
{
    Child child = { 0 };

    for (; worker->tasks < worker->end && !interruption; worker->tasks++) {
        gint64 start = g_get_monotonic_time();
        Result result;

        if (!child.pid) {
            *worker->step = NULL;
        }
        run_first_task(&child, worker, settings->timeout, &result);
        report_result(report, worker->tasks, *worker->step, &result,
                      (double)(g_get_monotonic_time() - start) /
                          G_USEC_PER_SEC);
    }
    if (child.pid) {
        end_child(&child);
    }
}

int supervise(const Task *tasks, size_t count, const Settings *settings,
              Report *report)
{
    g_autofree char *log = g_build_filename(settings->scratch, "log", NULL);
    const Task *end = tasks + count;
    void *shared = mmap(NULL, sizeof(Line *), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    Worker worker = { .end = tasks,
                      .log = log,
                      .out = settings->out,
                      .attach = settings->attach,
                      .isolate = settings->isolate,
                      .step = shared };

    g_assert(shared != MAP_FAILED);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    catch_signals();
    while (worker.end < end && !interruption) {
        worker.tasks = worker.end;
        while (worker.end < end && worker.end->script == worker.tasks->script) {
            worker.end++;
        }
        if (worker.tasks->test) {
            run_script(&worker, settings, report);
        } else {
            report_fault(report, worker.tasks);
        }
    }
    release_signals();
    munmap(shared, sizeof(Line *));
    return interruption;
}
