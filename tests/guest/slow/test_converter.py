# SPDX-License-Identifier: GPL-2.0-or-later
"""GStreamer's v4l2convert on the image converter, against FFmpeg.

With pytest's -s, the figures are printed.
"""

import pytest

from pictures import ffmpeg, filtered, psnr, raw

PACKAGES = ["gstreamer1.0-tools", "gstreamer1.0-plugins-good",
            "gstreamer1.0-plugins-base"]
FORMATS = {"uyvy422": "UYVY", "yuv420p": "I420", "nv12": "NV12",
           "rgb24": "RGB", "bgr0": "BGRx"}
TURNS = {"": "null", "rotate=90": "transpose=clock",
         "rotate=180": "hflip,vflip", "rotate=270": "transpose=cclock",
         "horizontal_flip=1": "hflip", "vertical_flip=1": "vflip"}
RGB = {"rgb24", "bgr0"}
# The driver gives the output the input's range, and FFmpeg's RGB has it all.
FULL_RANGE_601 = "1:4:7:1"
FRAMES = 2
# The waves are diagonal, so every seam crosses their steepest part.
WAVES = ("nullsrc=s={},format=yuv444p,geq=128+60*sin(72*X/W+54*Y/H):"
         "128+25*sin(5*X/W):128+25*cos(5*Y/H)")


@pytest.fixture(scope="module")
def box(stb_module):
    return stb_module.boot(packages=PACKAGES)


def caps(pixels, size):
    width, height = size.split("x")
    return (f"video/x-raw,format={FORMATS[pixels]},width={width},"
            f"height={height},framerate=25/1,interlace-mode=progressive")


def sharpest_bend(luma, width):
    """The largest second difference along some rows and some columns."""
    lines = [luma[at:at + width] for at in range(0, len(luma), 16 * width)]
    lines += [luma[at::width] for at in range(0, width, 16)]
    return max(abs(a - 2 * b + c) for line in lines
               for a, b, c in zip(line, line[1:], line[2:]))


@pytest.mark.parametrize("pixels, size, turn, result_pixels, result_size", [
    ("uyvy422", "720x576", "", "uyvy422", "1920x1080"),
    ("yuv420p", "720x576", "", "yuv420p", "1920x1080"),
    ("yuv420p", "720x576", "", "bgr0", "1920x1080"),
    ("uyvy422", "720x576", "", "uyvy422", "320x240"),
    ("nv12", "1280x720", "", "rgb24", "320x240"),
    ("rgb24", "640x480", "", "nv12", "1280x720"),
    ("uyvy422", "1920x1080", "", "uyvy422", "1920x1080"),
    ("uyvy422", "720x576", "rotate=90", "rgb24", "576x720"),
    ("yuv420p", "720x576", "rotate=270", "yuv420p", "1088x1920"),
    ("uyvy422", "1920x1080", "rotate=90", "uyvy422", "1080x1920"),
    ("uyvy422", "720x576", "rotate=180", "uyvy422", "1920x1080"),
    ("nv12", "720x576", "horizontal_flip=1", "nv12", "1280x720"),
    ("nv12", "720x576", "vertical_flip=1", "bgr0", "1920x1080"),
])
def test_v4l2convert(box, pixels, size, turn, result_pixels, result_size):
    picture = ffmpeg("-f", "lavfi", "-i", WAVES.format(size), "-frames:v", 1,
                     *raw(pixels, size), "-")
    colorimetry = "sRGB" if pixels in RGB else FULL_RANGE_601
    result = box.run(
        "cat >/tmp/in && gst-launch-1.0 -q multifilesrc location=/tmp/in "
        f"loop=true num-buffers={FRAMES} "
        f"caps={caps(pixels, size)},colorimetry={colorimetry} ! v4l2convert "
        f"disable-passthrough=true extra-controls=c,{turn or 'rotate=0'} ! "
        f"{caps(result_pixels, result_size)} ! filesink location=/tmp/out "
        ">&2 && cat /tmp/out && rm /tmp/out", input=picture).stdout
    expected = filtered(
        picture, pixels, size,
        f"format={'gbrp' if pixels in RGB else 'yuv444p'},{TURNS[turn]},"
        f"scale={result_size}:in_range=pc:out_range=pc:"
        "flags=bilinear+accurate_rnd+full_chroma_int", result_pixels)
    actual = result[:len(expected)]
    assert result == FRAMES * actual

    figure = psnr(actual, expected)
    plane = "extractplanes=" + ("g" if result_pixels in RGB else "y")
    bends = [sharpest_bend(filtered(frame, result_pixels, result_size, plane,
                                    "gray"), int(result_size.split("x")[0]))
             for frame in (actual, expected)]
    print(f"{pixels} {size} {turn} to {result_pixels} {result_size}: "
          f"{figure:.1f} dB, sharpest bend {bends[0]}, FFmpeg's {bends[1]}")
    assert figure >= 35
    # Rounding alone can move each of the three samples by half a step.
    assert bends[0] <= bends[1] + 2, "there is a seam"
    assert "ipu:" not in box.log
