/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/fault.h"
#include "migration/vmstate.h"
#include "qemu/cutils.h"

#define MAX_COUNT 1000000

static int fault_find_kind(const char *name, const char *const *kinds,
                           Error **errp)
{
    g_autofree char *list = g_strjoinv(", ", (char **)kinds);

    for (int i = 0; kinds[i]; i++) {
        if (!g_ascii_strcasecmp(name, kinds[i])) {
            return i;
        }
    }
    error_setg(errp, "fault: unknown kind '%s'; the kinds are %s", name, list);
    return -1;
}

static bool fault_parse_key(StbFault *fault, char *item, bool is_bus,
                            Error **errp)
{
    const struct {
        const char *name;
        int32_t *value;
        int min, max;
    } keys[] = {
        { "count", (int32_t *)&fault->count, 1, MAX_COUNT },
        { "address", &fault->address, 0, 0x7f },
        { "byte", &fault->byte, 1, 0xffff },
    };
    char *value = item + strcspn(item, "=");

    if (*value) {
        *value++ = '\0';
    }
    g_strstrip(item);
    g_strstrip(value);
    for (size_t i = 0; i < (is_bus ? ARRAY_SIZE(keys) : 1); i++) {
        int base = g_ascii_strncasecmp(value, "0x", 2) ? 10 : 16;
        int number;

        if (g_ascii_strcasecmp(item, keys[i].name)) {
            continue;
        }
        if (qemu_strtoi(value, NULL, base, &number) < 0 ||
            number < keys[i].min || number > keys[i].max) {
            error_setg(errp,
                       "fault: %s must be a number from %d to %d, not '%s'",
                       keys[i].name, keys[i].min, keys[i].max, value);
            return false;
        }
        *keys[i].value = number;
        return true;
    }
    error_setg(errp, "fault: unknown key '%s'; use count%s", item,
               is_bus ? ", address or byte" : "");
    return false;
}

bool stb_fault_parse(StbFault *fault, const char *text,
                     const char *const *kinds, bool is_bus, Error **errp)
{
    g_auto(GStrv) items = g_strsplit(text, ",", -1);
    StbFault parsed = { .count = 1, .address = -1, .byte = -1 };
    int kind = fault_find_kind(*items ? g_strstrip(*items) : "", kinds, errp);

    if (kind < 0) {
        return false;
    }
    for (char **item = items + 1; *item; item++) {
        if (!fault_parse_key(&parsed, *item, is_bus, errp)) {
            return false;
        }
    }
    parsed.kind = kind;
    *fault = kind ? parsed : (StbFault){ 0 };
    return true;
}

char *stb_fault_format(const StbFault *fault, const char *const *kinds)
{
    GString *text = g_string_new(kinds[fault->kind]);

    if (fault->kind) {
        if (fault->address >= 0) {
            g_string_append_printf(text, ",address=0x%02x", fault->address);
        }
        if (fault->byte >= 0) {
            g_string_append_printf(text, ",byte=%d", fault->byte);
        }
        g_string_append_printf(text, ",count=%u", fault->count);
    }
    return g_string_free(text, false);
}

bool stb_fault_strikes(StbFault *fault, unsigned kind)
{
    if (fault->kind != kind) {
        return false;
    }
    if (--fault->count == 0) {
        *fault = (StbFault){ 0 };
    }
    return true;
}

bool stb_fault_possible(const StbFault *fault, const char *const *kinds)
{
    return fault->kind < g_strv_length((char **)kinds) &&
           fault->count <= MAX_COUNT && !fault->kind == !fault->count;
}

const VMStateDescription vmstate_stb_fault = {
    .name = "stb-fault",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8(kind, StbFault),
            VMSTATE_UINT32(count, StbFault),
            VMSTATE_INT32(address, StbFault),
            VMSTATE_INT32(byte, StbFault),
            VMSTATE_END_OF_LIST(),
        },
};
