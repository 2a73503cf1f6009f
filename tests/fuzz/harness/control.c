/* SPDX-License-Identifier: GPL-2.0-or-later */
/* libqtest's monitor and interrupts, and a box's start and end, inside QEMU. */
#include "inside.h"
#include "hw/net/imx_fec.h"
#include "monitor/monitor-internal.h"
#include "monitor/qdev.h"
#include "qapi/qapi-commands-misc.h"
#include "qemu/config-file.h"
#include "qemu/option.h"
#include "qemu/yank.h"

#define IRQS 256
#define PLUG "device_add "

struct QTestState {
    bool irqs[IRQS];
    GPtrArray *own_devices; /* the ids of those that its options gave it */
};

static QTestState box;

/* Takes the request. */
static QDict *control_dispatch(QObject *request)
{
    QDict *response = qmp_dispatch(&qmp_commands, request, false, NULL);

    qobject_unref(request);
    series_yield();
    return response;
}

#define CONTROL_REQUEST(fmt)                                                   \
    ({                                                                         \
        va_list args;                                                          \
        va_start(args, fmt);                                                   \
        QObject *request = qobject_from_vjsonf_nofail(fmt, args);              \
        va_end(args);                                                          \
        request;                                                               \
    })

QDict *qtest_qmp(QTestState *s, const char *fmt, ...)
{
    return control_dispatch(CONTROL_REQUEST(fmt));
}

void qtest_qmp_assert_success(QTestState *qts, const char *fmt, ...)
{
    g_autoptr(QDict) response = control_dispatch(CONTROL_REQUEST(fmt));
    const QDict *error = qdict_get_qdict(response, "error");

    if (error) {
        g_error("%s: %s", fmt, qdict_get_str(error, "desc"));
    }
}

/* There are no events here, but what they announce takes one round at most. */
void qtest_qmp_eventwait(QTestState *s, const char *event)
{
    series_yield();
}

void qtest_qmp_device_add(QTestState *qts, const char *driver, const char *id,
                          const char *fmt, ...)
{
    QDict *arguments = qobject_to(QDict, CONTROL_REQUEST(fmt));

    qdict_put_str(arguments, "driver", driver);
    qdict_put_str(arguments, "id", id);
    qtest_qmp_assert_success(qts, "{'execute': 'device_add', 'arguments': %p}",
                             arguments);
}

void qtest_qmp_device_del(QTestState *qts, const char *id)
{
    qtest_qmp_assert_success(
        qts, "{'execute': 'device_del', 'arguments': {'id': %s}}", id);
}

/* The monitor's own command sleeps for 50 ms after each refusal. */
static char *control_plug(const char *text)
{
    Error *error = NULL;
    QemuOpts *options =
        qemu_opts_parse(qemu_find_opts("device"), text, true, &error);
    DeviceState *device = options ? qdev_device_add(options, &error) : NULL;
    char *reply;

    if (device) {
        object_unref(OBJECT(device));
        return g_strdup("");
    }
    reply = g_strdup_printf("Error: %s\r\n", error_get_pretty(error));
    qemu_opts_del(options);
    error_free(error);
    return reply;
}

char *qtest_hmp(QTestState *s, const char *fmt, ...)
{
    g_autofree char *command = BOX_FORMATTED(fmt);
    char *reply =
        g_str_has_prefix(command, PLUG)
            ? control_plug(command + strlen(PLUG))
            : qmp_human_monitor_command(command, false, 0, &error_abort);

    series_yield();
    return reply;
}

bool fuzz_box_look(QTestState *qts, const char *id)
{
    QemuConsole *console = qemu_console_lookup_by_device_name(id, 0, NULL);

    if (console) {
        graphic_hw_update(console);
    }
    return console;
}

void fuzz_box_receive(QTestState *qts, const uint8_t *frame, size_t length)
{
    NICState *nic = IMX_FEC(object_resolve_path("/machine/soc/eth", NULL))->nic;
    /* So that a sanitizer sees where it ends. */
    g_autofree uint8_t *copy = g_memdup2(frame, length);

    qemu_receive_packet(qemu_get_queue(nic), copy, (int)length);
}

