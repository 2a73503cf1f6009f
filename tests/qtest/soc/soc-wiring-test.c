/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Chips behind I2C muxes, and decoders on any CSI. */
#include "soc-test.h"
#include "migrate.h"

#define BASE "/dts-v1/; /include/ \"stb.dtsi\" "
#define DECODER(name, more)                                                    \
    "decoder@21 { compatible = \"maxim,max9526\"; reg = <0x21>; label = "      \
    "\"" name "\"; " more "};"
#define CHANNEL(n, chips) "i2c@" #n " { reg = <" #n ">; " chips "};"
#define MUX(part, address, inside)                                             \
    "mux@" #address " { compatible = \"nxp," part "\"; reg = <0x" #address     \
    ">; " inside "};"
#define ON_I2C3(nodes) BASE "&i2c3 { " nodes "};"

#define TWINS CHANNEL(0, DECODER("a", "")) CHANNEL(1, DECODER("b", ""))
#define BRIGHTNESS 0x06

static void mux_write(QTestState *qts, uint8_t address, uint8_t control)
{
    g_assert_true(i2c_master_start(qts, address, false));
    g_assert_true(i2c_master_send(qts, control));
    i2c_master_stop(qts);
}

static uint8_t mux_read(QTestState *qts)
{
    uint8_t control;

    g_assert_true(i2c_master_start(qts, 0x70, true));
    i2c_master_receive(qts, &control, 1);
    i2c_master_stop(qts);
    return control;
}

static bool answers(QTestState *qts, uint8_t address)
{
    bool acknowledged = i2c_master_start(qts, address, false);

    i2c_master_stop(qts);
    return acknowledged;
}

/* The control bytes are those of Linux's driver, i2c-mux-pca954x. */
static void test_channels(void)
{
    static const struct {
        const char *tree;
        uint8_t select[2];
    } cases[] = {
        { ON_I2C3(MUX("pca9546", 70, TWINS)), { 0x01, 0x02 } },
        { ON_I2C3(MUX("pca9544", 70, TWINS)), { 0x04, 0x05 } },
        { ON_I2C3(MUX("pca9547", 70, "i2c-mux {" TWINS "};")), { 0x08, 0x09 } },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts = box_start(compile_tree("muxed", cases[i].tree), " ");

        for (int n = 0; n < 2; n++) {
            mux_write(qts, 0x70, cases[i].select[n]);
            i2c_master_set(qts, 0x21, BRIGHTNESS, 0x10 + n);
        }
        for (int n = 0; n < 2; n++) {
            mux_write(qts, 0x70, cases[i].select[n]);
            g_assert_cmphex(mux_read(qts), ==, cases[i].select[n]);
            g_assert_cmphex(i2c_master_get(qts, 0x21, BRIGHTNESS), ==,
                            0x10 + n);
        }
        mux_write(qts, 0x70, 0);
        g_assert_false(answers(qts, 0x21));
        g_assert_true(answers(qts, 0x20));
        qtest_quit(qts);
    }
}

static void test_nested(void)
{
    const char *board = compile_tree(
        "nested",
        ON_I2C3(MUX("pca9548", 70, CHANNEL(7, MUX("pca9543", 71, TWINS)))));
    QTestState *qts = box_start(board, MIGRATE_RAM);

    mux_write(qts, 0x70, 0x80);
    /* A channel is connected at the STOP, and no sooner. */
    g_assert_true(i2c_master_start(qts, 0x71, false));
    g_assert_true(i2c_master_send(qts, 0x02));
    g_assert_false(answers(qts, 0x21));
    i2c_master_set(qts, 0x21, BRIGHTNESS, 0x33);
    g_assert_true(migrate_save(qts, scratch_path("state")));
    qtest_quit(qts);

    qts = box_start(board, MIGRATE_INCOMING);
    migrate_load(qts, scratch_path("state"), 0);
    g_assert_cmphex(i2c_master_get(qts, 0x21, BRIGHTNESS), ==, 0x33);
    reset_machine(qts);
    g_assert_false(answers(qts, 0x71));
    qtest_quit(qts);
}

