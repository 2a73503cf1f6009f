/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "edid.h"
#include "hw/display/edid.h"
#include "qemu/bswap.h"
#include "qemu/error-report.h"

#define BLOCK_BYTES 128
/* The first block counts up to 255 more. */
#define MAX_BYTES (256 * BLOCK_BYTES)
#define WIDTH_MM 880
#define HEIGHT_MM 495

/* Places in the first block. */
#define AT_REVISION 19
#define AT_INPUT 20
#define AT_FEATURES 24
#define AT_DESCRIPTOR(index) (54 + 18 * (index))
#define AT_EXTENSIONS 126

#define INPUT_DIGITAL 0x80
#define FEATURE_RGB 0x08
#define SYNC_SEPARATE_POSITIVE 0x1e

/* Active, blanking, front porch and sync; in pixels and then in lines. */
typedef struct Timing {
    unsigned khz;
    unsigned x[4];
    unsigned y[4];
} Timing;

static const Timing timing_1080p = { 148500,
                                     { STB_EDID_WIDTH, 280, 88, 44 },
                                     { STB_EDID_HEIGHT, 45, 4, 5 } };
static const Timing timing_720p = { 74250,
                                    { 1280, 370, 110, 40 },
                                    { 720, 30, 5, 5 } };

/* 23 to 76 Hz, 15 to 81 kHz and up to 170 MHz. */
static const uint8_t range_limits[] = { 0, 0, 0, 0xfd, 0, 23, 76, 15, 81, 17 };

/* clang-format off */
static const uint8_t cta_blocks[] = {
    /* Formats: 1080p, 720p and 1080i at 60 and 50 Hz; 1080p at 24, 25 and 30;
     * 480p and 576p, wide and not; VGA. */
    0x4e, 16, 31, 4, 19, 5, 20, 32, 33, 34, 3, 2, 18, 17, 1,
    /* Two channels of PCM at 32 to 192 kHz, in 16, 20 or 24 bits. */
    0x23, 0x09, 0x7f, 0x07,
    /* Front left and right speakers. */
    0x83, 0x01, 0x00, 0x00,
    /* HDMI, on the input whose physical address is 1.0.0.0. */
    0x65, 0x03, 0x0c, 0x00, 0x10, 0x00,
    /* It takes RGB of either range, and never crops the picture. */
    0xe2, 0x00, 0x4a,
};
/* clang-format on */

/* Three bytes: the low bits of each of two numbers, and then their high bits.
 */
static void edid_put_pair(uint8_t *to, unsigned first, unsigned second)
{
    to[0] = first;
    to[1] = second;
    to[2] = first >> 8 << 4 | second >> 8;
}

/* Our porches and syncs are short enough to have no high bits. */
static void edid_put_timing(uint8_t *to, const Timing *timing)
{
    memset(to, 0, AT_DESCRIPTOR(1) - AT_DESCRIPTOR(0));
    stw_le_p(to, timing->khz / 10);
    edid_put_pair(to + 2, timing->x[0], timing->x[1]);
    edid_put_pair(to + 5, timing->y[0], timing->y[1]);
    to[8] = timing->x[2];
    to[9] = timing->x[3];
    to[10] = timing->y[2] << 4 | timing->y[3];
    edid_put_pair(to + 12, WIDTH_MM, HEIGHT_MM);
    to[17] = SYNC_SEPARATE_POSITIVE;
}

static uint8_t edid_sum(const uint8_t *block)
{
    uint8_t sum = 0;

    for (int i = 0; i < BLOCK_BYTES; i++) {
        sum += block[i];
    }
    return sum;
}

/*
 * QEMU's generator describes a DisplayPort monitor with timings of its own
 * making. HDMI wants revision 3, and CTA-861's timings and extension.
 */
GBytes *stb_edid_new(void)
{
    /* Revision 3, no cropping, basic sound, and one native timing. */
    static const uint8_t cta_header[] = { 0x02, 3, 4 + sizeof(cta_blocks),
                                          0xc1 };
    qemu_edid_info info = {
        .name = "av-monitor",
        .width_mm = WIDTH_MM,
        .height_mm = HEIGHT_MM,
        .prefx = STB_EDID_WIDTH,
        .prefy = STB_EDID_HEIGHT,
        .maxx = STB_EDID_WIDTH,
        .maxy = STB_EDID_HEIGHT,
    };
    uint8_t edid[2 * BLOCK_BYTES] = { 0 };

    qemu_edid_generate(edid, BLOCK_BYTES, &info);
    edid[AT_REVISION] = 3;
    edid[AT_INPUT] = INPUT_DIGITAL;
    edid[AT_FEATURES] |= FEATURE_RGB;
    edid_put_timing(&edid[AT_DESCRIPTOR(0)], &timing_1080p);
    edid_put_timing(&edid[AT_DESCRIPTOR(1)], &timing_720p);
    memcpy(&edid[AT_DESCRIPTOR(2)], range_limits, sizeof(range_limits));
    edid[AT_DESCRIPTOR(2) + sizeof(range_limits)] = 0;
    edid[AT_EXTENSIONS] = 1;
    memcpy(&edid[BLOCK_BYTES], cta_header, sizeof(cta_header));
    memcpy(&edid[BLOCK_BYTES + sizeof(cta_header)], cta_blocks,
           sizeof(cta_blocks));
    for (uint8_t *block = edid; block < edid + sizeof(edid);
         block += BLOCK_BYTES) {
        block[BLOCK_BYTES - 1] -= edid_sum(block);
    }
    return g_bytes_new(edid, sizeof(edid));
}

/* NULL if it is sound. */
static const char *edid_flaw(const uint8_t *edid, size_t size)
{
    static const uint8_t header[] = { 0, 255, 255, 255, 255, 255, 255, 0 };

    if (size < BLOCK_BYTES) {
        return "is shorter than one block of 128 bytes";
    }
    if (memcmp(edid, header, sizeof(header)) != 0) {
        return "lacks the header of a binary EDID";
    }
    for (size_t i = 0; i <= edid[AT_EXTENSIONS]; i++) {
        if ((i + 1) * BLOCK_BYTES > size) {
            return "has fewer blocks than it announces";
        }
        if (edid_sum(&edid[i * BLOCK_BYTES])) {
            return "has a wrong checksum";
        }
    }
    return NULL;
}

/* Returns NULL, or why it cannot. A file in sysfs has no size to go by. */
static const char *edid_load(const char *path, uint8_t *edid, size_t *size)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const char *problem = NULL;
    struct stat st;
    ssize_t got;

    if (fd < 0) {
        return g_strerror(errno);
    }
    if (fstat(fd, &st) < 0 || !S_ISREG(st.st_mode)) {
        close(fd);
        return "it is not a regular file";
    }
    while ((got = read(fd, edid + *size, MAX_BYTES + 1 - *size)) > 0) {
        *size += got;
    }
    if (got < 0) {
        problem = g_strerror(errno);
    } else if (*size > MAX_BYTES) {
        problem = "an EDID has at most 32768 bytes";
    }
    close(fd);
    return problem;
}

GBytes *stb_edid_read(const char *path, Error **errp)
{
    g_autofree uint8_t *edid = g_malloc(MAX_BYTES + 1);
    size_t size = 0;
    const char *problem = edid_load(path, edid, &size);

    if (problem) {
        error_setg(errp, "edid '%s': %s", path, problem);
        return NULL;
    }
    problem = edid_flaw(edid, size);
    if (problem) {
        warn_report("edid '%s' %s; the guest gets it as it is", path, problem);
    }
    return g_bytes_new(edid, size);
}
