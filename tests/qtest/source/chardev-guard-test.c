/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tap's file, or any other chardev's, is never one of the inputs. */
#include "box.h"
#include "scratch.h"

#define TAP "-global max9526.bt656-tap=tap -chardev file,id=tap,path="

/* Each names the file "input", which has the second name "alias". */
static const struct Case {
    const char *name, *content, *options;
} cases[] = {
    { "source", "a.y4m", "-device av-source,file=@" },
    { "sound", "a.wav", "-device av-source,pattern=red,audio=@" },
    { "json", "a.y4m",
      "-device '{\"driver\": \"av-source\", \"file\": \"@\"}'" },
    { "kernel", "a.wav", "-kernel @" },
    { "initrd", "a.wav", "-kernel $STB_BUILD_DIR/boards/all.dtb -initrd @" },
    { "tree", "a.dtb", "-dtb @" },
    { "board", "a.dtb", "-M board=@" },
    { "drive", "a.wav", "-drive if=none,format=raw,file=@" },
};

static void test_input(const void *data)
{
    const struct Case *c = data;
    g_auto(GStrv) parts = g_strsplit(c->options, "@", -1);
    g_autofree char *options = g_strjoinv(scratch_path("input"), parts);
    g_autofree char *line = NULL;

    scratch_run("cp %s input && ln -f input alias", c->content);
    line =
        box_refusal("-M stb-imx6 %s " TAP "%s", options, scratch_path("alias"));
    g_assert_nonnull(strstr(line, "alias' is an input"));
    scratch_run("cmp %s input", c->content);
}

static void test_added_later(void)
{
    const char *path = scratch_path("input");
    g_autofree char *reply = NULL;
    QTestState *qts;

    scratch_run("cp a.y4m input");
    qts = box_start("max9526", "-device av-source,file=%s", path);
    reply = qtest_hmp(qts, "chardev-add file,id=late,path=%s", path);
    g_assert_nonnull(strstr(reply, "is an input"));
    qtest_quit(qts);
    scratch_run("cmp a.y4m input");
}

/* Other files fare as they do with the stock QEMU. */
static void test_outputs(void)
{
    QTestState *qts;

    scratch_run("echo old | tee tap kept greeting >/dev/null");
    qts = box_start("max9526",
                    TAP "%s -chardev file,id=kept,append=on,path=%s "
                        "-monitor file:%s",
                    scratch_path("tap"), scratch_path("kept"),
                    scratch_path("greeting"));
    qtest_clock_step(qts, 100 * BOX_MS);
    qtest_quit(qts);
    /* A line starts with its EAV. */
    scratch_run("printf '\\377\\0\\0' | cmp -n 3 - tap");
    scratch_run("echo old | cmp - kept");
    scratch_run("head -n 1 greeting | grep -q '^QEMU .* monitor'");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    scratch_run("ffmpeg -v error -f lavfi -i testsrc=64x48:d=0.2 -f lavfi -i "
                "sine=d=0.2 -pix_fmt yuv420p a.y4m a.wav && "
                "cp \"$STB_BUILD_DIR/boards/max9526.dtb\" a.dtb");
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *path = g_strconcat("/guard/", cases[i].name, NULL);

        g_test_add_data_func(path, &cases[i], test_input);
    }
    g_test_add_func("/guard/added-later", test_added_later);
    g_test_add_func("/guard/outputs", test_outputs);
    return g_test_run();
}