/* Version 1 of a mux's state. See soc-card-test.c for the format. */
static void test_stored_state(void)
{
    /* clang-format off */
    static const char stream[] =
        "QEVM" "\0\0\0\3"
        "\4" "\0\0\0\1" "\13stb-i2c-mux" "\0\0\0\0" "\0\0\0\1"
        "\x70\2\2" "\176\0\0\0\1";
    /* clang-format on */
    QTestState *qts =
        box_start(compile_tree("muxed", ON_I2C3(MUX("pca9546", 70, TWINS))),
                  MIGRATE_INCOMING "-M suppress-vmdesc=on "
                                   "-global migration.send-configuration=off");

    migrate_load(qts, scratch_write("stream", stream, sizeof(stream)), 0);
    g_assert_cmphex(mux_read(qts), ==, 0x02);
    g_assert_true(answers(qts, 0x21));
    qtest_quit(qts);
}

#define EXTERNAL_MUX                                                           \
    ON_I2C3(MUX("pca9546", 70, "stb,external;" CHANNEL(1, DECODER("a", ""))))

static void test_not_built(void)
{
    static const char *const cases[][2] = {
        { "/decoder@21: this max9526 cannot be built",
          BASE "/ { " DECODER("a", "") "};" },
        { "/i2c@0/decoder@21: this max9526 cannot be built",
          BASE "/ { mux { compatible = \"i2c-mux-gpio\";" TWINS "}; };" },
        { "/i2c@1/decoder@21: this max9526 is not built", EXTERNAL_MUX },
        { "reg from 0 to 3", ON_I2C3(MUX("pca9546", 70, CHANNEL(4, ""))) },
        { "c already has address 0x21",
          ON_I2C3(DECODER("c", "") MUX("pca9546", 70, TWINS)) },
        { "mux1 already has address 0x70",
          ON_I2C3(MUX("pca9546", 70, CHANNEL(0, MUX("pca9546", 70, "")))) },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        assert_refused(cases[i][0], "-M stb-imx6,board=%s",
                       compile_tree("wrong", cases[i][1]));
    }
}

static void test_left_to_the_user(void)
{
    QTestState *qts =
        box_start(compile_tree("external", EXTERNAL_MUX),
                  "-device pca9546,bus=i2c-bus.2,address=0x70 "
                  "-device max9526,bus=i2c.1,address=0x21,connectors=off");

    mux_write(qts, 0x70, 0x02);
    g_assert_true(answers(qts, 0x21));
    qtest_quit(qts);

    qts = box_start(
        compile_tree("disabled",
                     ON_I2C3(MUX("pca9546", 70,
                                 "status = \"disabled\";" CHANNEL(
                                     0, DECODER("a", "port { far: endpoint "
                                                     "{ }; };")))) //
                     "&max9526_vin2 { remote-endpoint = <&far>; };"),
        " ");
    g_assert_false(answers(qts, 0x70));
    qtest_quit(qts);
}

#define IPU(index) (0x02400000 + (index)*0x400000)
#define IPU_CONF 0x200000
#define IPU_CSI(index) (0x230000 + (index)*0x8000)

static const char *move_decoder(int ipu, int csi)
{
    g_autofree char *source = g_strdup_printf(
        BASE
        "/include/ \"ipu2.dtsi\" /delete-node/ &ipu1_csi0_in;"
        "&ipu%1$d_csi%2$d { in: endpoint { remote-endpoint = <&max9526_out>; "
        "}; }; &max9526_out { remote-endpoint = <&in>; };"
        "&{/capture-subsystem} { ports = <&ipu%1$d_csi%2$d>; };",
        ipu + 1, csi);

    return compile_tree("moved", source);
}

