# SPDX-License-Identifier: GPL-2.0-or-later
"""Linux captures what the MAX9526 decodes from a composite waveform."""

import filecmp

import tap
import media
from bench import shared_box
from qemu_stb.frames import frame_size
from guest import Guest, device, options
from media import NTSC, PAL

# Keeps the newest whole frame, as analog frames are never quite the same.
KEEP_LATEST = ("while dd bs={0} count=1 iflag=fullblock of=/tmp/next "
               "2>/dev/null && [ -s /tmp/next ]; do mv /tmp/next /tmp/latest; "
               "done")
TOLERANCE = 3


def test_full_rate_and_same_bytes(tmp):
    for run in "ab":
        with Guest(*device("av-source", bus="cvbs1", pattern="bars75",
                           fidelity="analog", snr=50),
                   "-chardev", options("file", id="tap", path=tmp / run),
                   "-global", "max9526.bt656-tap=tap", "-no-shutdown",
                   job="capture-setup && capture 25 | spool; "
                   "cat /tmp/capture.log; poweroff -f") as guest:
            log = guest.expect("init: ready(.*)Power down")[1]
            frames = list(guest.spooled(frame_size(PAL)))
        media.check_no_gap(log, 25)
        assert len(set(frames)) == 25, "the noise is missing"
        media.check_bars(frames[-1], 2 * TOLERANCE)
    assert (tmp / "a").stat().st_size > 25 * 1728 * 625
    assert filecmp.cmp(tmp / "a", tmp / "b", shallow=False)


def latest(box, height):
    box.run("sleep 0.2; spool </tmp/latest")
    return next(box.spooled(frame_size(height)))


def test_lost_lock(box):
    with box.cable(pattern="bars75", fidelity="analog") as cable:
        box.run("capture-setup")
        with box.streaming(KEEP_LATEST.format(frame_size(PAL))):
            # 20% fast: four times what the datasheet promises to follow.
            with box.source_change():
                box.set(cable, "line-rate-error", 200000)
            assert "0x00000000" in box.detected()
            with box.source_change():
                box.set(cable, "line-rate-error", 0)
            media.check_bars(latest(box, PAL), TOLERANCE)


def test_change_of_standard(box):
    with box.cable(pattern="bars75", fidelity="analog"):
        box.run("capture-setup")
    with box.streaming(KEEP_LATEST.format(frame_size(PAL))):
        with box.source_change():
            box.qmp("device_add", driver="av-source", id="ntsc", bus="cvbs1",
                    pattern="bars75", fidelity="analog", standard="ntsc")
        assert "NTSC-M" in box.detected()
    assert "720/480" in box.run("capture-setup")
    media.check_bars(next(box.capture(NTSC)), TOLERANCE)


tap.main(globals(), box=shared_box)
