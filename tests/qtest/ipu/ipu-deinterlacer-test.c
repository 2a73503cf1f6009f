/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The deinterlacer, and the direct way from a CSI to the image converter. */
#include "ic-driver.h"
#include <math.h>
#include "migrate.h"
#include "scratch.h"

#define AT(n) (IPU_RAM + (n)*0x200000)
#define ENC_OUT (IC_OUT + IC_ENCODER)
#define VF_OUT (IC_OUT + IC_VIEWFINDER)
#define IPU_ENC_FRM_LOST 313
#define WIDTH 720
#define ROW_BYTES (2 * WIDTH)
#define MOMENTS 6

/*
 * A byte of the progressive original, in UYVY. The left half is fine detail
 * that stands still, and the right half is waves that move with each moment.
 */
static uint8_t original(unsigned moment, unsigned y, unsigned byte)
{
    uint32_t hash = (y * ROW_BYTES + byte + 1) * 0x9e3779b1;

    if (byte < ROW_BYTES / 2) {
        return 64 + ((hash ^ hash >> 15) * 0x85ebca6b >> 25);
    }
    return 128 + 80 * sin(0.02 * byte + 0.3 * y + moment % MOMENTS * G_PI / 3);
}

/* The top field is of this moment, and the bottom field of the next. */
static uint8_t *woven(unsigned moment, unsigned height)
{
    uint8_t *frame = g_malloc(ROW_BYTES * height);

    for (unsigned i = 0; i < ROW_BYTES * height; i++) {
        unsigned y = i / ROW_BYTES;

        frame[i] = original(moment + y % 2, y, i % ROW_BYTES);
    }
    return frame;
}

/* The mean squared errors of a frame in each half, and of line doubling. */
typedef struct Errors {
    double still, moving, doubled;
} Errors;

static Errors measure(QTestState *qts, const IcFrame *frame, unsigned moment)
{
    g_autofree uint8_t *bytes = ic_frame_read(qts, frame);
    double count = WIDTH * frame->height;
    Errors errors = { 0 };

    for (unsigned i = 0; i < ROW_BYTES * frame->height; i++) {
        unsigned y = i / ROW_BYTES, byte = i % ROW_BYTES;
        int truth = original(moment, y, byte);
        int twin = original(moment, y / 2 * 2 + moment % 2, byte);

        if (byte < ROW_BYTES / 2) {
            errors.still += pow(bytes[i] - truth, 2) / count;
        } else {
            errors.moving += pow(bytes[i] - truth, 2) / count;
            errors.doubled += pow(twin - truth, 2) / count;
        }
    }
    return errors;
}

/* Of the clip, the moment that a frame's first two rows are nearest to. */
static unsigned find_moment(QTestState *qts, const IcFrame *frame)
{
    IcFrame top = { frame->format, WIDTH, 2, frame->address };
    unsigned best = 0;

    for (unsigned moment = 1; moment < MOMENTS; moment++) {
        if (measure(qts, &top, moment).moving <
            measure(qts, &top, best).moving) {
            best = moment;
        }
    }
    return best;
}

static const char *clip_options(unsigned height)
{
    static char *options[2];
    char **text = &options[height == 480];
    g_autoptr(GByteArray) clip = g_byte_array_new();

    if (*text) {
        return *text;
    }
    for (unsigned moment = 0; moment < MOMENTS; moment += 2) {
        g_autofree uint8_t *frame = woven(moment, height);

        g_byte_array_append(clip, frame, ROW_BYTES * height);
    }
    scratch_write("clip.raw", clip->data, clip->len);
    scratch_run("ffmpeg -v error -f rawvideo -pix_fmt uyvy422 -s 720x%u -r %s "
                "-i clip.raw -vf setfield=tff -pix_fmt yuv422p %u.y4m",
                height, height == 480 ? "30000/1001" : "25", height);
    *text =
        g_strdup_printf("-device av-source,bus=cvbs1,file=%s",
                        scratch_path(height == 480 ? "480.y4m" : "576.y4m"));
    return *text;
}

static QTestState *start(unsigned height)
{
    QTestState *qts =
        box_start("max9526", MIGRATE_RAM "%s -d guest_errors,unimp -D %s",
                  clip_options(height), scratch_path("log"));

    i2c_master_set(qts, 0x20, 0x08, 0x80);
    qtest_clock_step(qts, 500 * BOX_MS);
    return qts;
}

/* Returns the log. Caller frees. */
static char *stop(QTestState *qts)
{
    qtest_quit(qts);
    return scratch_read(scratch_path("log"), NULL);
}

static void stop_silently(QTestState *qts)
{
    g_autofree char *log = stop(qts);

    g_assert_cmpstr(log, ==, "");
}

static void next_frame(QTestState *qts, unsigned channel)
{
    ic_ready(qts, channel, 0);
    g_assert_true(ic_wait(qts, channel));
}