/* Has channel 0 write a PAL frame from a CSI, and returns a word of it. */
static uint32_t capture(QTestState *qts, int ipu, int csi)
{
    const uint32_t frame = RAM + (2 * ipu + csi) * 0x100000;
    const uint32_t writes[][2] = {
        /* The channel's parameters: 720 by 576 of UYVY, in lines of 1440. */
        { 0x30000c, 3 << 11 | (719U & 7) << 29 },
        { 0x300010, 719 >> 3 | 575 << 10 },
        { 0x300020, frame >> 3 },
        { 0x300028, 0xa << 21 },
        { 0x30002c, 1439 << 6 },
        { 0x250000, csi << 2 }, /* SMFC_MAP */
        { 0x208004, 1 },        /* IDMAC_CH_EN */
        { 0x200268, 1 },        /* CH_BUF0_RDY */
        { IPU_CSI(csi), 0x04000a30 },
        { IPU_CSI(csi) + 0x04, 624 << 16 | 719 },
        { IPU_CSI(csi) + 0x08, 575 << 16 | 719 },
        { IPU_CSI(csi) + 0x14, 0x01040596 },
        { IPU_CSI(csi) + 0x18, 0x000d07df },
        { IPU_CSI(csi) + 0x1c, 0x00ff0000 },
        { IPU_CONF, 1 << 8 | 1 << csi },
    };

    for (size_t i = 0; i < ARRAY_SIZE(writes); i++) {
        qtest_writel(qts, IPU(ipu) + writes[i][0], writes[i][1]);
    }
    qtest_clock_step(qts, 100 * BOX_MS);
    qtest_writel(qts, IPU(ipu) + IPU_CONF, 0);
    qtest_writel(qts, IPU(ipu) + 0x208004, 0);
    return qtest_readl(qts, frame + (100 * 720 + 134) * 2);
}

static void test_any_csi(void)
{
    /* BT.601's yellow at 75% has a Y of 162. */
    const uint32_t yellow = 0xa200a200;

    for (int wired = 0; wired < 4; wired++) {
        QTestState *qts =
            box_start(move_decoder(wired / 2, wired % 2),
                      "-m 16 -device av-source,pattern=bars75,standard=pal");

        qtest_clock_step(qts, 300 * BOX_MS);
        for (int i = 0; i < 4; i++) {
            g_assert_cmphex(capture(qts, i / 2, i % 2) & 0xff00ff00, ==,
                            i == wired ? yellow : 0);
        }
        qtest_quit(qts);
    }
}

static void test_graft_to_ipu2(void)
{
    compile_tree("bare", "/dts-v1/; /include/ \"imx6q.dtsi\" "
                         "/include/ \"ipu2.dtsi\"");
    scratch_run(
        "\"$QTEST_QEMU_BINARY\" -display none -dtb bare.dtb "
        "-M stb-imx6,dumpdtb=out.dtb,board=%s 2>/dev/null && "
        "csi=/soc/ipu@2800000/port@1 && "
        "decoder=/soc/i2c@21a8000/video-decoder@20/ports/port@2 && "
        "set -- $(fdtget out.dtb $csi/endpoint phandle $csi phandle "
        "$decoder/endpoint remote-endpoint /capture-subsystem ports) && "
        "test $# = 4 -a $1 = $3 -a $2 = $4",
        move_decoder(1, 1));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/wiring/channels", test_channels);
    g_test_add_func("/wiring/nested", test_nested);
    g_test_add_func("/wiring/stored-state", test_stored_state);
    g_test_add_func("/wiring/not-built", test_not_built);
    g_test_add_func("/wiring/left-to-the-user", test_left_to_the_user);
    g_test_add_func("/wiring/any-csi", test_any_csi);
    g_test_add_func("/wiring/graft-to-ipu2", test_graft_to_ipu2);
    return g_test_run();
}
