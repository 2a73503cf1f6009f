# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of unmodified images share."""

import functools
import subprocess
from pathlib import Path

from qemu_stb.qemu import options

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]

NETWORK = ["-nic", "user,restrict=on"]
# In UYVY, the yellow of 75% bars has BT.601's Cb 44, Y 162 and Cr 142.
YELLOW = "2c a2 8e a2"
YELLOW_AT = (100 * 720 + 134) * 2


@functools.cache
def images():
    made = subprocess.run([HERE / "make-images"], stdout=subprocess.PIPE,
                          check=True, text=True)
    return Path(made.stdout.rstrip("\n"))


def drive(path):
    return ["-drive", options("if=sd,format=raw", file=path)]


def install(card, parts):
    """Writes files of Debian's U-Boot to a card, at these offsets in KiB."""
    with card.open("r+b") as file:
        for offset, name in parts.items():
            file.seek(offset * 1024)
            file.write((images() / "u-boot" / name).read_bytes())
