#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""QEMU's CPU time and peak memory with a monitor, over two lengths of time."""
import os
import pathlib
import subprocess
import tempfile

from harness import RUNNER

CASES = [
    ("no monitor", "", ""),
    ("nobody looks", "", "monitor tv enc"),
    ("nobody looks, analog", "fidelity=analog", "monitor tv enc"),
    ("record .wav", "", "monitor tv enc record=out.wav"),
    ("record .mkv", "", "monitor tv enc record=out.mkv"),
    ("record .mkv, analog", "fidelity=analog",
     "monitor tv enc record=out.mkv"),
]


def measure(folder, source, monitor, seconds):
    """Returns the CPU seconds of the step, and the peak resident MiB."""
    (folder / "t.qtest").write_text(f"""board max9598
        options -pidfile pid
        source deck enc file=in.mkv tone=1000 {source}
        {monitor}
        shell cp /proc/$$(cat pid)/stat before
        step {seconds}s
        shell cp /proc/$$(cat pid)/stat /proc/$$(cat pid)/status .""")
    subprocess.run([RUNNER, "--timeout=0", folder / "t.qtest"], check=True,
                   stdout=subprocess.DEVNULL)

    def take(name):
        text = (folder / name).read_text()
        (folder / name).unlink()
        return text

    before, after = (
        sum(map(int, take(name).rpartition(")")[2].split()[11:13]))
        for name in ("before", "stat"))
    peak = take("status").split("VmHWM:")[1].split()[0]
    return (after - before) / os.sysconf("SC_CLK_TCK"), int(peak) / 1024


with tempfile.TemporaryDirectory() as name:
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i",
                    "testsrc2=s=720x576:r=25:d=2", "-pix_fmt", "yuv422p",
                    "-c:v", "ffvhuff", "in.mkv"], cwd=name, check=True)
    print(f"{'':22}CPU s per s   MiB after 4 s   after 40 s")
    for label, *cables in CASES:
        _, short = measure(pathlib.Path(name), *cables, 4)
        cpu, long = measure(pathlib.Path(name), *cables, 40)
        print(f"{label:22}{cpu / 40:11.3f}{short:16.1f}{long:13.1f}",
              flush=True)