/* What QEMU's qtest server says, which has the pins. */
static void control_hear(void *unused, const char *line)
{
    if (g_str_has_prefix(line, "IRQ ")) {
        box.irqs[atoi(strrchr(line, ' ')) % IRQS] = strstr(line, "raise");
    } else {
        g_assert_cmpstr(line, ==, "OK\n");
    }
}

static G_GNUC_PRINTF(1, 2) void control_tell(const char *format, ...)
{
    g_autofree char *command = BOX_FORMATTED(format);

    qtest_server_set_send_handler(control_hear, NULL);
    qtest_server_inproc_recv(NULL, command);
}

void qtest_irq_intercept_in(QTestState *s, const char *string)
{
    control_tell("irq_intercept_in %s\n", string);
}

void qtest_irq_intercept_out(QTestState *s, const char *string)
{
    control_tell("irq_intercept_out %s\n", string);
}

void qtest_set_irq_in(QTestState *s, const char *string, const char *name,
                      int irq, int level)
{
    control_tell("set_irq_in %s %s %d %d\n", string, name ?: "unnamed-gpio-in",
                 irq, level);
}

bool qtest_get_irq(QTestState *s, int num)
{
    return s->irqs[num];
}

static int control_note_device(Object *device, void *ids)
{
    g_ptr_array_add(ids, g_strdup(DEVICE(device)->id));
    return 0;
}

/* The ids of the devices that a user has added. Caller frees. */
static GPtrArray *control_devices(void)
{
    GPtrArray *ids = g_ptr_array_new_with_free_func(g_free);
    Object *folder = object_resolve_path("/machine/peripheral", NULL);

    if (folder) {
        object_child_foreach(folder, control_note_device, ids);
    }
    return ids;
}

QTestState *qtest_init(const char *extra_args)
{
    series_need_options(extra_args);
    box.own_devices = box.own_devices ?: control_devices();
    return &box;
}

QTestState *qtest_initf(const char *fmt, ...)
{
    g_autofree char *options = BOX_FORMATTED(fmt);

    return qtest_init(options);
}

void qtest_quit(QTestState *s)
{
    g_autoptr(GPtrArray) ids = control_devices();
    guint kept = 0;

    for (guint i = 0; i < ids->len; i++) {
        if (g_ptr_array_find_with_equal_func(s->own_devices, ids->pdata[i],
                                             g_str_equal, NULL)) {
            kept++;
        } else {
            qtest_qmp_device_del(s, ids->pdata[i]);
        }
    }
    if (kept < s->own_devices->len) {
        series_cut_short();
    }
    qtest_qmp_assert_success(s, "{'execute': 'system_reset'}");
    qtest_qmp_assert_success(s, "{'execute': 'cont'}");
}

/* The two commands have Xen in their names, but every QEMU has them. */
void fuzz_box_save(QTestState *qts, const char *path)
{
    qtest_qmp_assert_success(qts,
                             "{'execute': 'xen-save-devices-state',"
                             " 'arguments': {'filename': %s, 'live': false}}",
                             path);
}

bool fuzz_box_load(QTestState *qts, const char *path, int64_t ns)
{
    g_autoptr(QDict) response = NULL;

    qtest_qmp_assert_success(qts, "{'execute': 'stop'}");
    clock_jump(ns);
    /* The command gives up this entry, which only other ways to load make. */
    yank_register_instance(MIGRATION_YANK_INSTANCE, NULL);
    response = qtest_qmp(qts,
                         "{'execute': 'xen-load-devices-state',"
                         " 'arguments': {'filename': %s}}",
                         path);
    if (qdict_haskey(response, "error")) {
        return false;
    }
    qtest_qmp_assert_success(qts, "{'execute': 'cont'}");
    return true;
}