static void start_deinterlacing(QTestState *qts, const IcFrame *out)
{
    ic_task(qts, IC_VIEWFINDER, out, out);
    ic_deinterlacer(qts, out, VDI_HIGH, true);
    ic_csi_start(qts, 0, out->height);
}

static void test_from_a_csi(gconstpointer data)
{
    IcFrame out = { "uyvy422", WIDTH, GPOINTER_TO_UINT(data), AT(0) };
    QTestState *qts = start(out.height);
    unsigned first = 0;

    start_deinterlacing(qts, &out);
    for (unsigned field = 0; field < 3; field++) {
        Errors errors;

        next_frame(qts, VF_OUT);
        first = field ? first : find_moment(qts, &out);
        errors = measure(qts, &out, first + field);
        g_assert_cmpfloat(errors.still, ==, 0);
        g_assert_cmpfloat(errors.moving, <, errors.doubled);
    }
    g_assert_false(ipu_take_interrupt(qts, IPU_NFB4EOF + VF_OUT));

    /* IPU_SKIP drops every other field. */
    ipu_set(qts, IPU_SKIP, 1 << 20 | 1 << 16);
    next_frame(qts, VF_OUT);
    first = find_moment(qts, &out);
    next_frame(qts, VF_OUT);
    g_assert_cmpuint(find_moment(qts, &out), ==, (first + 2) % MOMENTS);
    stop_silently(qts);
}

static void test_from_memory(void)
{
    IcFrame frames[] = { { "uyvy422", WIDTH, 64, AT(0) },
                         { "uyvy422", WIDTH, 64, AT(1) } };
    IcFrame out = { "uyvy422", WIDTH, 64, AT(2) };
    static const uint32_t modes[] = { VDI_LOW, VDI_MEDIUM, VDI_HIGH };
    QTestState *qts = start(576);

    for (int i = 0; i < 2; i++) {
        g_autofree uint8_t *bytes = woven(2 * i, out.height);

        qtest_bufwrite(qts, frames[i].address, bytes, ic_frame_size(&out));
    }
    ic_task(qts, IC_VIEWFINDER, &out, &out);
    for (unsigned i = 0; i < 2 * ARRAY_SIZE(modes); i++) {
        unsigned moment = 1 + i % 2;
        bool alone = modes[i / 2] == VDI_HIGH;
        Errors errors;

        ic_deinterlacer(qts, &out,
                        modes[i / 2] | (alone && moment % 2 ? VDI_BOTTOM : 0),
                        false);
        for (unsigned k = alone; k < 3 - alone; k++) {
            unsigned field = moment - 1 + k;

            ic_field(qts, VDI_PREVIOUS + k, &frames[field / 2], field % 2);
            ic_ready(qts, VDI_PREVIOUS + k, 0);
        }
        next_frame(qts, VF_OUT);
        errors = measure(qts, &out, moment);
        g_assert_cmpint(errors.still == 0, ==, !alone);
        g_assert_cmpfloat(errors.moving, <, errors.doubled);
    }
    stop_silently(qts);
}

/* With no VDIC the fields pass one after the other, and the IDMAC weaves. */
static void test_csi_to_the_encoder(void)
{
    IcFrame out = { "uyvy422", WIDTH, 576, AT(0) };
    IcFrame row = { "uyvy422", WIDTH, 1, AT(0) };
    QTestState *qts = start(576);
    g_autofree uint8_t *actual = NULL, *expected = NULL;
    unsigned moment = 0;

    ic_task(qts, IC_ENCODER, &out, &out);
    ipu_param(qts, ENC_OUT, IPU_SO, 1);
    ipu_param(qts, ENC_OUT, IPU_ILO, ROW_BYTES / 8);
    ipu_param(qts, ENC_OUT, IPU_SL, 2 * ROW_BYTES - 1);
    ic_csi_start(qts, 0, 576);
    next_frame(qts, ENC_OUT);
    while (moment < MOMENTS && measure(qts, &row, moment).moving) {
        moment += 2;
    }
    actual = ic_frame_read(qts, &out);
    expected = woven(moment, 576);
    g_assert_cmpmem(actual, ic_frame_size(&out), expected, ic_frame_size(&out));

    g_assert_false(ipu_take_interrupt(qts, IPU_ENC_FRM_LOST));
    g_assert_false(ic_wait(qts, ENC_OUT));
    g_assert_true(ipu_take_interrupt(qts, IPU_ENC_FRM_LOST));
    stop_silently(qts);
}

