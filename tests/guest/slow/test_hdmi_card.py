# SPDX-License-Identifier: GPL-2.0-or-later
"""An unmodified CuBox-i card shows U-Boot and then Linux on HDMI."""

import subprocess
from pathlib import Path

MAKE_IMAGES = Path(__file__).resolve().parents[1] / "images/make-images"


def make_card(card):
    images = Path(subprocess.run([MAKE_IMAGES], stdout=subprocess.PIPE,
                                 check=True, text=True).stdout.rstrip("\n"))
    subprocess.run(["cp", "--sparse=always", images / "card.img", card],
                   check=True)
    with card.open("r+b") as file:
        for kib, name in (1, "SPL"), (69, "u-boot.img"):
            file.seek(kib * 1024)
            file.write((images / "u-boot/mx6cuboxi" / name).read_bytes())
    return card


def assert_text(tv, width, height):
    """Light letters cover a little of a black screen."""
    tv.expect_size(width, height)
    pixels = tv.screen()[-3 * width * height:]
    assert 1000 < len(pixels) - pixels.count(0) < len(pixels) / 4


def test_u_boot_and_linux_are_on_the_tv(stb, tmp_path):
    box = stb.boot(card=make_card(tmp_path / "card.img"),
                   monitors=[("hdmi", {})],
                   qemu=["-M", "sd-slot=2", "-action", "watchdog=none"])
    tv = box.cables["monitor-hdmi"]
    box.wait_for("Hit any key")
    assert_text(tv, 1024, 768)
    tv.save_picture(tmp_path / "u-boot.png")

    # The card sends its messages and its login to the serial port alone.
    box.run("udevadm settle -t 900; dmesg | tail -n 40 >/dev/tty0",
            timeout=1000)
    box.sleep(0.5)
    assert_text(tv, 1920, 1080)
    tv.save_picture(tmp_path / "linux.png")
    # The console has 16 bits a pixel, and its red is AA0000h.
    box.run(r"printf '\033[41m\033[2J' >/dev/tty0")
    box.sleep(0.5)
    tv.expect_pixel(1900, 1000, (170, 0, 0), tolerance=4)
