/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The CEC controller, and the line between it and the TV. A message takes its
 * true time. The two never collide: when both wait, the TV's lower address
 * wins.
 */
#include "state.h"
#include "stb/snapshot.h"

#define CEC_BIT_NS (2400 * SCALE_US)
#define CEC_START_NS (4500 * SCALE_US)
/* Eight bits, end of message, and acknowledge. */
#define CEC_BLOCK_BITS 10
/* A new sender lets the line be free for this long. */
#define CEC_FREE_BITS 5
#define CEC_MAX_ATTEMPTS 5

static StbTrace hdmi_trace_cec;

static void cec_trace(const char *sender, const StbCecMessage *message,
                      bool acknowledged)
{
    char text[3 * STB_CEC_MAX_BYTES + 1] = "";

    for (size_t i = 0; hdmi_trace_cec.enabled && i < message->length; i++) {
        g_snprintf(&text[3 * i], sizeof(text) - 3 * i, " %02x",
                   message->bytes[i]);
    }
    stb_trace(&hdmi_trace_cec, "%s sends%s%s", sender, text,
              acknowledged ? "" : ", which nobody acknowledges");
}

static void cec_interrupt(StbHdmi *s, uint8_t status)
{
    stb_hdmi_interrupt(s, R_IH_CEC_STAT0, status & ~s->regs[R_CEC_MASK]);
}

static StbCecMessage cec_own_message(const StbHdmi *s)
{
    StbCecMessage message = { MIN(s->regs[R_CEC_TX_CNT], STB_CEC_MAX_BYTES) };

    memcpy(message.bytes, &s->regs[R_CEC_TX_DATA0], sizeof(message.bytes));
    return message;
}

static bool cec_is_delivered(const StbHdmi *s, const StbCecMessage *message)
{
    return stb_cec_receiver(message) == STB_CEC_BROADCAST ||
           (stb_cec_receiver(message) == STB_CEC_TV && s->link.sink);
}

static void cec_end_sending(StbHdmi *s)
{
    StbCecMessage message = cec_own_message(s);
    bool delivered = cec_is_delivered(s, &message);

    s->regs[R_CEC_CTRL] &= ~R_CEC_CTRL_SEND_MASK;
    if (!message.length) {
        hdmi_guest_error("CEC_TX_CNT is 0");
        cec_interrupt(s, R_CEC_STAT_ERROR_INIT_MASK);
        return;
    }
    cec_trace("the box", &message, delivered);
    cec_interrupt(s, delivered ? R_CEC_STAT_DONE_MASK : R_CEC_STAT_NACK_MASK);
    if (delivered && s->link.sink) {
        s->link.sink->cec_receive(s->link.sink, &message);
    }
}

static bool cec_accepts(const StbHdmi *s, const StbCecMessage *message)
{
    unsigned addresses =
        lduw_le_p(&s->regs[R_CEC_ADDR_L]) | BIT(STB_CEC_BROADCAST);

    return addresses & BIT(stb_cec_receiver(message)) &&
           !HDMI_GET(s, MC_CLKDIS, CECCLK) &&
           !HDMI_GET(s, CEC_LOCK, LOCKED_BUFFER);
}

static void cec_end_receiving(StbHdmi *s)
{
    StbHdmiCec *cec = &s->cec;
    const StbCecMessage *message = &cec->queue[0];
    bool accepted = cec_accepts(s, message);

    cec_trace("the TV", message, accepted);
    if (accepted) {
        memcpy(&s->regs[R_CEC_RX_DATA0], message->bytes, message->length);
        s->regs[R_CEC_RX_CNT] = message->length;
        s->regs[R_CEC_LOCK] = R_CEC_LOCK_LOCKED_BUFFER_MASK;
        cec_interrupt(s, R_CEC_STAT_EOM_MASK);
    }
    if (accepted || ++cec->attempts >= CEC_MAX_ATTEMPTS) {
        cec->attempts = 0;
        cec->waiting--;
        memmove(cec->queue, cec->queue + 1, cec->waiting * sizeof(*message));
    }
}

