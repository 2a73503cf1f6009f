# SPDX-License-Identifier: GPL-2.0-or-later
"""Linux captures what the MAX9526 decodes from a composite waveform."""

import filecmp

import bench
import media
from bench import cable, capture, detected, source_change, streaming
from media import NTSC, PAL
from qemu_stb.frames import frame_size
from qemu_stb.qemu import options

TOLERANCE = 3


def test_full_rate_and_same_bytes(stb, tmp_path):
    for run in "ab":
        tap = options("file", id="tap", path=tmp_path / run)
        with stb.boot(qemu=["-chardev", tap,
                            "-global", "max9526.bt656-tap=tap"]) as box:
            with cable(box, pattern="bars75", fidelity="analog", snr=50):
                box.run("capture-setup")
                frames = capture(box, 25)
            media.check_no_gap(bench.capture_log(box), 25)
        assert len(set(frames)) == 25, "the noise is missing"
        media.check_bars(frames[-1], 2 * TOLERANCE)
    assert (tmp_path / "a").stat().st_size > 25 * 1728 * 625
    assert filecmp.cmp(tmp_path / "a", tmp_path / "b", shallow=False)


def test_lost_lock(box):
    with cable(box, pattern="bars75", fidelity="analog") as source:
        box.run("capture-setup")
        with streaming(box, frame_size(PAL)) as frames:
            # 20% fast: four times what the datasheet promises to follow.
            with source_change(box):
                source.set(line_rate_error=200000)
            assert "0x00000000" in detected(box)
            with source_change(box):
                source.set(line_rate_error=0)
            box.sleep(0.2)
            media.check_bars(frames()[-1], TOLERANCE)


def test_change_of_standard(box):
    with cable(box, pattern="bars75", fidelity="analog"):
        box.run("capture-setup")
    with streaming(box, frame_size(PAL)):
        box.sleep(0.3)
        with source_change(box):
            box.source(pattern="bars75", fidelity="analog", standard="ntsc")
        assert "NTSC-M" in detected(box)
    assert f"720/{NTSC}" in box.run("capture-setup").text
    media.check_bars(capture(box)[0], TOLERANCE)


if __name__ == "__main__":
    bench.main(__file__)
