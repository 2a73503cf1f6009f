# SPDX-License-Identifier: GPL-2.0-or-later
"""A video, through the MAX9526 and the IPU, into Linux's V4L2."""

import re
import shlex
import time

import bench
import media
from bench import (cable, capture, capture_log, detected, source_change,
                   streaming)
from media import NTSC, PAL, Clip
from qemu_stb.frames import frame_size
from qemu_stb.job import Job
from qemu_stb.qemu import device

DRIVER = "/sys/bus/i2c/drivers/max9526"


def interrupts(box):
    """How often the driver's handler has run. The GIC's ID is SPI + 32."""
    line = box.run("grep max9526 /proc/interrupts").text
    return int(re.search(r"(\d+) +GIC-0 +90 Level", line)[1])


def test_i2cdetect(box):
    output = box.run("cat /proc/uptime; i2cdetect -y 2; cat /proc/uptime").text
    before, _, *rows, after = output.splitlines()
    found = {int(row[:2], 16) + column: row[4 + 3 * column:][:2]
             for row in rows for column in range(16)}
    assert {address: cell for address, cell in found.items()
            if cell.strip("- ")} == {0x20: "UU"}
    assert float(after.split()[0]) - float(before.split()[0]) < 1, output


def check_bit_exact(box, tmp_path, height):
    clip = Clip(tmp_path / "clip.y4m", height, 103)
    with cable(box, file=clip.path):
        assert "Interlaced Top-Bottom" in box.run("capture-setup").text
        assert clip.check(capture(box, 100)) == 100
    media.check_no_gap(capture_log(box), 100)


def test_625_lines_bit_exact(box, tmp_path):
    check_bit_exact(box, tmp_path, PAL)


def test_525_lines_bit_exact(box, tmp_path):
    check_bit_exact(box, tmp_path, NTSC)


def test_signal_pulled(box):
    size = frame_size(PAL)
    with cable(box, pattern="bars75") as source:
        box.run("capture-setup")
        with streaming(box, size) as so_far:
            before = interrupts(box)
            with source_change(box):
                source.set(signal=False)
            assert interrupts(box) > before
            assert "0x00000000" in detected(box)
            media.check_blue_screen(so_far()[-1])
            with source_change(box):
                source.set(signal=True)
            assert "PAL-B" in detected(box)
    frames = so_far()
    media.check_bars(frames[0])
    assert frames[-1] == frames[0], "the picture did not come back"


def test_second_input(box):
    with cable(box, pattern="black"), cable(box, "cvbs2", pattern="bars75"):
        box.run("capture-setup 2")
        media.check_bars(capture(box)[0])


def test_automatic_input(box):
    with cable(box, "cvbs2", pattern="bars75"):
        assert "no signal" in box.run("capture-setup 1", check=False).errors
        with source_change(box):
            box.run("v4l2-ctl -d /dev/decoder -c input=2")
        assert "PAL-B" in detected(box)


def test_standards(box):
    """STDSEL, from the datasheet's list."""
    for standard, code in [("0xff", 0), ("0x400", 1), ("0x1000", 2),
                           ("0x100", 3), ("0x4000", 5), ("0x2000", 6),
                           ("0x800", 7)]:
        output = box.run(f"v4l2-ctl -d /dev/decoder -s {standard} && "
                         "i2cget -f -y 2 0x20 4").text
        assert int(output.split()[-1], 16) == code << 5
    assert box.run("v4l2-ctl -d /dev/decoder -s secam", check=False).status


def test_controls(box):
    """Registers 05h to 0Ch, from the datasheet, also after a power cycle."""
    box.run("v4l2-ctl -d /dev/decoder -s pal -c contrast=64,brightness=-2,"
            "hue=-128,saturation=200,gain_automatic=0,gain=5,chroma_agc=0,"
            "color_killer=0,color_effects=1,test_pattern=4,input=1")
    for _ in range(2):
        assert box.run("i2ctransfer -f -y 2 w1@0x20 5 r8").text.strip() == (
            "0x40 0xfe 0x00 0xc8 0x42 0x95 0xe3 0x23")
        box.fault("max9526", "power-cycle")
        detected(box)


def test_rebind(box):
    # The stock CSI driver holds on to its source while the link is enabled.
    box.run(f"media-ctl --reset && echo 2-0020 >{DRIVER}/unbind")
    assert box.run("i2cget -y 2 0x20 4").text == "0x08\n"  # SHDN
    box.run(f"echo 2-0020 >{DRIVER}/bind")
    assert box.run("i2cget -f -y 2 0x20 5").text == "0x80\n"
    assert not re.search("WARNING|Oops|BUG", box.run("dmesg").text)


def test_compliance(box):
    with cable(box, pattern="bars75"):
        box.run("capture-setup")
        # It tests the pads only if sysfs shows it a media device on the same
        # parent, which an I2C chip never has. So it gets a sysfs that does.
        output = box.run("""
            node=$(readlink /dev/decoder) class=/sys/class/video4linux
            fake=/tmp/char/$(cat $class/$node/dev)
            mkdir -p $fake/device/media0 && cp $class/$node/uevent $fake
            unshare -m sh -c "mount --bind /tmp/char /sys/dev/char &&
                              v4l2-compliance -C never -u /dev/$node"
            """).text
    assert "Sub-Device ioctls (Source Pad 2)" in output, output
    assert "Failed: 0, Warnings: 0" in output, output


def test_migration(tmp_path):
    """To a file in mid-capture, and on in a new process."""
    clip = Clip(tmp_path / "clip.y4m", PAL, 53)
    source = device("av-source", bus="cvbs1", file=clip.path)
    job = "capture-setup && capture | spool"
    state = shlex.quote(str(tmp_path / "state"))

    def wait_until(condition):
        deadline = time.monotonic() + guest.patience
        while not condition():
            assert time.monotonic() < deadline, guest.console
            time.sleep(0.05)

    with Job(*source, job=job) as guest:
        wait_until(lambda: guest.spooled_size() > 3 * clip.size)
        guest.qmp("stop")
        saved = guest.spooled_size()
        guest.qmp("migrate", uri=f"exec:cat >{state}")
        wait_until(lambda: guest.qmp("query-migrate")["status"] == "completed")
    with Job(*source, "-S", "-incoming", f"exec:cat {state}") as guest:
        wait_until(lambda: guest.qmp("query-status")["status"] == "paused")
        guest.qmp("cont")
        # More than can have been waiting in V4L2's eight buffers.
        wait_until(lambda: guest.spooled_size() > saved + 14 * clip.size)
        guest.qmp("stop")
        assert clip.check(frame for frame in guest.spooled(clip.size)
                          if len(frame) == clip.size) > saved // clip.size + 12


if __name__ == "__main__":
    bench.main(__file__)