static void cec_occupy_line(StbHdmiCec *cec, bool receiving, int64_t blocks)
{
    cec->receiving = receiving;
    timer_mod(&cec->timer,
              qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + CEC_START_NS +
                  (CEC_FREE_BITS + blocks * CEC_BLOCK_BITS) * CEC_BIT_NS);
}

void stb_hdmi_cec_update(StbHdmi *s)
{
    StbHdmiCec *cec = &s->cec;

    if (!s->link.sink) {
        cec->waiting = cec->attempts = 0;
    }
    if (cec->receiving && !cec->waiting) {
        timer_del(&cec->timer);
    }
    if (timer_pending(&cec->timer)) {
        return;
    }
    if (cec->waiting) {
        cec_occupy_line(cec, true, cec->queue[0].length);
    } else if (HDMI_GET(s, CEC_CTRL, SEND) && !HDMI_GET(s, MC_CLKDIS, CECCLK)) {
        StbCecMessage message = cec_own_message(s);

        /* A sender stops at the first block that is not acknowledged. */
        cec_occupy_line(cec, false,
                        cec_is_delivered(s, &message) ? message.length : 1);
    }
}

static void cec_end_message(void *opaque)
{
    StbHdmi *s = opaque;

    if (s->cec.receiving && s->cec.waiting) {
        cec_end_receiving(s);
    } else if (!s->cec.receiving && HDMI_GET(s, CEC_CTRL, SEND)) {
        cec_end_sending(s);
    }
    stb_hdmi_cec_update(s);
}

bool stb_hdmi_cec_send(StbDigitalLink *link, const StbCecMessage *message)
{
    StbHdmi *s = container_of(link, StbHdmi, link);

    if (s->cec.waiting == HDMI_CEC_QUEUE) {
        return false;
    }
    s->cec.queue[s->cec.waiting++] = *message;
    stb_hdmi_cec_update(s);
    return true;
}

void stb_hdmi_cec_init(StbHdmi *s)
{
    timer_init_ns(&s->cec.timer, QEMU_CLOCK_VIRTUAL, cec_end_message, s);
}

void stb_hdmi_cec_reset(StbHdmi *s)
{
    timer_del(&s->cec.timer);
    s->cec.receiving = false;
    s->cec.waiting = s->cec.attempts = 0;
}

static int cec_post_load(void *opaque, int version)
{
    StbHdmiCec *cec = opaque;
    bool possible = cec->waiting <= HDMI_CEC_QUEUE;

    for (int i = 0; possible && i < cec->waiting; i++) {
        possible =
            cec->queue[i].length && cec->queue[i].length <= STB_CEC_MAX_BYTES;
    }
    if (!possible) {
        cec->waiting = 0;
        return stb_snapshot_refuse(TYPE_STB_HDMI,
                                   "its CEC messages are impossible");
    }
    return 0;
}

static const VMStateDescription vmstate_cec_message = {
    .name = TYPE_STB_HDMI "/cec/message",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT8(length, StbCecMessage),
            VMSTATE_BUFFER(bytes, StbCecMessage),
            VMSTATE_END_OF_LIST(),
        },
};

const VMStateDescription vmstate_stb_hdmi_cec = {
    .name = TYPE_STB_HDMI "/cec",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = cec_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_TIMER(timer, StbHdmiCec),
            VMSTATE_BOOL(receiving, StbHdmiCec),
            VMSTATE_UINT8(attempts, StbHdmiCec),
            VMSTATE_UINT8(waiting, StbHdmiCec),
            VMSTATE_STRUCT_ARRAY(queue, StbHdmiCec, HDMI_CEC_QUEUE, 1,
                                 vmstate_cec_message, StbCecMessage),
            VMSTATE_END_OF_LIST(),
        },
};

static void cec_register_traces(void)
{
    stb_trace_register(&hdmi_trace_cec, "hdmi", "cec");
}

type_init(cec_register_traces)
