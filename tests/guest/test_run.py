# SPDX-License-Identifier: GPL-2.0-or-later
"""stb-run as a user runs it: commands, streams, the folder and failures."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest

import bench
from bench import PATIENCE, STB_RUN, environment, stb_run
from media import PAL, Clip


def failure(status, *args, **options):
    done = stb_run(*args, **options)
    assert (done.returncode, done.stdout) == (status, b""), done.stderr
    return done.stderr.decode()


def test_streams_carry_any_bytes_and_stay_apart(tmp_path):
    data = random.Random(1).randbytes(300000) + bytes(range(256))
    done = stb_run("--", "sh", "-c", "tee copy; head -c 999 copy >&2; exit 7",
                   input=data, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (7, data)
    assert done.stderr == data[:999]
    assert (tmp_path / "copy").read_bytes() == data


def test_arguments_stay_arguments(tmp_path):
    words = ["", "a b", "$HOME *", "'\"\\", "--", "-n", "é\n", "\udcff"]
    done = stb_run("--", "printf", r"%s\0", *words, cwd=tmp_path)
    assert done.stdout.split(b"\0")[:-1] == list(map(os.fsencode, words))


def test_only_the_folder_is_shared(tmp_path):
    folder = tmp_path / "a, b: 'c' é"
    folder.mkdir()
    (tmp_path / "secret").write_text("no")
    (folder / "near").symlink_to("../secret")
    (folder / "far").symlink_to(tmp_path / "secret")
    done = stb_run(input=b"pwd; cat near far ../secret; echo x >../out; "
                   b"ls /sys/class/net; ip route; echo y >in", cwd=folder)
    assert done.stdout.decode() == f"{folder}\nlo\n"
    assert (folder / "in").read_text() == "y\n"
    assert not (tmp_path / "out").exists()


def test_a_program_captures_the_same_bytes_in_each_run(tmp_path):
    clip = Clip(tmp_path / "clip, 1.y4m", PAL, 60)
    subprocess.run(["arm-linux-gnueabihf-gcc", "-o", tmp_path / "my-capture",
                    Path(__file__).parent / "programs/my-capture.c"],
                   check=True)
    runs = [subprocess.Popen(
        [STB_RUN, "--source", "cvbs1,file=clip,, 1.y4m", "--", "./my-capture",
         name, "12", "42"], stdin=subprocess.DEVNULL, cwd=tmp_path)
        for name in "abc"]
    assert [run.wait(PATIENCE) for run in runs] == [42] * 3
    first, *others = ((tmp_path / name).read_bytes() for name in "abc")
    assert clip.check(bench.split(first, clip.size)) == 12
    assert all(other == first for other in others)


@pytest.mark.parametrize("args, cause", [
    (["--nope"], "unknown option '--nope'"),
    (["ls"], "put '--' before"),
    (["--timeout", "-1"], "--timeout"),
    (["--source", "file=x"], "must start with a connector"),
    (["--source", "cvbs1,file=a,b"], "'b' is not NAME=VALUE"),
    (["--source", "cvbs1,file=no.mp4"], "no.mp4: no such file"),
    (["--source", "scart"], "it has: cvbs1, cvbs2"),
    (["--source", "cvbs1,level=high"], "level is a whole number"),
    (["--board", "max9599"], "max9598"),
    (["--module", "nowhere"], "nowhere: no such folder"),
    (["--module", "."], "no module here"),
    (["--kernel", "none"], "none: no such file"),
    (["--package", "Not_A_Name"], "Not_A_Name"),
    (["--package", "no-such-package"], "no-such-package"),
])
def test_bad_usage(tmp_path, args, cause):
    assert cause in failure(2, *args, "--", "true", cwd=tmp_path)


def test_an_unreadable_folder(tmp_path):
    # Root reads any folder, unless it gives up these powers.
    drop = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
    done = subprocess.run(
        [*drop * (os.geteuid() == 0), "sh", "-c", 'chmod 300 . && exec "$0"',
         STB_RUN], cwd=tmp_path, capture_output=True, text=True)
    tmp_path.chmod(0o700)
    assert (done.returncode, done.stderr) == (
        2, f"stb-run: {tmp_path}: permission denied\n")


def test_a_command_that_cannot_run(tmp_path):
    assert failure(127, "--", "nope", cwd=tmp_path) == (
        "nope: command not found\n")
    (tmp_path / "plain").touch()
    assert "Permission denied" in failure(126, "--", "./plain", cwd=tmp_path)


def test_a_panic_is_printed(tmp_path):
    assert "Kernel panic - not syncing: sysrq" in failure(
        125, "--", "sh", "-c", "echo c >/proc/sysrq-trigger", cwd=tmp_path)


def test_a_power_off_is_no_success(tmp_path):
    assert "powered off" in failure(125, "--", "poweroff", "-f", cwd=tmp_path)
    done = stb_run("--tty", "--", "poweroff", "-f", cwd=tmp_path)
    assert done.returncode == 125 and b"powered off" in done.stderr


def wait_until_gone(pid):
    deadline = time.monotonic() + PATIENCE
    while Path(f"/proc/{pid}/fd/0").exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("command", ["sleep 1000", "while :; do :; done"])
def test_a_time_out(tmp_path, command):
    assert "timed out after 1 s" in failure(
        124, "--timeout", 1, "--", "sh", "-c", command, cwd=tmp_path)


def test_what_was_written_outlives_an_interrupt(tmp_path):
    with subprocess.Popen([STB_RUN, "--", "sh", "-c",
                           "echo kept >file; echo; exec sleep 1000"],
                          cwd=tmp_path, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        run.send_signal(signal.SIGINT)
    assert (tmp_path / "file").read_text() == "kept\n"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_qemu(tmp_path, number):
    """Even while QEMU waits for a reader of the command's output."""
    with subprocess.Popen([STB_RUN, "--qemu", "-pidfile pid", "--", "yes"],
                          cwd=tmp_path, env=environment(TMPDIR=str(tmp_path)),
                          stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"y\n"
        qemu = int((tmp_path / "pid").read_text())
        run.send_signal(number)
        assert run.wait(PATIENCE) == -number
    wait_until_gone(qemu)
