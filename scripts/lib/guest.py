# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs the Linux image of boards/linux on the box, for the demo and tests."""

import contextlib
import ctypes
import functools
import json
import os
import re
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("STB_BUILD_DIR")
             or os.environ.get("STB_BUILD") or ROOT / "build").resolve()
LAUNCHER = BUILD / "qemu-system-stb"
MAKE_IMAGE = ROOT / "boards/linux/make-image"

MIB = 1 << 20
RAM_BASE = 0x10000000
LINUX_RAM = 256 * MIB
# The RAM above Linux's is the spool: see boards/linux/tools/spool.c.
SPOOL_BASE = RAM_BASE + LINUX_RAM
SPOOL_HEADER = 4096
# Host seconds. It only ends a hang, so it is far above any real wait.
PATIENCE = float(os.environ.get("STB_PATIENCE", 300))
PR_SET_PDEATHSIG = 1


class GuestError(Exception):
    """QEMU or the guest did not do what was asked. The text is one line."""


@functools.cache
def image() -> Path:
    """The folder that boards/linux/make-image makes; it is built if needed."""
    made = subprocess.run([MAKE_IMAGE], stdout=subprocess.PIPE)
    if made.returncode:
        raise GuestError("the guest's image could not be made")
    return Path(os.fsdecode(made.stdout.rstrip(b"\n")))


def options(first: str, **values: object) -> str:
    """A QEMU option list, with commas escaped and "_" in names as "-"."""
    return ",".join([first] + [
        f"{name.replace('_', '-')}={str(value).replace(',', ',,')}"
        for name, value in values.items()])


def device(driver: str, **properties: object) -> list[str]:
    return ["-device", options(driver, **properties)]


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


class Qemu:
    """One QEMU, with its first UART and QMP on sockets that have no name."""

    def __init__(self, args: Sequence[str], *, log: BinaryIO | None = None,
                 uart: int = 1, pass_fds: Sequence[int] = (),
                 echo_errors: bool = False) -> None:
        self.patience: float | None = PATIENCE
        self._copies = [log] if log else []
        self._text = ""
        self._position = 0
        self._ended = False
        self._changed = threading.Condition()
        self._errors = tempfile.TemporaryFile()
        self._console, console = socket.socketpair()
        self._monitor, monitor = socket.socketpair()
        self._replies = self._monitor.makefile("rb")
        with console, monitor:
            self.process = subprocess.Popen(
                [str(LAUNCHER), "-display", "none", "-monitor", "none",
                 "-chardev", f"socket,id=console,fd={console.fileno()}",
                 *["-serial", "null"] * (uart - 1),
                 "-serial", "chardev:console",
                 "-chardev", f"socket,id=qmp,fd={monitor.fileno()}",
                 "-mon", "qmp,mode=control", *args],
                stdin=subprocess.DEVNULL, stdout=self._errors,
                stderr=None if echo_errors else self._errors,
                preexec_fn=die_with_parent, start_new_session=True,
                pass_fds=[console.fileno(), monitor.fileno(), *pass_fds])
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            self.qmp("qmp_capabilities")
        except BaseException:
            self.close()
            raise

    def __enter__(self: Any) -> Any:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends QEMU in good order, so that its recordings are complete."""
        with contextlib.suppress(OSError):
            self._monitor.sendall(b'{"execute": "quit"}')
        try:
            self.process.wait(PATIENCE / 10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join()
        self._replies.close()
        self._monitor.close()
        self._console.close()

    def _read(self) -> None:
        try:
            while data := self._console.recv(65536):
                with self._changed:
                    self._text += data.decode("latin-1").replace("\r", "")
                    self._changed.notify_all()
                    for copy in self._copies:
                        copy.write(data)
                        copy.flush()
        except OSError:
            self.process.terminate()
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify_all()

    def copy_console(self, stream: BinaryIO) -> None:
        """Also writes to the stream whatever the guest prints from now on."""
        with self._changed:
            self._copies.append(stream)

    @property
    def console(self) -> str:
        """All that the guest has printed."""
        return self._text

    @property
    def errors(self) -> str:
        """All that QEMU has printed: errors, -d logs and traces."""
        return Path(f"/proc/self/fd/{self._errors.fileno()}").read_text(
            errors="replace")

    def _why_ended(self) -> GuestError:
        status = self.process.wait(PATIENCE)
        last = self.errors.strip().rpartition("\n")[2]
        # QEMU starts a message with its own name and the option at fault.
        last = re.sub(r"^\S*qemu-system-\w+: (-device .*?,bus=\S+: )?", "",
                      last)
        return GuestError(last if status and last
                          else f"QEMU ended with status {status}")

    def send(self, text: str) -> None:
        self._console.sendall(text.encode("latin-1"))

    def expect(self, pattern: str) -> re.Match[str]:
        """Waits for a match in the console text after the last match."""
        wanted = re.compile(pattern, re.DOTALL)
        start = time.monotonic()
        with self._changed:
            while not (match := wanted.search(self._text, self._position)):
                if self._ended:
                    raise self._why_ended()
                if self.patience and time.monotonic() > start + self.patience:
                    raise GuestError(f"the guest never printed {pattern!r}")
                self._changed.wait(self.patience)
        self._position = match.end()
        return match

    def qmp(self, command: str, **arguments: object) -> Any:
        request = {"execute": command, "arguments": arguments}
        self._monitor.settimeout(self.patience)
        try:
            self._monitor.sendall(json.dumps(request).encode())
            for line in self._replies:
                reply = json.loads(line)
                if "error" in reply:
                    raise GuestError(reply["error"]["desc"])
                if "return" in reply:
                    return reply["return"]
        except ConnectionError:
            pass
        except TimeoutError:
            raise GuestError(f"QEMU never answered {command}") from None
        raise self._why_ended()

    def get(self, path: str, name: str) -> Any:
        """A QOM property. A cable's path is its id."""
        return self.qmp("qom-get", path=path, property=name)

    def set(self, path: str, name: str, value: object) -> None:
        self.qmp("qom-set", path=path, property=name, value=value)

    def _fetch(self, command: str, **arguments: object) -> bytes:
        with tempfile.NamedTemporaryFile() as file:
            self.qmp(command, filename=file.name, **arguments)
            return Path(file.name).read_bytes()

    def memory(self, address: int, size: int) -> bytes:
        return self._fetch("pmemsave", val=address, size=size)

    def screen(self, monitor: str) -> bytes:
        """What the av-monitor with this id shows, as a PPM file."""
        return self._fetch("screendump", device=monitor)


