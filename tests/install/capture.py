# SPDX-License-Identifier: GPL-2.0-or-later
"""Linux captures a file, with the installation that STB_BUILD_DIR names."""

import sys
from pathlib import Path

from guest import Guest, device

PIXELS = 720 * 576
clip = Path(sys.argv[1]) / "red.y4m"
clip.write_bytes(b"YUV4MPEG2 W720 H576 F25:1 C422\nFRAME\n" + b"\x51" * PIXELS
                 + b"\x5a" * (PIXELS // 2) + b"\xf0" * (PIXELS // 2))
with Guest(*device("av-source", bus="cvbs1", file=clip),
           job="capture-setup && capture 1 | spool") as guest:
    guest.wait_for_job()
    assert b"".join(guest.spooled()) == b"\x5a\x51\xf0\x51" * (PIXELS // 2)
