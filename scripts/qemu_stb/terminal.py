# SPDX-License-Identifier: GPL-2.0-or-later
"""Joins the user's terminal to a shell in the guest."""

import contextlib
import os
import select
import signal
import sys
import termios
import tty
from collections.abc import Callable, Iterator

from .box import Box
from .errors import BoxError, UsageError
from .qemu import Qemu

STDIN, STDOUT = 0, 1
DEMO_ESCAPE = b"\x1d"  # Ctrl-]
ESCAPE = b"\x01"  # Ctrl-A, as in QEMU
END_OF_INPUT = b"\x04"  # Ctrl-D
HELP = (b"\r\nCtrl-A c  switch between the guest and QEMU's monitor"
        b"\r\nCtrl-A x  end the box\r\nCtrl-A a  send Ctrl-A\r\n")


@contextlib.contextmanager
def raw_input() -> Iterator[None]:
    """Keys such as Ctrl-C go to the guest."""
    if not os.isatty(STDIN):
        yield
        return
    saved = termios.tcgetattr(STDIN)
    tty.setraw(STDIN, termios.TCSADRAIN)
    try:
        yield
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(STDIN, termios.TCSADRAIN, saved)


def attach_serial(qemu: Qemu) -> None:
    """Returns when QEMU ends. The end of the input powers the guest off."""
    ended = os.pidfd_open(qemu.process.pid)
    watched = [ended, STDIN]
    with raw_input(), contextlib.suppress(ConnectionError):
        qemu.serial.copy_to(sys.stdout.buffer)
        qemu.send("\n")
        while ended not in select.select(watched, [], [])[0]:
            keys = os.read(STDIN, 4096)
            if DEMO_ESCAPE in keys:
                break
            if not keys:
                keys = b"\npoweroff\n"
                watched.remove(STDIN)
            qemu.serial.send(keys)
    os.close(ended)


def write_all(fd: int, data: bytes | bytearray) -> None:
    view = memoryview(bytes(data))
    while view:
        select.select([], [fd], [])
        view = view[os.write(fd, view):]


def size() -> os.terminal_size:
    with contextlib.suppress(OSError):
        if all(found := os.get_terminal_size(STDIN)):
            return found
    return os.terminal_size((80, 24))


class Keyboard:
    """Sends keys to the guest or to QEMU's monitor, and obeys Ctrl-A."""

    def __init__(self, box: Box, to_guest: Callable[[bytes], None]) -> None:
        self.quit = False
        self.in_monitor = False
        self._monitor = box.machine.monitor
        self._to_guest = to_guest
        self._escaped = False
        self._readers = box.qemu.readers
        self._readers[STDIN] = self._read_keys
        self._readers[self._monitor.fileno()] = self._read_monitor

    def _read_monitor(self) -> None:
        text = self._monitor.recv(65536)
        if self.in_monitor:
            write_all(STDOUT, text)

    def _read_keys(self) -> None:
        keys = os.read(STDIN, 4096)
        if not keys:
            del self._readers[STDIN]
            self._to_guest(END_OF_INPUT)
        for key in (bytes([code]) for code in keys):
            escaped, self._escaped = self._escaped, False
            if escaped and key not in (ESCAPE, b"a"):
                self._obey(key)
            elif key == ESCAPE and not escaped:
                self._escaped = True
            elif self.in_monitor:
                self._monitor.sendall(ESCAPE if escaped else key)
            else:
                self._to_guest(ESCAPE if escaped else key)

    def _obey(self, key: bytes) -> None:
        if key == b"x":
            self.quit = True
        elif key != b"c":
            write_all(STDOUT, HELP)
        elif self.in_monitor:
            self.in_monitor = False
            write_all(STDOUT, b"\r\n")
        else:
            self.in_monitor = True
            self._monitor.sendall(b"\n")


def interact(box: Box, command: list[str]) -> int:
    """Runs the command, or a shell, on a terminal. Returns its status."""
    if command and not box.has_agent:
        raise UsageError("--tty takes no command on a card, or on a kernel "
                         "without virtio; type it at the prompt")
    with raw_input():
        if box.has_agent:
            return _interact_with_agent(box, command)
        keyboard = Keyboard(box, box.qemu.serial.send)
        box.qemu.serial.copy_to(sys.stdout.buffer)
        box.type("\n" * box.machine.recipe.our_linux)
        box.clock.wait(lambda: keyboard.quit, "the user", None)
    return 0


def _interact_with_agent(box: Box, command: list[str]) -> int:
    process = box.start(
        command or ["sh", "-c", "exec $(command -v bash || echo sh) -i"],
        terminal=size(),
        env={"TERM": os.environ.get("TERM", "vt100"), "PS1": r"stb:\w# "})
    keyboard = Keyboard(box, process.write)
    resized: list[object] = []
    signal.signal(signal.SIGWINCH, lambda *_: resized.append(True))

    def show() -> bool:
        if resized:
            resized.clear()
            process.resize(size())
        write_all(STDOUT, process.stdout)
        process.stdout.clear()
        return keyboard.quit or process.status is not None

    box.clock.wait(show, "the user", None)
    if command and process.status is None:
        raise BoxError("the box was ended before the command")
    return process.status or 0