class Guest(Qemu):
    """Linux on the box.

    The job is a shell command, without double quotes, that runs at the end of
    the boot. Unless realtime is set, the guest's clock counts instructions and
    skips idle time: no load on the host drops a frame, and a job gives the
    same result in every run. Between commands that clock races ahead.
    """

    def __init__(self, *args: str, board: str = "max9526", job: str = "",
                 append: str = "", spool: int = 256 * MIB,
                 realtime: bool = False, icount: str = "",
                 log: BinaryIO | None = None, uart: int = 1,
                 pass_fds: Sequence[int] = (),
                 echo_errors: bool = False) -> None:
        spool_mib = (SPOOL_HEADER + spool) // MIB + 1
        clock = [] if realtime else [
            "-icount", "shift=1,sleep=off" + (icount and "," + icount),
            "-rtc", "base=2020-01-01,clock=vm"]
        self._has_shell = False
        super().__init__(
            ["-M", options("stb-imx6", board=board),
             "-m", str(LINUX_RAM // MIB + spool_mib),
             "-kernel", str(image() / "uImage"),
             "-initrd", str(image() / "initrd"),
             "-append", f"console=ttymxc{uart - 1} mem={LINUX_RAM // MIB}M "
             "cma=64M cryptomgr.notests "
             f"spool={SPOOL_BASE:#x},{spool_mib * MIB:#x} {append}"
             + (job and f' -- "{job}"'), *clock, *args],
            log=log, uart=uart, pass_fds=pass_fds, echo_errors=echo_errors)

    def wait_for_job(self) -> str:
        """Waits for the boot and the job, and returns the job's output."""
        match = self.expect(r"init: ready\n(.*?)init: status (\d+)\n"
                            r"|(Kernel panic[^\n]*)\n")
        if match[3] or match[2] != "0":
            last = (match[3] or match[1]).strip().rpartition("\n")[2]
            raise GuestError(f"the guest failed: {last}")
        return match[1]

    def attempt(self, command: str) -> tuple[int, str]:
        """Runs a command in the guest's shell. Returns status and output."""
        if not self._has_shell:
            self.expect("stb# ")
            self.send("stty -echo; dmesg -n 1; PS1= PS2=; echo '<<'$?'>>'\n")
            self.expect(r"<<\d+>>\n")
            self._has_shell = True
        self.send(f"{{ {command}\n}}; echo '<<'$?'>>'\n")
        start = self._position
        match = self.expect(r"<<(\d+)>>\n")
        return int(match[1]), self._text[start:match.start()]

    def run(self, command: str) -> str:
        """Like attempt(), for a command that must succeed."""
        status, output = self.attempt(command)
        if status:
            raise GuestError(f"{command!r} gave status {status}: {output!r}")
        return output

    def spooled_size(self) -> int:
        return int(struct.unpack("<I", self.memory(SPOOL_BASE, 4))[0])

    def spooled(self, size: int = 16 * MIB) -> Iterator[bytes]:
        """What the guest last piped to "spool", in pieces of this size."""
        total = self.spooled_size()
        for offset in range(0, total, size):
            yield self.memory(SPOOL_BASE + SPOOL_HEADER + offset,
                              min(size, total - offset))
