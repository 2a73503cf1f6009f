/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The library that the launcher preloads. It links to no symbol of QEMU, so it
 * can explain a wrong version where the plugin would die in the dynamic linker.
 */
#include "stb/compat.h"
#include <dlfcn.h>
#include "qapi/qapi-commands-control.h"
#include "stb/launch.h"

static G_NORETURN G_GNUC_PRINTF(1, 2) void refuse(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    fprintf(stderr, "qemu-system-stb: %s\n", g_strdup_vprintf(format, args));
    va_end(args);
    _exit(1);
}

static void check_version(void)
{
    typeof(qmp_query_version) *query = dlsym(RTLD_DEFAULT, "qmp_query_version");
    typeof(qapi_free_VersionInfo) *release =
        dlsym(RTLD_DEFAULT, "qapi_free_VersionInfo");
    VersionInfo *info;

    if (!query || !release) {
        refuse("the program to run exports no QEMU symbols; use the binary of "
               "a QEMU " QEMU_VERSION " built with --enable-modules");
    }
    info = query(NULL);
    if (info->qemu->major != QEMU_VERSION_MAJOR ||
        info->qemu->minor != QEMU_VERSION_MINOR) {
        refuse("the plugin was built for QEMU " QEMU_VERSION ", but this is "
               "QEMU %" PRId64 ".%" PRId64 ".%" PRId64 "; run scripts/setup "
               "to build it again, or set STB_QEMU to the matching binary",
               info->qemu->major, info->qemu->minor, info->qemu->micro);
    }
    release(info);
}

static void load(const char *dir, const char *name)
{
    g_autofree char *path = g_build_filename(dir, name, NULL);

    if (!dlopen(path, RTLD_NOW)) {
        refuse("cannot load the plugin for QEMU " QEMU_VERSION ": %s",
               dlerror());
    }
}

/* Programs that QEMU starts must not inherit the preload. */
static void restore_environment(void)
{
    const char *preload = getenv(STB_ENV_PRELOAD);
    const char *fd = getenv(STB_ENV_LOADER_FD);

    if (preload) {
        setenv("LD_PRELOAD", preload, 1);
    } else {
        unsetenv("LD_PRELOAD");
    }
    if (fd) {
        close(atoi(fd));
    }
    unsetenv(STB_ENV_PRELOAD);
    unsetenv(STB_ENV_LOADER_FD);
    unsetenv(STB_ENV_DIR);
}

static void __attribute__((constructor)) load_plugin(void)
{
    g_autofree char *dir = g_strdup(getenv(STB_ENV_DIR));

    if (!dir) {
        refuse("the loader works only through the launcher");
    }
    restore_environment();
    check_version();
    load(dir, "qemu-stb.so");
}
