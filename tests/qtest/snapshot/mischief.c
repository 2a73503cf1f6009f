/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "mischief.h"
#include "scratch.h"

#define DECODER 0x20
#define FRAME_BYTES (720 * 576 * 2)

/* Sound and picture go from the VCR to the TV, and back out to the decoder. */
#define SCART(a)                                                               \
    a " 10 80," a " 00 40 15," a " 06 0a 03 02 02," a " 0d be,20 09 42"

const MischiefBoard mischief_boards[7] = {
    { "max9526", "cvbs2", "cvbs2", DECODER, "20 09 42" },
    { "max4399", "vcr", "tv", 0x4a,
      "4a 00 46 01,4a 04 09 00 0a 23 02 02,4a 0c 02 04,20 09 42" },
    { "max9598", "vcr", "tv", 0x4b, SCART("4b") },
    { "max9670", "vcr", "tv", 0x4c, SCART("4c") },
    { "max9671", "vcr", "tv", 0x4d, SCART("4d") },
    { "cxa2040", "cv1", "out2", 0x48, "48 08 08,20 09 42" },
    { "all", "max9670-vcr", "max9670-tv", 0x4c, SCART("4c") ",48 20" },
};

static int pick(Mischief *m, int count)
{
    return g_rand_int_range(m->dice, 0, count);
}

static const char *fidelity(const Mischief *m)
{
    return m->analog ? "analog" : "exact";
}

/* B-frames, a loop of 0.6 s, and a slow tone that is long in crossing zero. */
static const char *clip(void)
{
    const char *path = scratch_path("mischief.mp4");

    if (access(path, F_OK) < 0) {
        scratch_run("ffmpeg -v error -f lavfi -i testsrc2=160x120 -f lavfi -i "
                    "sine=23 -t 0.6 -g 8 mischief.mp4");
    }
    return path;
}

char *mischief_sources(const Mischief *m)
{
    return g_strdup_printf(
        "-device av-source,id=in,bus=%s,file=%s,fidelity=%s,seed=7 %s",
        m->board->input, clip(), fidelity(m),
        m->spare ? "-device av-source,id=spare,bus=cvbs1,pattern=fields,"
                   "standard=ntsc"
                 : "");
}

void mischief_begin(Mischief *m)
{
    g_auto(GStrv) transfers = g_strsplit(m->board->recipe, ",", -1);

    for (char **transfer = transfers; *transfer; transfer++) {
        char *text = *transfer;

        g_assert_true(i2c_master_start(m->qts, strtol(text, &text, 16), false));
        while (*text) {
            g_assert_true(i2c_master_send(m->qts, strtol(text, &text, 16)));
        }
        i2c_master_stop(m->qts);
    }
    i2c_master_set(m->qts, DECODER, 0x02, 0xdf);
    i2c_master_set(m->qts, DECODER, 0x0c, 0x02);
    ipu_capture_start(m->qts, &m->capture);
}

static void pass_time(Mischief *m)
{
    g_autofree uint8_t *frame = g_malloc(FRAME_BYTES);
    IpuResult result;

    m->ns = qtest_clock_step(m->qts, 1 + pick(m, 39 * BOX_MS));
    m->volume_set = false;
    result = ipu_capture_poll(m->qts, &m->capture, m->seen ? frame : NULL);
    if (m->seen && result != IPU_NO_FRAME) {
        g_autofree char *sum =
            g_compute_checksum_for_data(G_CHECKSUM_MD5, frame, FRAME_BYTES);

        g_string_append_printf(m->seen, "frame %d %s ", result, sum);
    }
}

/* Sets the pointer to the decoder's status or controls, or the switch's volume.
 */
static void open_transfer(Mischief *m)
{
    static const uint8_t regs[] = { 0x00, 0x00, 0x05, 0x06, 0x07, 0x08 };
    bool to_switch = m->board->chip != DECODER && pick(m, 2);
    uint8_t reg = !to_switch   ? regs[pick(m, sizeof(regs))]
                  : pick(m, 3) ? 0
                               : 0x0e;

    m->address = to_switch ? m->board->chip : DECODER;
    m->volume_open = to_switch && reg == 0;
    i2c_master_start(m->qts, m->address, false);
    /* The CXA2040 has no pointer, and takes this for its first output. */
    i2c_master_send(m->qts, m->address == 0x48 ? 0x08 : reg);
}

static void close_transfer(Mischief *m)
{
    uint8_t bytes[2];

    if (m->volume_open) {
        i2c_master_send(m->qts, 0x40 | pick(m, 16));
        m->volume_set = true;
    } else if (pick(m, 3) == 0) {
        i2c_master_send(m->qts, 0x60 + pick(m, 0x40));
    } else if (i2c_master_start(m->qts, m->address, true)) {
        i2c_master_receive(m->qts, bytes, sizeof(bytes));
        if (m->seen) {
            g_string_append_printf(m->seen, "read %02x %02x ", bytes[0],
                                   bytes[1]);
        }
    }
    i2c_master_stop(m->qts);
    m->address = 0;
}

static void turn_knob(Mischief *m)
{
    static const struct {
        const char *name;
        int base, range;
    } knobs[] = {
        { "level", 70, 60 },         { "burst", 10, 100 },
        { "slow-switch", 0, 12000 }, { "snr", 30, 30 },
        { "jitter", 0, 300 },        { "line-rate-error", -2000, 4000 },
    };
    int i = pick(m, m->analog ? 6 : 3);

    box_hmp(m->qts, "qom-set in %s %d", knobs[i].name,
            knobs[i].base + pick(m, knobs[i].range));
}

static void change_cables(Mischief *m)
{
    static const char *const faults[] = { "short-field", "long-field",
                                          "bad-codes", "stop-clock" };

    switch (pick(m, 4)) {
    case 0:
        box_hmp(m->qts, "qom-set in signal false");
        pass_time(m);
        box_hmp(m->qts, "qom-set in signal true");
        break;
    case 1:
        box_hmp(m->qts, "qom-set /machine/max9526 fault %s,count=2",
                faults[pick(m, ARRAY_SIZE(faults))]);
        break;
    default:
        box_hmp(m->qts, m->spare ? "device_del spare"
                                 : "device_add av-source,id=spare,bus=cvbs1,"
                                   "pattern=fields,standard=ntsc");
        m->spare = !m->spare;
    }
}

void mischief_step(Mischief *m)
{
    int choice = pick(m, 20);

    if (choice < 9) {
        pass_time(m);
    } else if (choice < 16) {
        (m->address ? close_transfer : open_transfer)(m);
    } else if (choice < 19) {
        turn_knob(m);
    } else {
        change_cables(m);
    }
    if (m->seen) {
        for (int spi = 58; spi <= 62; spi++) {
            g_string_append_c(m->seen, '0' + box_spi(m->qts, spi));
        }
        g_string_append_c(m->seen, '\n');
    }
}