/* CSI_SEL picks the one CSI that feeds the IC. */
static void test_the_second_csi(void)
{
    static const char tree[] =
        "/dts-v1/; /include/ \"stb.dtsi\" /delete-node/ &ipu1_csi0_in;"
        "&ipu1_csi1 { in: endpoint { remote-endpoint = <&max9526_out>; }; };"
        "&max9526_out { remote-endpoint = <&in>; };";
    IcFrame out = { "uyvy422", WIDTH, 480, AT(0) };
    QTestState *qts;

    scratch_write("csi1.dts", tree, -1);
    scratch_run("dtc -qqq -i \"$STB_SOURCE_DIR/boards\" -o csi1.dtb csi1.dts");
    qts = box_start(scratch_path("csi1.dtb"), MIGRATE_RAM);
    ic_csi_start(qts, 1, out.height);
    start_deinterlacing(qts, &out);
    ic_ready(qts, VF_OUT, 0);
    g_assert_false(ic_wait(qts, VF_OUT));
    ipu_change_bit(qts, IPU_CONF, 31, true);
    g_assert_true(ic_wait(qts, VF_OUT));
    /* With no input, the MAX9526 sends black. */
    g_assert_cmphex(qtest_readl(qts, out.address), ==, 0x10801080);
    qtest_quit(qts);
}

/* As NXP's driver does it: the VDIC's frame goes to channel 5, past the IC. */
static void test_straight_to_memory(void)
{
    IcFrame in = { "uyvy422", WIDTH, 64, AT(0) };
    IcFrame out = { "uyvy422", WIDTH, 64, AT(1) };
    g_autofree uint8_t *bytes = woven(0, in.height);
    QTestState *qts = start(576);
    Errors errors;

    qtest_bufwrite(qts, in.address, bytes, ic_frame_size(&in));
    ic_field(qts, VDI_CURRENT, &in, false);
    ic_channel(qts, 5, &out);
    ic_deinterlacer(qts, &in, VDI_HIGH, false);
    ipu_set(qts, IPU_IC, BIT(30) | BIT(8));
    ipu_change_bit(qts, IPU_CONF, 2, true);
    ic_ready(qts, VDI_CURRENT, 0);
    next_frame(qts, 5);
    errors = measure(qts, &out, 0);
    g_assert_cmpfloat(errors.moving, <, errors.doubled);
    stop_silently(qts);
}

static void test_wrong_raster_ends_frames(void)
{
    IcFrame out = { "uyvy422", WIDTH, 576, AT(0) };
    QTestState *qts = start(480);

    start_deinterlacing(qts, &out);
    next_frame(qts, VF_OUT);
    g_assert_true(ipu_take_interrupt(qts, IPU_NFB4EOF + VF_OUT));
    stop_silently(qts);
}

static void test_skip_for_bt656_3_is_explained(void)
{
    IcFrame out = { "uyvy422", WIDTH, 480, AT(0) };
    QTestState *qts = start(480);
    g_autofree char *log = NULL;

    ic_task(qts, IC_ENCODER, &out, &out);
    ic_csi_start(qts, 0, 480);
    ipu_set(qts, IPU_CSI0 + 0x0c, 13);
    next_frame(qts, ENC_OUT);
    g_assert_true(ipu_take_interrupt(qts, IPU_NFB4EOF + ENC_OUT));
    log = stop(qts);
    g_assert_nonnull(strstr(log, "skips 13 lines (VSC) and takes 240"));
    g_assert_nonnull(strstr(log, "BT.656-3"));
}

static void test_snapshot_between_fields(void)
{
    IcFrame out = { "uyvy422", WIDTH, 576, AT(0) };
    g_autofree uint8_t *unbroken = NULL, *restored = NULL;
    QTestState *qts = start(576);
    int64_t now;

    start_deinterlacing(qts, &out);
    next_frame(qts, VF_OUT);
    now = qtest_clock_step(qts, 7 * BOX_MS);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_qmp_assert_success(qts, "{'execute': 'cont'}");
    next_frame(qts, VF_OUT);
    unbroken = ic_frame_read(qts, &out);
    stop_silently(qts);

    qts = box_start("max9526", MIGRATE_INCOMING "%s", clip_options(576));
    migrate_load(qts, scratch_path("state"), now);
    next_frame(qts, VF_OUT);
    restored = ic_frame_read(qts, &out);
    g_assert_cmpmem(restored, ic_frame_size(&out), unbroken,
                    ic_frame_size(&out));
    qtest_quit(qts);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/deinterlacer/pal", GUINT_TO_POINTER(576),
                         test_from_a_csi);
    g_test_add_data_func("/deinterlacer/ntsc", GUINT_TO_POINTER(480),
                         test_from_a_csi);
#define ADD(name) g_test_add_func("/deinterlacer/" #name, test_##name)
    ADD(from_memory);
    ADD(csi_to_the_encoder);
    ADD(the_second_csi);
    ADD(straight_to_memory);
    ADD(wrong_raster_ends_frames);
    ADD(skip_for_bt656_3_is_explained);
    ADD(snapshot_between_fields);
    return g_test_run();
}
