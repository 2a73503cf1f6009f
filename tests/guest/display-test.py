# SPDX-License-Identifier: GPL-2.0-or-later
"""libdrm's modetest draws through the stock imx-drm, and a TV shows it."""

import re

import pytest

import bench
from smpte import check_screen, modetest, smpte

# The MAX9598's registers 06h, 07h and 0Dh. CVBS has the RGB outputs off.
CVBS = 0x00, 0x03, 0x06
RGB = 0x00, 0x1b, 0x3e
MUTED_CVBS = 0x1f, 0x03, 0x3e
MUTED_RGB = 0x1f, 0x1b, 0x3e

# Linux's matrix for YUV makes blue up to 3% low.
YUV_TOLERANCE = 8


def route(box, registers):
    box.run("; ".join(f"i2cset -y 2 0x4b {reg} {value}"
                      for reg, value in zip((0x06, 0x07, 0x0d), registers)))


@pytest.fixture(scope="module")
def box(stb_module):
    box = stb_module.boot(board="max9598", monitors=[("tv", {"id": "screen"})],
                          append="video=DPI-1:720x480@60")
    box.run("modprobe -a imxdrm parallel-display")
    return box


@pytest.fixture
def tv(box):
    return box.cables["screen"]


def test_pattern_and_mute(box, tv):
    with modetest(box, "-s DPI-1:720x576"):
        for name, shown, muted in (("cvbs", CVBS, MUTED_CVBS),
                                   ("rgb", RGB, MUTED_RGB)):
            route(box, shown)
            assert box.get("screen", "input") == name
            check_screen(tv, 2)
            route(box, muted)
            check_screen(tv, 0, expected=lambda x, y: (0, 0, 0))


def test_formats(box, tv):
    route(box, CVBS)
    for name in "XB24", "RX24", "RG16", "AR15", "YUYV", "YV12", "NV16":
        with modetest(box, f"-s DPI-1:720x576@{name}"):
            check_screen(tv, YUV_TOLERANCE)


def test_overlay(box, tv):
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
            check_screen(tv, YUV_TOLERANCE, expected=expected)


def test_ntsc(box, tv):
    route(box, CVBS)
    with modetest(box, "-s DPI-1:720x480"):
        check_screen(tv, 2, height=480)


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
