/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What scaling and deinterlacing cost, beside libswscale and FFmpeg's yadif on
 * one thread. Ours is the CPU time of the whole QEMU process, with its DMA and
 * the qtest protocol. The two take turns, and each one's best round counts.
 */
#include "ic-driver.h"
#include <libavutil/imgutils.h>
#include <libswscale/swscale.h>
#include <math.h>
#include <sys/resource.h>
#include "bench-box.h"

#define FRAMES 200
#define FIELDS 1000
#define ROUNDS 3
#define TILE 1024
#define AT(n) (IPU_RAM + (n)*0x1000000)

static QTestState *qts;
static clockid_t qemu_clock;

/* Puts a test picture in guest memory. Caller frees. */
static uint8_t *put_picture(const IcFrame *frame)
{
    uint8_t *bytes;

    scratch_run("ffmpeg -v error -y -f lavfi -i testsrc2=s=%ux%u -frames:v 1 "
                "-pix_fmt %s -f rawvideo picture.raw",
                frame->width, frame->height, frame->format);
    bytes = scratch_read(scratch_path("picture.raw"), NULL);
    qtest_bufwrite(qts, frame->address, bytes, ic_frame_size(frame));
    return bytes;
}

/*
 * Runs jobs two at a time, since QEMU's time includes serving each request. A
 * step is long enough for both.
 */
static double run_jobs(uint32_t channels, unsigned count)
{
    const uint32_t both[] = { cpu_to_le32(channels), 0, cpu_to_le32(channels) };
    double seconds = -cpu_seconds(qemu_clock);

    for (unsigned i = 0; i < count; i += 2) {
        qtest_bufwrite(qts, IPU_BASE + IPU_BUF0_RDY, both, sizeof(both));
        qtest_clock_step(qts, 30 * BOX_MS);
    }
    seconds += cpu_seconds(qemu_clock);
    g_assert_cmphex(ipu_get(qts, IPU_BUF0_RDY) | ipu_get(qts, IPU_BUF1_RDY), ==,
                    0);
    g_assert_cmphex(ipu_get(qts, IPU_CH_BUSY), ==, 0);
    g_assert_cmphex(ipu_get(qts, IPU_INT_STAT) & channels, ==, channels);
    ipu_set(qts, IPU_INT_STAT, channels);
    return seconds;
}

static double run_swscale(const IcFrame *in, const uint8_t *bytes,
                          const IcFrame *out)
{
    enum AVPixelFormat from = av_get_pix_fmt(in->format);
    enum AVPixelFormat to = av_get_pix_fmt(out->format);
    struct SwsContext *context =
        sws_getContext(in->width, in->height, from, out->width, out->height, to,
                       SWS_BILINEAR, NULL, NULL, NULL);
    uint8_t *source[4], *result[4];
    int source_strides[4], result_strides[4];
    double seconds;

    av_image_fill_arrays(source, source_strides, bytes, from, in->width,
                         in->height, 1);
    g_assert_cmpint(
        av_image_alloc(result, result_strides, out->width, out->height, to, 32),
        >, 0);
    seconds = -cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
    for (int i = 0; i < FRAMES; i++) {
        sws_scale(context, (const uint8_t **)source, source_strides, 0,
                  in->height, result, result_strides);
    }
    seconds += cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
    av_free(result[0]);
    sws_freeContext(context);
    return seconds;
}

/* A large frame is cut into equal tiles. Here one stands for each of them. */
static void measure_scaling(IcFrame in, IcFrame out)
{
    unsigned columns = DIV_ROUND_UP(out.width, TILE);
    unsigned rows = DIV_ROUND_UP(out.height, TILE);
    IcFrame in_tile = { in.format, in.width / columns, in.height / rows,
                        AT(0) };
    IcFrame out_tile = { out.format, out.width / columns, out.height / rows,
                         AT(1) };
    double ours = INFINITY, theirs = INFINITY;
    g_autofree uint8_t *bytes = NULL;

    in.address = AT(0);
    bytes = put_picture(&in);
    ic_convert(qts, &in_tile, &out_tile);
    ic_second_buffer(qts, IC_PP_IN, AT(0));
    ic_second_buffer(qts, IC_OUT + IC_POST_PROCESSOR, AT(2));
    for (int round = 0; round < ROUNDS; round++) {
        ours =
            fmin(ours, run_jobs(BIT(IC_PP_IN) | BIT(IC_OUT + IC_POST_PROCESSOR),
                                FRAMES * columns * rows));
        theirs = fmin(theirs, run_swscale(&in, bytes, &out));
    }
    printf("%s %ux%u to %s %ux%u: %.2f ms, libswscale %.2f ms, ratio %.2f\n",
           in.format, in.width, in.height, out.format, out.width, out.height,
           1000 * ours / FRAMES, 1000 * theirs / FRAMES, ours / theirs);
}

static double children_seconds(void)
{
    struct rusage usage;

    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/* The frames come from memory, so that little but the filter takes time. */
static double run_ffmpeg(const char *filter)
{
    double before = children_seconds();

    scratch_run("ffmpeg -v error -filter_threads 1 -f lavfi -i "
                "testsrc2=s=720x576:d=0.08,format=yuv422p -vf "
                "loop=%d:2,%s -f null -",
                FIELDS / 4 - 1, filter);
    return children_seconds() - before;
}

static void measure_deinterlacing(void)
{
    IcFrame out = { "uyvy422", 720, 576, AT(2) }, frames[] = { out, out };
    double ours = INFINITY, with = INFINITY, without = INFINITY;

    for (int i = 0; i < 2; i++) {
        frames[i].address = AT(i);
        g_free(put_picture(&frames[i]));
    }
    for (int field = 0; field < 3; field++) {
        ic_field(qts, VDI_PREVIOUS + field, &frames[field / 2], field % 2);
        ic_second_buffer(qts, VDI_PREVIOUS + field,
                         AT(field / 2) + field % 2 * 2 * out.width);
    }
    ic_task(qts, IC_VIEWFINDER, &out, &out);
    ic_second_buffer(qts, IC_OUT + IC_VIEWFINDER, AT(3));
    ic_deinterlacer(qts, &out, VDI_MEDIUM, false);
    for (int round = 0; round < ROUNDS; round++) {
        ours =
            fmin(ours, run_jobs(7 << VDI_PREVIOUS | BIT(IC_OUT + IC_VIEWFINDER),
                                FIELDS));
        with = fmin(with, run_ffmpeg("yadif=send_field"));
        without = fmin(without, run_ffmpeg("null"));
    }
    printf("a PAL field to a 4:2:2 frame: %.2f ms, yadif %.2f ms, ratio %.2f\n",
           1000 * ours / FIELDS, 1000 * (with - without) / FIELDS,
           ours / (with - without));
}

int main(int argc, char **argv)
{
    static const IcFrame cases[][2] = {
        { { "uyvy422", 720, 576 }, { "uyvy422", 1920, 1080 } },
        { { "yuv420p", 720, 576 }, { "yuv420p", 1920, 1080 } },
        { { "yuv420p", 720, 576 }, { "bgra", 1920, 1080 } },
        { { "uyvy422", 720, 576 }, { "uyvy422", 320, 240 } },
        { { "yuv420p", 1920, 1080 }, { "yuv420p", 640, 360 } },
    };

    qts = bench_box_start("max9526", "", &qemu_clock);
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        measure_scaling(cases[i][0], cases[i][1]);
    }
    measure_deinterlacing();
    qtest_quit(qts);
    return 0;
}
