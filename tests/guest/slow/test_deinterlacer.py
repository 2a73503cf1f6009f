# SPDX-License-Identifier: GPL-2.0-or-later
"""The stock imx-media driver captures through the CSI, the VDIC and the IC.

With pytest's -s, the moving clips' figures are printed. STB_CLIP names a video
file to use for them, in place of FFmpeg's test pattern.
"""

import os

import pytest

from pictures import ffmpeg, filtered, psnr, raw

MOMENTS = 12
ROW = 2 * 720
RATES = {576: "50", 480: "60000/1001"}
PADS = ["'ipu1_csi0':1", "'ipu1_vdic':2", "'ipu1_ic_prp':2"]
LINKS = ["'ipu1_csi0':2->'ipu1_csi0 capture':0[0]",
         "'ipu1_csi0':1->'ipu1_vdic':0[1]",
         "'ipu1_vdic':2->'ipu1_ic_prp':0[1]",
         "'ipu1_ic_prp':2->'ipu1_ic_prpvf':0[1]",
         "'ipu1_ic_prpvf':1->'ipu1_ic_prpvf capture':0[1]"]


def make_clip(path, height, still):
    """Writes an interlaced clip, and returns its progressive original."""
    size, rate = f"720x{height}", RATES[height]
    source = (["-i", os.environ["STB_CLIP"]] if "STB_CLIP" in os.environ
              else ["-f", "lavfi", "-i", f"testsrc2=s={size}:r={rate}"])
    original = ffmpeg(*source, "-frames:v", 1 if still else MOMENTS, "-vf",
                      f"scale={size},format=yuv422p,limiter=16:235",
                      *raw("uyvy422", size), "-") * (MOMENTS if still else 1)
    ffmpeg(*raw("uyvy422", size), "-r", rate, "-i", "-", "-vf",
           "tinterlace=interleave_top", "-pix_fmt", "yuv422p", path,
           input=original)
    return original


def capture(stb, clip, height, count, size=None, pixels="UYVY", rotate=0):
    box = stb.boot(sources=[("cvbs1", {"file": clip})])
    box.run("capture-setup")
    box.run(["media-ctl", "-l", ",".join(LINKS)])
    for pad in PADS:
        box.run(["media-ctl", "-V", f"{pad}[fmt:AYUV32/720x{height}]"])
    box.run(f"v4l2-ctl -d $(media-ctl -e ipu1_ic_prpvf) -c rotate={rotate}")
    box.run(["media-ctl", "-V", "'ipu1_ic_prpvf':1[fmt:"
             f"{'AYUV32' if pixels == 'UYVY' else 'ARGB8888_1X32'}/"
             f"{size or f'720x{height}'} field:none]"])
    frames = box.run("v4l2-ctl -d $(media-ctl -e 'ipu1_ic_prpvf capture') "
                     f"-v pixelformat={pixels} --stream-mmap={count} "
                     f"--stream-count={count} --stream-to=/tmp/frames >&2 && "
                     "cat /tmp/frames").stdout
    assert "NFB4EOF" not in box.console and "ipu:" not in box.log
    return frames


def split(frames, count):
    size = len(frames) // count
    return [frames[at:at + size] for at in range(0, len(frames), size)]


def field(frame, bottom):
    return [frame[at:at + ROW]
            for at in range(bottom * ROW, len(frame), 2 * ROW)]


@pytest.mark.parametrize("height", RATES, ids=["pal", "ntsc"])
def test_a_still_picture_comes_back_whole(stb, tmp_path, height):
    original = make_clip(tmp_path / "clip.y4m", height, still=True)
    frames = capture(stb, tmp_path / "clip.y4m", height, 4)
    assert frames == original[:4 * ROW * height]


@pytest.mark.parametrize("height", RATES, ids=["pal", "ntsc"])
def test_motion_beats_line_doubling(stb, tmp_path, height):
    clip, size = tmp_path / "clip.y4m", f"720x{height}"
    original = split(make_clip(clip, height, still=False), MOMENTS)
    frames = split(capture(stb, clip, height, MOMENTS), MOMENTS)

    # Each field gives a frame, in order, and its own rows are untouched.
    first = [field(frames[0], n % 2) == field(original[n], n % 2)
             for n in range(MOMENTS)].index(True)
    frames = frames[-first:] + frames[:-first]
    for n in range(MOMENTS):
        assert field(frames[n], n % 2) == field(original[n], n % 2)

    woven = ffmpeg("-i", clip, *raw("uyvy422", size), "-")
    results = {
        "the VDIC": frames,
        "line doubling": [b"".join(2 * row for row in field(frame, n % 2))
                          for n, frame in enumerate(original)],
        "yadif": split(filtered(woven, "uyvy422", size,
                                "yadif=send_field:tff"), MOMENTS),
    }
    # The clip loops, so its ends have a cut for a neighbour.
    figures = {name: psnr(b"".join(result[4:-4]), b"".join(original[4:-4]))
               for name, result in results.items()}
    print(size, *(f"{name} {db:.1f} dB" for name, db in figures.items()),
          sep=", ")
    assert figures["the VDIC"] > figures["line doubling"]


def test_scaled_rotated_and_in_rgb(stb, tmp_path):
    clip = tmp_path / "clip.y4m"
    ffmpeg("-f", "lavfi", "-i", "nullsrc=s=720x576,format=yuv422p,geq="
           "128+60*sin(X/90+Y/70):128+25*sin(X/60):128+25*cos(Y/100)",
           "-frames:v", 1, clip)
    frames = capture(stb, clip, 576, 4, "240x320", "RGB3", rotate=90)
    expected = ffmpeg("-i", clip, "-vf", "format=yuv444p,transpose=clock",
                      *raw("rgb24", "240x320"), "-")
    assert psnr(frames, 4 * expected) >= 35
