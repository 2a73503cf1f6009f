/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The television's side of CEC: it answers as the root of an HDMI 1.4 tree. */
#include "monitor.h"

/* Opcodes, under CEC's names. */
enum {
    FEATURE_ABORT = 0x00,
    IMAGE_VIEW_ON = 0x04,
    TEXT_VIEW_ON = 0x0d,
    SET_MENU_LANGUAGE = 0x32,
    STANDBY = 0x36,
    GIVE_OSD_NAME = 0x46,
    SET_OSD_NAME = 0x47,
    GIVE_PHYSICAL_ADDRESS = 0x83,
    REPORT_PHYSICAL_ADDRESS = 0x84,
    DEVICE_VENDOR_ID = 0x87,
    GIVE_DEVICE_VENDOR_ID = 0x8c,
    MENU_STATUS = 0x8e,
    GIVE_DEVICE_POWER_STATUS = 0x8f,
    REPORT_POWER_STATUS = 0x90,
    GET_MENU_LANGUAGE = 0x91,
    INACTIVE_SOURCE = 0x9d,
    CEC_VERSION = 0x9e,
    GET_CEC_VERSION = 0x9f,
    ABORT = 0xff,
};

#define VERSION_1_4 5
#define REASON_UNRECOGNIZED 0
#define REASON_REFUSED 4

/* The answers that never change. A header of 0 stands for the asker's. */
static const struct {
    uint8_t question;
    StbCecMessage answer;
} cec_answers[] = {
    /* The address 0.0.0.0, and the type of a TV. */
    { GIVE_PHYSICAL_ADDRESS,
      { 5, { STB_CEC_BROADCAST, REPORT_PHYSICAL_ADDRESS, 0, 0, 0 } } },
    /* HDMI's own identifier, for a device with no vendor. */
    { GIVE_DEVICE_VENDOR_ID,
      { 5, { STB_CEC_BROADCAST, DEVICE_VENDOR_ID, 0x00, 0x0c, 0x03 } } },
    { GET_MENU_LANGUAGE,
      { 5, { STB_CEC_BROADCAST, SET_MENU_LANGUAGE, 'e', 'n', 'g' } } },
    { GIVE_OSD_NAME, { 4, { 0, SET_OSD_NAME, 'T', 'V' } } },
    { GET_CEC_VERSION, { 3, { 0, CEC_VERSION, VERSION_1_4 } } },
    { ABORT, { 4, { 0, FEATURE_ABORT, ABORT, REASON_REFUSED } } },
};

bool stb_monitor_cec_send(AvMonitor *s, const StbCecMessage *message,
                          Error **errp)
{
    if (!stb_monitor_is_hdmi(s)) {
        error_setg(errp, "only a monitor that is plugged into hdmi has CEC");
        return false;
    }
    if (!s->link->ops->cec_send(s->link, message)) {
        error_setg(errp, "too many CEC messages wait for the line; let the "
                         "machine run");
        return false;
    }
    return true;
}

static void cec_set_standby(AvMonitor *s, bool standby)
{
    stb_monitor_catch_up(s);
    s->standby = standby;
}

static StbCecMessage cec_answer(const AvMonitor *s, uint8_t opcode)
{
    for (size_t i = 0; i < ARRAY_SIZE(cec_answers); i++) {
        if (cec_answers[i].question == opcode) {
            return cec_answers[i].answer;
        }
    }
    if (opcode == GIVE_DEVICE_POWER_STATUS) {
        return (StbCecMessage){ 3, { 0, REPORT_POWER_STATUS, s->standby } };
    }
    return (StbCecMessage){ 4,
                            { 0, FEATURE_ABORT, opcode, REASON_UNRECOGNIZED } };
}

static void cec_reply(AvMonitor *s, unsigned asker, uint8_t opcode)
{
    StbCecMessage answer = cec_answer(s, opcode);

    /* A device with no address can be answered only by a broadcast. */
    if (answer.bytes[0] == STB_CEC_BROADCAST || asker != STB_CEC_BROADCAST) {
        answer.bytes[0] = answer.bytes[0] ?: asker;
        stb_monitor_cec_send(s, &answer, NULL);
    }
}

void stb_monitor_cec_receive(StbDigitalSink *sink, const StbCecMessage *message)
{
    AvMonitor *s = container_of(sink, AvMonitor, sink);
    uint8_t opcode = message->bytes[1];

    /* A header alone only asks whether the TV is there. */
    if (message->length == 1) {
        return;
    }
    s->cec_received = *message;
    if (opcode != STANDBY && stb_cec_receiver(message) != STB_CEC_TV) {
        return;
    }
    switch (opcode) {
    case STANDBY:
    case IMAGE_VIEW_ON:
    case TEXT_VIEW_ON:
        cec_set_standby(s, opcode == STANDBY);
        break;
    case FEATURE_ABORT:
    case SET_OSD_NAME:
    case MENU_STATUS:
    case REPORT_POWER_STATUS:
    case INACTIVE_SOURCE:
    case CEC_VERSION:
        /* These are reports, which need no answer. */
        break;
    default:
        cec_reply(s, message->bytes[0] >> 4, opcode);
    }
}

static char *cec_get_received(Object *obj, Error **errp)
{
    const StbCecMessage *message = &AV_MONITOR(obj)->cec_received;
    GString *text = g_string_new("");

    for (int i = 0; i < message->length; i++) {
        g_string_append_printf(text, "%s%02x", i ? ":" : "", message->bytes[i]);
    }
    return g_string_free(text, false);
}

static bool cec_parse(const char *text, StbCecMessage *message)
{
    g_auto(GStrv) words = g_strsplit_set(text, ": \t\r\n", -1);

    for (char **word = words; *word; word++) {
        if (!**word) {
            continue;
        }
        if (message->length == STB_CEC_MAX_BYTES || strlen(*word) != 2 ||
            !g_ascii_isxdigit((*word)[0]) || !g_ascii_isxdigit((*word)[1])) {
            return false;
        }
        message->bytes[message->length++] = g_ascii_strtoull(*word, NULL, 16);
    }
    return message->length;
}

static void cec_set_message(Object *obj, const char *text, Error **errp)
{
    StbCecMessage message = { 0 };

    if (cec_parse(text, &message)) {
        stb_monitor_cec_send(AV_MONITOR(obj), &message, errp);
    } else {
        error_setg(errp,
                   "cec-send takes 1 to %d bytes in hexadecimal, such as "
                   "04:44:00, not '%s'",
                   STB_CEC_MAX_BYTES, text);
    }
}

void stb_monitor_add_cec_properties(ObjectClass *oc)
{
    object_class_property_add_str(oc, "cec-send", NULL, cec_set_message);
    object_class_property_set_description(
        oc, "cec-send", "sends a CEC message, such as 04:44:00");
    object_class_property_add_str(oc, "cec-received", cec_get_received, NULL);
    object_class_property_set_description(oc, "cec-received",
                                          "the last CEC message from the box");
}
