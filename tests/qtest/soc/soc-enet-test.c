/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Frames for the Ethernet controller that do not fit one of its buffers. */
#include "enet.h"
#include <sys/socket.h>
#include "scratch.h"

#define BUFFER_SIZE 256
#define FENCE 0xa5

static int cable;
static uint8_t frame[1000];

static QTestState *start_box(void)
{
    QTestState *qts;
    int ends[2];

    g_assert_cmpint(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), ==, 0);
    qts = box_start(
        "max9526", "-m 16 -kernel %s -nic socket,fd=%d -d guest_errors -D %s",
        scratch_write("kernel", "code", -1), ends[1], scratch_path("log"));
    close(ends[1]);
    cable = ends[0];
    return qts;
}

static void send_frame(uint32_t length)
{
    uint32_t header = cpu_to_be32(length);

    for (size_t i = 0; i < length; i++) {
        frame[i] = g_test_rand_int();
    }
    g_assert_cmpint(write(cable, &header, sizeof(header)), ==, sizeof(header));
    g_assert_cmpint(write(cable, frame, length), ==, length);
}

/* Returns the first word of the frame's last descriptor. */
static uint32_t await_frame(QTestState *qts, bool enhanced)
{
    for (int i = 0;; i++) {
        uint32_t word =
            qtest_readl(qts, enet_descriptor(enhanced, i % RING_SIZE));

        if (word & BD_LAST) {
            return word;
        }
        g_assert_cmpint(i, <, 1000000);
    }
}

static void assert_received(QTestState *qts, int shift, uint32_t length)
{
    uint8_t got[sizeof(frame)];

    qtest_bufread(qts, BUFFERS + shift, got, length);
    g_assert_cmpmem(got, length, frame, length);
    g_assert_cmphex(qtest_readb(qts, BUFFERS + 2 * BUFFER_SIZE), ==, FENCE);
}

/* The frame, or only its checksum, runs over into a second buffer. */
static void test_two_buffers(void)
{
    QTestState *qts = start_box();

    qtest_writeb(qts, BUFFERS + 2 * BUFFER_SIZE, FENCE);
    for (int mode = 0; mode < 3; mode++) {
        for (int length = BUFFER_SIZE - 8; length < BUFFER_SIZE + 4; length++) {
            qtest_writel(qts, RACC, mode == 2 ? SHIFT16 : 0);
            enet_listen(qts, mode, BUFFER_SIZE);
            send_frame(length);
            g_assert_false(await_frame(qts, mode) & BD_TRUNCATED);
            assert_received(qts, mode == 2 ? 2 : 0, length);
        }
    }
    qtest_quit(qts);
}

static void test_truncation(void)
{
    QTestState *qts = start_box();

    qtest_writeb(qts, BUFFERS + 2 * BUFFER_SIZE, FENCE);
    for (int limit = BUFFER_SIZE; limit < BUFFER_SIZE + 6; limit++) {
        qtest_writel(qts, FTRL, limit);
        enet_listen(qts, true, BUFFER_SIZE);
        send_frame(sizeof(frame));
        g_assert_true(await_frame(qts, true) & BD_TRUNCATED);
        assert_received(qts, 0, BUFFER_SIZE - 4);
        g_assert_cmpuint(qtest_readl(qts, FTRL), ==, limit);
    }
    qtest_quit(qts);
}

static void test_no_room(void)
{
    static const uint32_t cases[][2] = { { 0, 2047 }, { BUFFER_SIZE, 3 } };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts = start_box();

        qtest_writel(qts, RACC, SHIFT16);
        qtest_writel(qts, FTRL, cases[i][1]);
        enet_listen(qts, true, cases[i][0]);
        send_frame(60);
        scratch_run("for i in $(seq 600); do grep -q 'no room' log && exit; "
                    "sleep 0.05; done; exit 1");
        g_assert_cmphex(qtest_readl(qts, RING), ==, BD_EMPTY);
        qtest_quit(qts);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/enet/two-buffers", test_two_buffers);
    g_test_add_func("/enet/truncation", test_truncation);
    g_test_add_func("/enet/no-room", test_no_room);
    return g_test_run();
}
