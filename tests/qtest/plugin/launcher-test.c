/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The launcher, and the checks that the plugin fits the QEMU that it is in. */
#include "box.h"
#include "scratch.h"

static char *refusal_with(const char *variable, const char *value)
{
    g_autofree char *old = g_strdup(g_getenv(variable) ?: "");
    char *line;

    g_setenv(variable, value, true);
    line = box_refusal("-M none");
    g_setenv(variable, old, true);
    return line;
}

static void test_other_version(void)
{
    g_autofree char *qemu = g_build_filename(
        g_getenv("STB_BUILD_DIR"), "tests/qtest/plugin/other-qemu", NULL);
    g_autofree char *line = refusal_with("STB_QEMU", qemu);

    g_assert_nonnull(strstr(line, "built for QEMU " QEMU_VERSION));
    g_assert_nonnull(strstr(line, "this is QEMU 5.2.1"));
    g_assert_nonnull(strstr(line, "scripts/setup"));
}

static void test_not_qemu(void)
{
    g_autofree char *other = refusal_with("STB_QEMU", "true");
    g_autofree char *missing = refusal_with("STB_QEMU", "no-such-qemu");

    g_assert_nonnull(strstr(other, "exports no QEMU symbols"));
    g_assert_nonnull(strstr(missing, "cannot run no-such-qemu"));
}

/* The folder's name is one that LD_PRELOAD cannot hold. */
static void assert_refused(const char *plugin, const char *cause)
{
    g_autofree char *line = NULL;

    scratch_run("mkdir -p 'a b:c' && cd 'a b:c' && "
                "cp \"$STB_BUILD_DIR/qemu-system-stb\" "
                "\"$STB_BUILD_DIR/qemu-stb-loader.so\" . && "
                "cp \"$STB_BUILD_DIR/tests/qtest/plugin/%s\" qemu-stb.so",
                plugin);
    line = refusal_with("QTEST_QEMU_BINARY",
                        scratch_path("a b:c/qemu-system-stb"));
    g_assert_nonnull(strstr(line, "built for QEMU " QEMU_VERSION));
    g_assert_nonnull(strstr(line, cause));
}

static void test_other_sizes(void)
{
    assert_refused("other-abi.so", "has another size in this QEMU");
}

static void test_other_fields(void)
{
    assert_refused("other-fields.so", "have another layout in this QEMU");
}

/* QEMU runs the command of an "exec:" migration through a shell. */
static void test_children_are_clean(void)
{
    QTestState *qts = qtest_init("-M none");
    g_autofree char *env = NULL;
    g_autofree char *reply = qtest_hmp(
        qts, "migrate \"exec:cat > /dev/null; env > %s\"", scratch_path("env"));

    /* QEMU 7.2 can crash if it is ended before it has closed the stream. */
    scratch_run("for i in $(seq 600); do grep PATH= env && exit; sleep 0.1; "
                "done; exit 1");
    qtest_quit(qts);
    env = scratch_read(scratch_path("env"), NULL);
    g_assert_null(strstr(env, "LD_PRELOAD"));
    g_assert_null(strstr(env, "STB_PLUGIN_DIR"));
}

static void test_help_and_version(void)
{
    scratch_run("\"$QTEST_QEMU_BINARY\" --version > version && "
                "grep -x 'qemu-stb " STB_VERSION "' version && "
                "grep 'QEMU emulator version' version && "
                "\"$QTEST_QEMU_BINARY\" --help > help && "
                "grep -e '-M stb-imx6' help && grep -e '^-machine' help");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/launcher/other-version", test_other_version);
    g_test_add_func("/launcher/not-qemu", test_not_qemu);
    g_test_add_func("/launcher/other-sizes", test_other_sizes);
    g_test_add_func("/launcher/other-fields", test_other_fields);
    g_test_add_func("/launcher/children-are-clean", test_children_are_clean);
    g_test_add_func("/launcher/help-and-version", test_help_and_version);
    return g_test_run();
}
