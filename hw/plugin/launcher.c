/* SPDX-License-Identifier: GPL-2.0-or-later */
/* qemu-system-stb: runs the stock QEMU with the plugin's loader preloaded. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include "stb/launch.h"

#define LOADER "qemu-stb-loader.so"

static const char usage[] =
    "usage: qemu-system-stb [QEMU options]\n"
    "Runs QEMU with set-top box boards and analog audio/video chips.\n"
    "\n"
    "  -M stb-imx6[,board=NAME|FILE.dtb]    the box; board=help lists them\n"
    "  -device av-source,bus=CONNECTOR,file=FILE    a cable in\n"
    "  -device av-monitor,bus=CONNECTOR             a television\n"
    "  -device av-source,help                       a device's properties\n"
    "\n"
    "STB_QEMU names another QEMU binary to run. QEMU's own help follows.\n\n";

__attribute__((format(printf, 2, 3))) static void
set_variable(const char *name, const char *format, ...)
{
    char *value;
    va_list args;

    va_start(args, format);
    if (vasprintf(&value, format, args) < 0 || setenv(name, value, 1) < 0) {
        perror("qemu-system-stb");
        exit(1);
    }
    va_end(args);
    free(value);
}

static int open_loader(const char *base, const char *relative)
{
    int base_fd = open(base, O_PATH | O_DIRECTORY | O_CLOEXEC);
    int dir_fd = openat(base_fd, relative, O_PATH | O_DIRECTORY | O_CLOEXEC);

    set_variable(STB_ENV_DIR, "%s/%s", base, relative);
    return dir_fd < 0 ? -1 : openat(dir_fd, LOADER, O_RDONLY);
}

/* The plugin is beside the launcher in a build, and near it once installed. */
static int find_loader(void)
{
    char *self = realpath("/proc/self/exe", NULL);
    const char *dir = self ? dirname(self) : ".";
    int fd = open_loader(dir, ".");

    if (fd < 0) {
        fd = open_loader(dir, STB_BIN_TO_PLUGIN);
    }
    free(self);
    return fd;
}

static int is_option(const char *arg, const char *name)
{
    return arg && arg[0] == '-' && !strcmp(arg + 1 + (arg[1] == '-'), name);
}

int main(int argc, char **argv)
{
    const char *qemu = getenv("STB_QEMU");
    const char *preload = getenv("LD_PRELOAD");
    int loader = find_loader();

    if (loader < 0) {
        fprintf(stderr, "qemu-system-stb: cannot open %s/%s: %s\n",
                getenv(STB_ENV_DIR), LOADER, strerror(errno));
        return 1;
    }
    if (is_option(argv[1], "version")) {
        puts("qemu-stb " STB_VERSION);
    } else if (is_option(argv[1], "help") || is_option(argv[1], "h")) {
        fputs(usage, stdout);
    }
    fflush(stdout);

    /* LD_PRELOAD cannot quote spaces or colons, so it gets a descriptor. */
    if (preload) {
        set_variable(STB_ENV_PRELOAD, "%s", preload);
    }
    set_variable(STB_ENV_LOADER_FD, "%d", loader);
    set_variable("LD_PRELOAD", STB_FIRST_PRELOAD "%s:/proc/self/fd/%d",
                 preload ? preload : "", loader);

    if (!qemu || !*qemu) {
        qemu = STB_QEMU_BINARY;
    }
    execvp(qemu, argv);
    fprintf(stderr, "qemu-system-stb: cannot run %s: %s\n", qemu,
            strerror(errno));
    return 1;
}
