# SPDX-License-Identifier: GPL-2.0-or-later
"""The tutorial's files and commands, as they stand on its page."""

import re
import subprocess

import yaml

import manual
from bench import ROOT, environment


def test_tutorial(tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text()
    assert manual.follow(page, tmp_path, environment()) == 6

    last_pixel = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", tmp_path / "tv.mkv", "-vf",
         "format=rgb24,crop=1:1:134:200", "-f", "rawvideo", "-"])[-3:]
    assert all(abs(a - b) <= 2 for a, b in zip(last_pixel, (191, 191, 0)))
    saved, = (tmp_path / "stb-out").iterdir()
    assert {file.name for file in saved.iterdir()} == {"console.log",
                                                       "monitor-tv.png"}

    job = yaml.safe_load(re.search("```yaml(.*?)```", page, re.S)[1])
    command = job["driver-tests"]["script"][-1]
    subprocess.run(command + " --collect-only", shell=True, check=True,
                   cwd=tmp_path, env=environment())
