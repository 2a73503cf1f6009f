# SPDX-License-Identifier: GPL-2.0-or-later
"""A CuBox-i's own tree: HDMI with its sound and CEC, and the grafted SCART."""

import math
import struct
import subprocess

import pytest

from smpte import check_screen, modetest

MODULES = ("imxdrm parallel-display dw_hdmi-imx dw-hdmi-ahb-audio "
           "dw-hdmi-cec")


@pytest.fixture(scope="module")
def box(stb_module):
    box = stb_module.boot(board="max9598", dtb="imx6q-cubox-i.dtb",
                          packages=["alsa-utils", "v4l-utils"],
                          monitors=[("hdmi", {})])
    box.run(f"modprobe -a {MODULES}")
    box.sleep(1)
    return box


def test_the_graft_reaches_the_scart(box):
    with box.monitor("tv") as tv, modetest(box, "-s DPI-1:720x576"):
        box.run("av-route max9598 enc tv")
        check_screen(tv, 2)


def test_cec_finds_the_tv(box):
    box.run("cec-ctl --playback")
    found = box.run("cec-ctl --show-topology").text
    assert "0.0.0.0: TV" in found and "1.0.0.0: Playback Device 1" in found
    box.run("cec-ctl --to 0 --standby")
    assert box.cables["monitor-hdmi"].get("mode") == "off"
    box.run("cec-ctl --to 0 --image-view-on")
    assert box.cables["monitor-hdmi"].get("mode") == "16:9"


def test_aplay_is_exact_in_the_recording(box, tmp_path):
    """A second of 1 kHz and 3 kHz, in the low 24 bits of each word."""
    tone = [round(math.cos(2 * math.pi * hz * i / 48000) * 2 ** 22)
            for i in range(48000) for hz in (1000, 3000)]
    box.cables["monitor-hdmi"].unplug()
    with box.monitor("hdmi", record=tmp_path / "tv.wav"):
        box.sleep(1)
        box.run("aplay -D hw:0 -t raw -f S24_LE -c 2 -r 48000",
                input=struct.pack(f"<{len(tone)}i", *tone))
        box.sleep(0.1)
    box.monitor("hdmi", id="monitor-hdmi")
    heard = subprocess.run(
        ["ffmpeg", "-v", "error", "-i", tmp_path / "tv.wav", "-f", "s32le",
         "-"], stdout=subprocess.PIPE, check=True).stdout
    assert heard.find(
        struct.pack(f"<{len(tone)}i", *(256 * x for x in tone))) > 0
