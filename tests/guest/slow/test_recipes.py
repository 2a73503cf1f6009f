# SPDX-License-Identifier: GPL-2.0-or-later
"""The commands of the manual's recipes."""

import subprocess

import manual
from bench import ROOT, environment


def test_recipes(tmp_path):
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i",
                    "color=red:720x576:25:1", tmp_path / "clip.mp4"],
                   check=True)
    page = (ROOT / "docs/recipes.md").read_text()
    assert manual.follow(page, tmp_path, environment()) == 2
    for name in "tv.mkv", "capture.mkv", "shown.mkv":
        red, green, blue = subprocess.check_output(
            ["ffmpeg", "-v", "error", "-i", tmp_path / name, "-vf",
             "format=rgb24,crop=1:1", "-f", "rawvideo", "-"])[-3:]
        assert red > 245 and green < 10 and blue < 10, name
