# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of unmodified images share."""

import functools
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import tap  # noqa: E402
import guest  # noqa: E402

__all__ = ["guest", "tap"]

# systemd and the installer take minutes on a busy host.
guest.PATIENCE = 1500.0

NETWORK = ["-nic", "user,restrict=on"]
BARS = ["-device", "av-source,bus=cvbs1,pattern=bars75"]
# In UYVY, their yellow bar has BT.601's Cb 44, Y 162 and Cr 142.
YELLOW = "2c a2 8e a2"
YELLOW_AT = (100 * 720 + 134) * 2


@functools.cache
def images():
    made = subprocess.run([HERE / "make-images"], stdout=subprocess.PIPE,
                          check=True, text=True)
    return Path(made.stdout.rstrip("\n"))


def debian_tree(name):
    return guest.image() / f"debian/dtbs/imx6q-{name}.dtb"


def drive(path):
    return ["-drive", guest.options("if=sd,format=raw", file=path)]
