/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Cards as they are downloaded, packed by the usual tools. */
#include "soc-test.h"
#include "stb/card-image.h"
#include "qemu/units.h"

#define ENTRY 0x10800000
#define PROGRAM_SIZE (200 * KiB)
#define CARD "-M stb-imx6 -m 16 -drive if=sd,format=raw,file=%s"

static const char *const packers[] = {
    "gzip <card.img",
    "{ head -c 5000 card.img | gzip; tail -c +5001 card.img | gzip; }",
    "xz -0 <card.img",
    "zstd <card.img",
    "pzstd -q -c card.img",
    "bzip2 <card.img",
    "zip -q - image.cfg card.img",
    "zip -q a.zip card.img image.cfg && cat a.zip && rm a.zip",
    "tar -c image.cfg card.img",
    "tar -cSz card.img image.cfg",
    "tar -c card.img | xz -0",
};

static uint8_t program[PROGRAM_SIZE];

/* It starts with zeros, has a hole, and ends with another. */
static void make_card(void)
{
    for (size_t i = 0; i < PROGRAM_SIZE; i++) {
        program[i] = i < 20 * KiB || i > 180 * KiB ? g_test_rand_int() : 0;
    }
    scratch_write("program", program, sizeof(program));
    scratch_write("image.cfg", "IMAGE_VERSION 2\nBOOT_FROM sd\n", -1);
    scratch_run("mkimage -T imximage -n image.cfg -e %#x -d program image.imx "
                ">/dev/null && dd if=image.imx of=card.img bs=1k seek=1 "
                "status=none && truncate -s 700K card.img",
                ENTRY);
}

static bool never(void)
{
    return false;
}

static bool unpack(GError **error)
{
    gsize size;
    g_autofree uint8_t *packed = scratch_read(scratch_path("packed"), &size);
    uint8_t head[STB_BOOT_HEAD_SIZE] = { 0 };
    int output = creat(scratch_path("unpacked"), 0600);
    bool done;

    memcpy(head, packed, MIN(size, sizeof(head)));
    g_assert_cmpint(stb_card_image_packing(head), !=, STB_PACKING_NONE);
    done = stb_card_image_unpack(scratch_path("packed"),
                                 stb_card_image_packing(head), output, never,
                                 error);
    close(output);
    return done;
}

static void assert_damaged(void)
{
    g_autoptr(GError) error = NULL;

    g_assert_false(unpack(&error));
    assert_contains(error->message, "is the file whole?");
}

static void test_formats(void)
{
    make_card();
    for (size_t i = 0; i < ARRAY_SIZE(packers); i++) {
        g_test_message("%s", packers[i]);
        scratch_run("{ %s; } >packed", packers[i]);
        g_assert_true(unpack(NULL));
        scratch_run("cmp card.img unpacked && cp packed whole && "
                    "truncate -s 30000 packed");
        assert_damaged();
        /* A plain tar archive has no checksum of its files. */
        if (strcmp(packers[i], "tar -c image.cfg card.img") != 0) {
            scratch_run("cp whole packed && printf damage | dd of=packed bs=1 "
                        "seek=10000 conv=notrunc status=none");
            assert_damaged();
        }
    }
}

static void assert_loaded(QTestState *qts)
{
    g_autofree uint8_t *found = g_malloc(PROGRAM_SIZE);

    qtest_bufread(qts, ENTRY, found, PROGRAM_SIZE);
    g_assert_cmpmem(found, PROGRAM_SIZE, program, PROGRAM_SIZE);
}

