/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Debian 12 and 13 ship QEMU without its qtest accelerator, so we carry one. */
#include "stb/compat.h"
#include <dlfcn.h>
#include "stb/plugin.h"

/* QEMU would abort on loading a second one, as "-device help" makes it do. */
static void hide_qtest_module(void)
{
    GArray *others = g_array_new(true, true, sizeof(QemuModinfo));

    for (const QemuModinfo *module = qemu_modinfo; module->name; module++) {
        if (!g_str_has_prefix(module->name, "accel-qtest")) {
            g_array_append_vals(others, module, 1);
        }
    }
    module_init_info((QemuModinfo *)g_array_free(others, false));
}

static void add_qtest_accelerator(void)
{
    g_autofree char *path = stb_plugin_path("qemu-stb-qtest.so");

    hide_qtest_module();
    if (!object_class_by_name("qtest-accel") && !dlopen(path, RTLD_NOW)) {
        fprintf(stderr, "qemu-system-stb: no qtest accelerator: %s\n",
                dlerror());
    }
}

static void qtest_accel_register(void)
{
    stb_after_all_types(add_qtest_accelerator);
}

type_init(qtest_accel_register)
