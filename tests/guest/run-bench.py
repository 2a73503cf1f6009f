# SPDX-License-Identifier: GPL-2.0-or-later
"""The time of "stb-run -- true", warm and cold, and whether runs agree."""

import hashlib
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from bench import stb_run

PAIRS, CAPTURES = 5, 20


def seconds(folder, *options):
    start = time.monotonic()
    stb_run(*options, "--", "true", cwd=folder, check=True)
    return time.monotonic() - start


def capture(folder):
    stb_run("--source", "cvbs1,file=clip.mp4", "--", "sh", "-c",
            "capture 10 >frames", cwd=folder, check=True)
    return hashlib.sha256(Path(folder, "frames").read_bytes()).digest()


with tempfile.TemporaryDirectory() as folder:
    seconds(folder)
    warm, cold = map(statistics.median, zip(*(
        (seconds(folder), seconds(folder, "--cold")) for _ in range(PAIRS))))
    print(f"warm {warm:.2f} s, cold {cold:.2f} s, ratio {warm / cold:.2f} "
          f"(medians of {PAIRS})", flush=True)
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i",
                    "testsrc2=720x576:25:4", f"{folder}/clip.mp4"], check=True)
    results = {capture(folder) for _ in range(CAPTURES)}
    print(f"{CAPTURES} warm captures gave {len(results)} different result(s)")
