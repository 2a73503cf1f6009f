/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ethernet frames that span buffers, or whose lengths make no sense. */
#include "enet.h"
#include <sys/socket.h>
#include "scratch.h"

#define BUFFER_SIZE 256
#define FENCE 0xa5
#define TXF BIT(27)
#define ENET_SPI 118

static int cable;
static uint8_t frame[1000];

static QTestState *start_box(void)
{
    QTestState *qts;
    int ends[2];

    g_assert_cmpint(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), ==, 0);
    qts = box_start("max9526",
                    "-m 16 -kernel %s -nic socket,fd=%d -d guest_errors "
                    "-trace enet_send -D %s",
                    scratch_write("kernel", "code", -1), ends[1],
                    scratch_path("log"));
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

/* Sends an IP packet from two buffers. The cable gets it with its checksums. */
static void transmit(QTestState *qts, uint8_t *packet, uint32_t size)
{
    const uint8_t header[14] = { [12] = 0x08 };
    uint8_t sent[4 + sizeof(header)];

    qtest_bufwrite(qts, BUFFERS, header, sizeof(header));
    qtest_bufwrite(qts, BUFFERS + BUFFER_SIZE, packet, size);
    qtest_writel(qts, RING, BD_READY | sizeof(header));
    qtest_writel(qts, RING + 4, BUFFERS);
    qtest_writel(qts, RING + 32, BD_READY | BD_WRAP | BD_LAST | size);
    qtest_writel(qts, RING + 36, BUFFERS + BUFFER_SIZE);
    qtest_writel(qts, RING + 40, BD_INTERRUPT | BD_CHECKSUMS);
    enet_transmit(qts);
    g_assert_cmpint(recv(cable, sent, sizeof(sent), MSG_WAITALL), ==,
                    sizeof(sent));
    g_assert_cmpuint(ldl_be_p(sent), ==, sizeof(header) + size);
    g_assert_cmpint(recv(cable, packet, size, MSG_WAITALL), ==, size);
}

/* RFC 1071: with its checksum, the data sums to FFFFh. */
static uint32_t sum_of(const uint8_t *data, int size, uint32_t sum)
{
    for (int i = 0; i < size; i += 2) {
        sum += lduw_be_p(data + i);
    }
    return (sum - 1) % 0xffff + 1;
}

static void test_transmit(void)
{
    uint8_t udp[48] = {
        0x45, 0,  0, 48, 0, 0, 0, 0, 64, 17, 0,  0, 10, 0,   2,
        15,   10, 0, 2,  2, 0, 7, 0, 7,  0,  28, 0, 0,  'h', 'i'
    };
    QTestState *qts = start_box();

    qtest_writel(qts, EIMR, TXF);
    g_assert_false(box_spi(qts, ENET_SPI));
    transmit(qts, udp, sizeof(udp));
    g_assert_cmphex(sum_of(udp, 20, 0), ==, 0xffff);
    g_assert_cmphex(sum_of(udp + 12, 36, 17 + 28), ==, 0xffff);
    g_assert_false(qtest_readl(qts, RING + 32) & BD_READY);
    g_assert_cmphex(qtest_readl(qts, TDAR), ==, 0);
    g_assert_true(qtest_readl(qts, EIR) & TXF);
    g_assert_true(box_spi(qts, ENET_SPI));
    qtest_quit(qts);
    scratch_run(
        "grep -q 'enet_send .* %08Xh: 48 bytes at %08Xh, flags A800h' log",
        RING + 32, BUFFERS + BUFFER_SIZE);
}

/* Its checksum means nothing, but must not depend on the host's memory. */
static void test_packet_shorter_than_its_header(void)
{
    uint8_t packets[2][48] = { { 0x45, [9] = 17 }, { 0x45, [9] = 17 } };

    for (int i = 0; i < 2; i++) {
        QTestState *qts = start_box();

        transmit(qts, packets[i], sizeof(*packets));
        qtest_quit(qts);
    }
    g_assert_cmpmem(packets[0], sizeof(*packets), packets[1], sizeof(*packets));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/enet/two-buffers", test_two_buffers);
    g_test_add_func("/enet/truncation", test_truncation);
    g_test_add_func("/enet/no-room", test_no_room);
    g_test_add_func("/enet/transmit", test_transmit);
    g_test_add_func("/enet/short-packet", test_packet_shorter_than_its_header);
    return g_test_run();
}