static void test_boots(const void *options)
{
    bool expects_loss = *(const char *)options;
    g_autofree char *reply = NULL;
    QTestState *qts;

    make_card();
    scratch_run("xz -0 <card.img >packed && cp packed whole && mkdir -p tmp");
    g_setenv("TMPDIR", scratch_path("tmp"), true);
    qts = qtest_initf(CARD "%s 2>%s", scratch_path("packed"),
                      (const char *)options, scratch_path("log"));
    g_unsetenv("TMPDIR");
    assert_loaded(qts);
    box_hmp(qts, "savevm first");
    box_hmp(qts, "qemu-io sd0 \"write -q -P 1 4k 64k\"");
    reply = qtest_hmp(qts, "commit sd0");
    assert_contains(reply, "rror");
    box_hmp(qts, "loadvm first");
    reset_machine(qts);
    assert_loaded(qts);
    qtest_quit(qts);
    assert_output(expects_loss ? "0\n" : "1\n",
                  "cmp packed whole; ls tmp; "
                  "grep -c \"packed': the image is packed\" log || :");
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        { "qcow2 image, not a raw one; give format=qcow2",
          "qemu-img convert -f raw -O qcow2 card.img packed" },
        { "unpack it and give format=vmdk",
          "qemu-img convert -f raw -O vmdk card.img v && gzip <v >packed" },
        { "no file in it starts as a card", "tar -cf packed image.cfg" },
        { "such as 'card.img' and 'b.img'",
          "cp card.img b.img && zip -q - card.img b.img >packed" },
        { "packed': no i.MX boot header", "xz -0 <image.cfg >packed" },
        { "packed': cannot unpack", "zstd <card.img | head -c 999 >packed" },
    };

    make_card();
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        scratch_run("rm -f packed; %s", cases[i][1]);
        assert_refused(cases[i][0], CARD ",snapshot=on",
                       scratch_path("packed"));
    }
    assert_refused("unpack it first",
                   "-M stb-imx6 -drive if=mtd,format=raw,file=%s",
                   scratch_path("packed"));
}

/* With -kernel, a guest may be about to run tar on the card itself. */
static void test_tar_as_data(void)
{
    QTestState *qts;

    make_card();
    scratch_run("tar -cf packed image.cfg");
    qts = qtest_initf(CARD " -kernel %s", scratch_path("packed"),
                      scratch_path("program"));
    box_hmp(qts, "qemu-io sd0 \"write -q -P 65 0 512\"");
    qtest_quit(qts);
    assert_output("AAAA", "head -c 4 packed");
}

/* A guest can write anything on its card, and must find it there again. */
static void test_only_looks_packed(void)
{
    static const char *const cases[][3] = {
        { "raw", "printf BZh9-and-so-on >packed", "" },
        { "raw,size=4096", "gzip <image.cfg >packed", "" },
        { "raw,offset=4096,size=4096",
          "gzip <image.cfg | dd of=packed bs=4k seek=1 status=none",
          "-j 4096" },
    };

    make_card();
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        QTestState *qts;

        scratch_run("rm -f packed; %s; truncate -s 1M packed", cases[i][1]);
        qts = qtest_initf("-M stb-imx6 -m 16 -kernel %s "
                          "-drive if=sd,file=%s,format=%s",
                          scratch_path("program"), scratch_path("packed"),
                          cases[i][0]);
        box_hmp(qts, "qemu-io sd0 \"write -q -P 65 0 512\"");
        qtest_quit(qts);
        assert_output(" 41\n", "od -An -tx1 -N1 %s packed", cases[i][2]);
    }
    scratch_run(
        "gzip <card.img >v && qemu-img convert -f raw -O qcow2 v packed");
    assert_refused("it holds packed data",
                   "-M stb-imx6 -drive if=sd,format=qcow2,file=%s",
                   scratch_path("packed"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/packed/formats", test_formats);
    g_test_add_data_func("/packed/boots/plain", "", test_boots);
    g_test_add_data_func("/packed/boots/snapshot", ",snapshot=on", test_boots);
    g_test_add_func("/packed/refusals", test_refusals);
    g_test_add_func("/packed/tar-as-data", test_tar_as_data);
    g_test_add_func("/packed/only-looks-packed", test_only_looks_packed);
    return g_test_run();
}
