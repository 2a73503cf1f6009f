# SPDX-License-Identifier: GPL-2.0-or-later
"""gdb, record and replay, and the commands of docs/debugging.md."""

import re
import shlex
import subprocess

import tap
import media
from tap import equal
from bench import DEMO, demo_environment, run_demo
from guest import PATIENCE, ROOT
from media import PAL, Clip

# v4l2-ctl writes each frame to a pipe, so frames have flowed after a few
# writes. The pause is longer than V4L2's eight buffers last.
SESSION = r"""
break max9526_s_stream
continue
delete
break pipe_write
ignore $bpnum 16
continue
delete
break max9526_irq
monitor qom-set source signal false
continue
backtrace 1
echo <status>\n
stb-registers max9526 status0
stb-registers max9526 status0
echo </status>\n
shell sleep 1
delete
monitor qom-set source signal true
detach
"""


def test_gdb(tmp):
    out = tmp / "it's, \"out\""
    clip = Clip(tmp / "clip.y4m", PAL, 50)
    (tmp / "session").write_text(SESSION)
    with subprocess.Popen([DEMO, "--gdb", "--out", out, "--input", clip.path],
                          env=demo_environment(), stdout=subprocess.PIPE,
                          text=True) as demo:
        try:
            attach = shlex.split(demo.stdout.readline())
            log = subprocess.run(
                [*attach, "-nx", "-batch", "-x", tmp / "session"], text=True,
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                timeout=PATIENCE).stdout
            tap.note(log)
            assert re.search(r"#0 +max9526_irq \(irq=\d+.*max9526.c:\d+", log)
            equal(demo.wait(PATIENCE), 0)
        finally:
            demo.kill()

    status = re.search("<status>\n(.*)</status>", log, re.S)[1].splitlines()
    equal(status[:2], status[2:])
    assert "VID1=0" in status[1] and "HLOCK=0" in status[1], status
    media.check_no_gap((out / "console.log").read_text(), 25)
    frames = media.read_y4m(out / "capture.y4m")[1]
    clip.check(frames[:2])
    clip.check(frames[-2:])
    assert any(frame[:4] * 9 == frame[:36] for frame in frames), "no blue"


def test_replay(tmp):
    clip = Clip(tmp / "clip.y4m", PAL, 50)
    common = ["--input", clip.path, "--frames", 8]
    run_demo(*common, "--out", tmp / "a", "--record")
    run_demo(*common, "--out", tmp / "b", "--replay", tmp / "a/replay.bin")
    first, second = (media.read_y4m(tmp / run / "capture.y4m")[1]
                     for run in "ab")
    equal(clip.check(first), 8)
    assert first == second
    # It has the time of each end-of-frame interrupt, to the microsecond.
    first, second = ((tmp / run / "console.log").read_text()
                     .partition("init: status")[0] for run in "ab")
    assert "ts: " in first and first == second


def test_bug_hunt(tmp):
    """Runs each sh block, and finds the lines of the text block after it."""
    hunt = (ROOT / "docs/debugging.md").read_text().split("## A bug hunt")[1]
    (tmp / "scripts").symlink_to(ROOT / "scripts")
    blocks = re.findall(r"^```(sh|text)\n(.*?)^```", hunt, re.S | re.M)
    assert [kind for kind, _ in blocks].count("text") >= 3
    for kind, body in blocks:
        if kind == "sh":
            output = subprocess.run(
                ["bash", "-ec", body], cwd=tmp, env=demo_environment(),
                stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True,
                check=True, timeout=PATIENCE).stdout
            continue
        rest = " ".join(output.split())
        for line in body.splitlines():
            _, found, rest = rest.partition(" ".join(line.split()))
            assert found, f"{line!r} is not in:\n{output}"


tap.main(globals())
