/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bad input on the command line: one line that names the cause, and status 1.
 */
#include "box.h"
#include "scratch.h"

typedef struct Case {
    const char *name;
    const char *options; /* of the source; @ is the scratch folder */
    const char *cause;
} Case;

static const Case cases[] = {
    { "missing", "file=@/none.mp4", "none.mp4': No such file" },
    { "empty", "file=@/empty.mp4", "empty.mp4': the file is empty" },
    { "truncated", "file=@/cut.y4m", "cut.y4m': the file is truncated" },
    { "text", "file=@/notes.txt", "notes.txt': it is not a video" },
    { "folder", "file=@", "it is a folder" },
    { "device", "file=/dev/zero", "neither a regular file nor a pipe" },
    { "connector", "bus=scart,pattern=red", "'scart' not found" },
    { "nothing", "level=50", "nothing to play" },
    { "both", "file=@/cut.y4m,pattern=red", "file= or pattern=, not both" },
    { "pattern", "pattern=smpte", "'smpte'; the patterns are black, " },
    { "standard", "pattern=red,standard=secam",
      "'secam'; the standards are pal" },
    { "fidelity", "pattern=red,fidelity=high", "exact or analog, not 'high'" },
    { "rate", "pattern=red,rate=27000000", "describe a file=" },
    { "tone", "tone=30000", "0 to 20000 Hz" },
    { "tone-and-audio", "tone=50,audio=@/cut.y4m",
      "audio= or tone=, not both" },
    { "silent-audio", "audio=@/cut.y4m", "cut.y4m': it has no sound" },
};

static void test_source(const void *data)
{
    const Case *c = data;
    g_auto(GStrv) parts = g_strsplit(c->options, "@", -1);
    g_autofree char *options = g_strjoinv(scratch_path("."), parts);
    g_autofree char *line = NULL;

    line = box_refusal("-M stb-imx6 -device av-source,%s", options);
    g_assert_nonnull(strstr(line, c->cause));
}

static void test_chip(const void *data)
{
    const Case *c = data;
    g_autofree char *line = box_refusal("-M stb-imx6 %s", c->options);

    g_assert_nonnull(strstr(line, c->cause));
}

int main(int argc, char **argv)
{
    static const Case chips[] = {
        { "/refusal/tap-bits", "-global max9526.tap-bits=9", "8 or 10, not 9" },
        { "/refusal/address", "-device max9526,bus=i2c-bus.2,address=0x23",
          "pins strap 0x20 to 0x22" },
        { "/refusal/address-taken", "-device max9526,bus=i2c-bus.2",
          "0x20: a max9526 has it" },
    };

    g_test_init(&argc, &argv, NULL);
    scratch_write("empty.mp4", "", 0);
    scratch_run("seq 2000 > notes.txt && ffmpeg -v error -f lavfi -i "
                "testsrc=64x48 -pix_fmt yuv420p -frames 5 cut.y4m && "
                "truncate -s -100 cut.y4m");
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        g_autofree char *path = g_strconcat("/refusal/", cases[i].name, NULL);

        g_test_add_data_func(path, &cases[i], test_source);
    }
    for (size_t i = 0; i < ARRAY_SIZE(chips); i++) {
        g_test_add_data_func(chips[i].name, &chips[i], test_chip);
    }
    return g_test_run();
}
