/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "box.h"

QTestState *box_start(const char *board, const char *format, ...)
{
    g_autofree char *options = BOX_FORMATTED(format);
    QTestState *qts = qtest_initf("-M stb-imx6,board=%s %s", board, options);

    qtest_irq_intercept_in(qts, "/machine/soc/a9mpcore");
    return qts;
}

bool box_spi(QTestState *qts, int spi)
{
    return qtest_get_irq(qts, spi);
}

void box_hmp(QTestState *qts, const char *format, ...)
{
    g_autofree char *command = BOX_FORMATTED(format);
    g_autofree char *reply = qtest_hmp(qts, "%s", command);

    g_assert_cmpstr(reply, ==, "");
}

char *box_refusal(const char *format, ...)
{
    g_autofree char *options = BOX_FORMATTED(format);
    g_autofree char *command =
        g_strdup_printf("timeout 60 \"$QTEST_QEMU_BINARY\" -display none "
                        "-accel qtest %s",
                        options);
    char *message = NULL;
    int status;

    g_assert_true(g_spawn_sync(
        NULL, (char *[]){ "/bin/sh", "-c", command, NULL }, NULL,
        G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL, NULL, &message, &status, NULL));
    g_strchomp(message);
    g_test_message("%s", message);
    g_assert_true(WIFEXITED(status));
    g_assert_cmpint(WEXITSTATUS(status), ==, 1);
    g_assert_null(strchr(message, '\n'));
    return message;
}
