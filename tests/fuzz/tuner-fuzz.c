/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sends the tuner any command, request and transfer, while its signal comes and
 * goes. QEMU must keep answering, and after a reset the stream must be whole.
 */
#include "fuzz-box.h"
#include "../qtest/tuner/made-stream.h"
#include "dvb-host.h"
#include "scratch.h"

#define STEPS 300
#define HZ 474000000
#define PACKETS 100

const int fuzz_short_runs = 10;

static void plug(QTestState *qts, GRand *rand)
{
    box_hmp(qts, "device_add dvb-source,id=mux,file=%s,bitrate=%d,loop=%s",
            scratch_path("mux.ts"), g_rand_int_range(rand, 0, 3) * 30000000,
            g_rand_int_range(rand, 0, 4) ? "on" : "off");
}

static void step(QTestState *qts, GRand *rand)
{
    static const uint8_t codes[] = { 1, 2,    3,    4,    4,    5,    8,   8,
                                     0, 0x81, 0x88, 0x89, 0x8a, 0x8c, 0x8e };
    static const uint8_t kinds[] = { 0x00, 0x01, 0x02, 0x80, 0x81, 0xc0 };
    static const char *const dials[] = { "level", "snr", "packet-loss" };
    g_autoptr(GByteArray) stream = g_byte_array_new();
    static uint8_t data[16384];
    uint8_t bytes[8];

    for (size_t i = 0; i < sizeof(bytes); i++) {
        bytes[i] = fuzz_value(rand);
    }
    switch (g_rand_int_range(rand, 0, 12)) {
    case 0:
        bytes[0] = PICK(rand, kinds);
        /* With SET_ADDRESS, the tuner would hear no more. */
        bytes[1] = bytes[1] % 13 == 5 ? 6 : bytes[1] % 13;
        bytes[7] %= 8;
        dvb_host_control(qts, bytes, data);
        break;
    case 1:
        dvb_host_transfer(qts, (bytes[0] & 0x80) | (1 + bytes[1] % 3), data,
                          (int)(fuzz_value(rand) % sizeof(data)));
        break;
    case 2:
        dvb_host_tune(qts, HZ, (uint16_t[]){ CLOCK_PID }, bytes[0] % 2);
        break;
    case 3:
        dvb_host_receive(qts, bytes[0] * BOX_MS, stream);
        break;
    case 4:
        qtest_clock_step(qts, bytes[0] * BOX_MS);
        break;
    case 5:
        g_free(qtest_hmp(qts, "qom-set mux %s %u", PICK(rand, dials),
                         fuzz_value(rand)));
        break;
    case 6:
        qtest_qmp_device_del(qts, "mux");
        plug(qts, rand);
        break;
    default:
        bytes[0] = g_rand_int_range(rand, 0, 8) ? PICK(rand, codes) : bytes[0];
        dvb_host_transfer(qts, 0x01, bytes, g_rand_int_range(rand, 0, 9));
    }
}

void fuzz_case(GRand *rand)
{
    QTestState *qts =
        box_start("max9526", "-m 32M -device dvb-tuner,lock-time=5");
    g_autoptr(GByteArray) file = made_stream(PACKETS, PCR_HZ / 1000);
    g_autoptr(GByteArray) stream = g_byte_array_new();

    scratch_write("mux.ts", file->data, file->len);
    plug(qts, rand);
    g_assert_true(dvb_host_start(qts));
    for (int i = 0; i < STEPS; i++) {
        step(qts, rand);
    }
    qtest_qmp_device_del(qts, "mux");
    box_hmp(qts, "device_add dvb-source,id=mux,file=%s",
            scratch_path("mux.ts"));
    g_assert_true(dvb_host_start(qts));
    dvb_host_tune(qts, HZ, NULL, 0);
    dvb_host_receive(qts, 90 * BOX_MS, stream);
    g_assert_cmpint(stream->len, >=, 50 * PACKET);
    g_assert_cmpmem(stream->data, stream->len,
                    file->data + (size_t)made_serial(stream->data) * PACKET,
                    stream->len);
    qtest_quit(qts);
}
