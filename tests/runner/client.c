/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * libqtest has no call that sends a command as text, and aborts on a refusal
 * or a bad exit status. So it is compiled here, where its state is in reach.
 */
#include "client.h"
#define qtest_sendf libqtest_sendf /* QEMU's server has one too */
#include <libqtest.c>              /* NOLINT(bugprone-suspicious-include) */

QEMU_BUILD_BUG_ON(CLIENT_IRQS != MAX_IRQ);

/* Whether the line reports an interrupt edge, which is then noted. */
static bool note_irq(QTestState *qts, const char *line)
{
    bool raised = g_str_has_prefix(line, "IRQ raise ");
    guint64 irq;

    if (!raised && !g_str_has_prefix(line, "IRQ lower ")) {
        return false;
    }
    if (g_ascii_string_to_unsigned(strrchr(line, ' ') + 1, 10, 0, MAX_IRQ - 1,
                                   &irq, NULL)) {
        qts->irq_level[irq] = raised;
    }
    return true;
}

char *client_command(QTestState *qts, const char *command)
{
    char *line = NULL;

    qtest_sendf(qts, "%s\n", command);
    do {
        g_free(line);
        line = g_string_free(qts->ops.recv_line(qts), false);
    } while (note_irq(qts, line));
    return line;
}

int client_quit(QTestState *qts)
{
    int status = 0;

    kill(qts->qemu_pid, SIGTERM);
    waitpid(qts->qemu_pid, &status, 0);
    qts->qemu_pid = -1;
    qtest_quit(qts);
    return status;
}
