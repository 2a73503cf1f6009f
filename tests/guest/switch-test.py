# SPDX-License-Identifier: GPL-2.0-or-later
"""The MAX9598's VCR-to-TV recipe, typed in the guest."""

import array
import cmath
import math
import subprocess

import bench

# The datasheet's Table 4, and then 00h, whose default is mute.
RECIPE = [(0x01, 0x1d), (0x06, 0x0a), (0x07, 0x13), (0x08, 0x07),
          (0x09, 0x06), (0x0d, 0x3f), (0x10, 0x80), (0x00, 0x40)]
COLOUR = (200, 120, 40)
RATE = 48000
TONE_HZ, TONE_LEVEL = 1000, 0.25


def tone_level(samples):
    return 2 * abs(sum(value * cmath.exp(2j * math.pi * TONE_HZ * n / RATE)
                       for n, value in enumerate(samples))
                   ) / len(samples) / 32768


def test_vcr_to_tv(stb, tmp_path):
    subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "lavfi", "-i",
         f"color=0x{bytes(COLOUR).hex()}:720x576:25:1", "-f", "lavfi", "-i",
         f"aevalsrc={TONE_LEVEL}*sin(2*PI*{TONE_HZ}*t):c=stereo:s=48000:d=1",
         "-c:v", "ffv1", "-c:a", "pcm_s16le", tmp_path / "clip.mkv"],
        check=True)
    with stb.boot(board="max9598") as box:
        box.source("vcr", file=tmp_path / "clip.mkv", slow_switch=12000)
        tv = box.monitor("tv", record=tmp_path / "tv.wav")
        box.sleep(1)
        tv.expect_pixel(360, 288, "black", 0)
        box.run(" && ".join(f"i2cset -y 2 0x4b {register:#x} {value:#x}"
                            for register, value in RECIPE))
        box.sleep(0.5)
        tv.expect_pixel(360, 288, COLOUR, 4)

    sound = array.array("h", subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", tmp_path / "tv.wav", "-f", "s16le",
         "-"]))
    assert not any(sound[:RATE]), "sound came too early"
    samples = sound[-2 * RATE // 10:]
    for channel in samples[0::2], samples[1::2]:
        error = 20 * math.log10(tone_level(channel) / TONE_LEVEL)
        assert abs(error) < 0.1, error


if __name__ == "__main__":
    bench.main(__file__)
