# SPDX-License-Identifier: GPL-2.0-or-later
"""Each injected fault reaches the stock drivers, and what follows is good."""

import tap
from tap import equal
from bench import shared_box
from qemu_stb.frames import sequence_numbers
from media import NTSC, Clip

READ_CONTRAST = "i2ctransfer -f -y 2 w1@0x20 5 r1"


def check_i2c(box, fault, error):
    box.set("/machine/i2c3", "fault", fault)
    status, output = box.attempt(READ_CONTRAST)
    assert status and error in output, output
    equal(box.run(READ_CONTRAST), "0x80\n")


def test_nack_address(box):
    check_i2c(box, "nack-address,address=0x20", "No such device or address")


def test_nack_byte(box):
    check_i2c(box, "nack-byte,byte=1", "No such device or address")


def test_arbitration(box):
    check_i2c(box, "arbitration", "Resource temporarily unavailable")


def test_stuck_bus(box):
    check_i2c(box, "stuck", "timed out")


def check_video(box, tmp, fault):
    """Returns the capture's log, and how many wrong pictures came."""
    still = Clip(tmp / "still.y4m", NTSC, 1)
    with box.cable(file=still.path):
        box.run("capture-setup")
        with box.streaming(f"spool {still.size}"):
            box.set("/machine/max9526", "fault", fault)
            box.run("sleep 0.5")
        frames = [frame for frame in box.spooled(still.size)
                  if len(frame) == still.size]
    still.check([frames[0], frames[-1]])
    return box.log(), sum(frame != frames[0] for frame in frames)


def check_spoiled(box, tmp, fault):
    """The picture was wrong, or the driver marked a buffer as bad."""
    log, wrong = check_video(box, tmp, fault)
    numbers = sequence_numbers(log)
    lost = numbers[-1] + 1 - len(numbers)
    tap.note(f"{fault}: {wrong} wrong pictures, {lost} bad buffers")
    assert 1 <= wrong + lost <= 4, log


def test_short_field(box, tmp):
    check_spoiled(box, tmp, "short-field")


def test_long_field(box, tmp):
    check_spoiled(box, tmp, "long-field")


def test_bad_codes(box, tmp):
    check_spoiled(box, tmp, "bad-codes")


def test_swapped_fields(box, tmp):
    check_spoiled(box, tmp, "swap-fields,count=2")


def test_bt656_3(box, tmp):
    check_spoiled(box, tmp, "bt656-3,count=2")


def test_stopped_clock(box, tmp):
    """The stock driver gives up after 2 s without a frame."""
    still = Clip(tmp / "still.y4m", NTSC, 1)
    with box.cable(file=still.path):
        box.run("capture-setup")
        with box.streaming("cat >/dev/null"):
            box.set("/machine/max9526", "fault", "stop-clock,count=200")
            box.run("sleep 4")
        assert "EOF timeout" in box.run("dmesg")
        equal(still.check(box.capture(NTSC, 2)), 2)


def test_power_cycle(box, tmp):
    """The picture is off until the driver next looks at the chip."""
    still = Clip(tmp / "still.y4m", NTSC, 1)
    with box.cable(file=still.path):
        box.run("capture-setup")
        with box.streaming(f"spool {still.size}"):
            box.set("/machine/max9526", "fault", "power-cycle")
            box.run("sleep 0.3")
            assert box.spooled_size() > still.size
        equal(still.check(box.capture(NTSC, 2)), 2)


tap.main(globals(), box=shared_box)
