# SPDX-License-Identifier: GPL-2.0-or-later
"""libdrm's modetest draws through the stock imx-drm, and a TV shows it."""

import contextlib
import re

import pytest

import bench

# The colours of modetest's "smpte" pattern.
GREY, BLACK = (192, 192, 192), (19, 19, 19)
YELLOW, CYAN, GREEN = (192, 192, 0), (0, 192, 192), (0, 192, 0)
MAGENTA, RED, BLUE = (192, 0, 192), (192, 0, 0), (0, 0, 192)
TOP = [GREY, YELLOW, CYAN, GREEN, MAGENTA, RED, BLUE]
MIDDLE = [BLUE, BLACK, MAGENTA, BLACK, CYAN, BLACK, GREY]
BOTTOM = [(0, 33, 76), (255, 255, 255), (50, 0, 106), BLACK]
PLUGE = [(9, 9, 9), BLACK, (29, 29, 29)]

# The MAX9598's registers 06h, 07h and 0Dh. CVBS has the RGB outputs off.
CVBS = 0x00, 0x03, 0x06
RGB = 0x00, 0x1b, 0x3e
MUTED_CVBS = 0x1f, 0x03, 0x3e
MUTED_RGB = 0x1f, 0x1b, 0x3e

# Linux's matrix for YUV makes blue up to 3% low.
YUV_TOLERANCE = 8


def smpte(x, y, width=720, height=576):
    if y < height * 6 // 9:
        return TOP[x * 7 // width]
    if y < height * 7 // 9:
        return MIDDLE[x * 7 // width]
    if x < width * 5 // 7:
        return BOTTOM[x * 4 // (width * 5 // 7)]
    if x < width * 6 // 7:
        return PLUGE[min((x - width * 5 // 7) * 3 // (width // 7), 2)]
    return BLACK


def route(box, registers):
    box.run("; ".join(f"i2cset -y 2 0x4b {reg} {value}"
                      for reg, value in zip((0x06, 0x07, 0x0d), registers)))


@pytest.fixture(scope="module")
def box(stb_module):
    box = stb_module.boot(board="max9598", monitors=[("tv", {"id": "screen"})],
                          append="video=DPI-1:720x480@60")
    box.run("modprobe -a imxdrm parallel-display")
    return box


@contextlib.contextmanager
def modetest(box, options):
    """It shows its pattern until its input ends."""
    process = box.start(f"modetest -M imx-drm {options}")
    box.sleep(1)
    yield
    process.wait().check()


def check_screen(box, expected, tolerance, height=576):
    """Compares a grid of pixels, but none that shares chroma over an edge."""
    header = f"P6\n720 {height}\n255\n".encode()
    ppm = box.cables["screen"].screen()
    assert ppm[:len(header)] == header
    compared = 0
    for y in range(2, height - 2, 7):
        for x in range(3, 717, 11):
            want = expected(x, y)
            if expected(x - 3, y - 2) == want == expected(x + 3, y + 2):
                at = len(header) + 3 * (720 * y + x)
                got = tuple(ppm[at:at + 3])
                assert max(abs(a - b) for a, b in zip(got, want)) \
                    <= tolerance, f"{x},{y} is {got}, not {want}"
                compared += 1
    assert compared > 3000


def test_pattern_and_mute(box):
    with modetest(box, "-s DPI-1:720x576"):
        for name, shown, muted in (("cvbs", CVBS, MUTED_CVBS),
                                   ("rgb", RGB, MUTED_RGB)):
            route(box, shown)
            assert box.get("screen", "input") == name
            check_screen(box, smpte, 2)
            route(box, muted)
            check_screen(box, lambda x, y: (0, 0, 0), 0)


def test_formats(box):
    route(box, CVBS)
    for name in "XB24", "RX24", "RG16", "AR15", "YUYV", "YV12", "NV16":
        with modetest(box, f"-s DPI-1:720x576@{name}"):
            check_screen(box, smpte, YUV_TOLERANCE)


def test_overlay(box):
    def expected(x, y):
        if 96 <= x < 96 + 336 and 50 <= y < 50 + 180:
            return smpte(x - 96, y - 50, 336, 180)
        return smpte(x, y)

    listing = box.run("modetest -M imx-drm -p").text
    crtc, _, plane = re.findall(r"^(\d+)\t", listing, re.MULTILINE)
    route(box, RGB)
    for name in "XR24", "UYVY", "NV12":
        with modetest(box, "-s DPI-1:720x576 -F smpte,smpte "
                      f"-P {plane}@{crtc}:336x180+96+50@{name}"):
            check_screen(box, expected, YUV_TOLERANCE)


def test_ntsc(box):
    route(box, CVBS)
    with modetest(box, "-s DPI-1:720x480"):
        check_screen(box, lambda x, y: smpte(x, y, height=480), 2, height=480)


def test_page_flips(box):
    # Linux makes a mode of 26.74 MHz and 896 x 497 clocks from "720x480@60".
    for mode, rate in ("720x576", "50.00"), ("720x480", "60.05"):
        output = box.run(f"sleep 3 | modetest -M imx-drm -s DPI-1:{mode} -v")
        assert re.findall(r"freq: (\S+)Hz", output.errors)[1] == rate


def test_kernel_is_quiet(box):
    assert not re.findall(r".*(?:WARNING|\*ERROR\*|timed out).*",
                          box.run("dmesg").text)


if __name__ == "__main__":
    bench.main(__file__)
