# SPDX-License-Identifier: GPL-2.0-or-later
"""The stock imx-drm and dw-hdmi drive a TV on HDMI, and one on the SCART."""

import re

import pytest

from smpte import check_screen, modetest

CONNECTOR = "/sys/class/drm/card0-HDMI-A-1"


@pytest.fixture(scope="module")
def box(stb_module):
    box = stb_module.boot(board="max9598", monitors=[("hdmi", {})])
    box.run("modprobe -a imxdrm parallel-display dw_hdmi-imx")
    return box


@pytest.mark.parametrize("mode, width, height, lines, rate", [
    ("720x576-50", 720, 576, 625, 50),
    ("1280x720-60", 1280, 720, 750, 60),
    ("1920x1080-60", 1920, 1080, 1125, 60),
    ("1920x1080i-25", 1920, 1080, 1125, 50),
])
def test_modes(box, mode, width, height, lines, rate):
    """The driver sends the limited range, which costs a level."""
    tv = box.cables["monitor-hdmi"]
    with modetest(box, f"-s HDMI-A-1:{mode}"):
        check_screen(tv, 1, width, height)
        assert tv.get("lines") == lines
        assert tv.get("interlaced") == ("i" in mode)
        assert tv.get("refresh") == pytest.approx(rate, abs=0.01)


def test_two_outputs_keep_their_rates(box):
    """The console has both on all the while."""
    with box.monitor("tv") as tv, modetest(box, "-s DPI-1:720x576"):
        box.run("av-route max9598 enc tv")
        check_screen(tv, 2)
        assert box.cables["monitor-hdmi"].get("refresh") == 60
    for mode, rate in ("DPI-1:720x576", "50.00"), ("HDMI-A-1:1280x720-60",
                                                   "60.00"):
        flips = box.run(f"sleep 3 | modetest -M imx-drm -s {mode} -v").errors
        assert re.findall(r"freq: (\S+)Hz", flips)[1] == rate


def test_unplugging_reaches_drm(box):
    def status_is(word):
        return lambda: box.run(f"cat {CONNECTOR}/status").text.strip() == word

    box.cables["monitor-hdmi"].unplug()
    box.wait_until(status_is("disconnected"), timeout=1)
    tv = box.monitor("hdmi", id="monitor-hdmi")
    box.wait_until(status_is("connected"), timeout=1)
    with modetest(box, "-s HDMI-A-1:1280x720-50"):
        check_screen(tv, 1, 1280, 720)


def test_kernel_is_quiet(box):
    assert not re.findall(r".*(?:WARNING|\*ERROR\*|timed out).*",
                          box.run("dmesg").text)
