# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs programs through the guest's boards/linux/tools/agent.c."""

import array
import contextlib
import enum
import fcntl
import os
import signal
import socket
import struct
import termios
from collections.abc import Mapping

from .clock import Clock
from .errors import BoxError, UsageError
from .process import Command, Result, describe, words
from .qemu import Qemu, chardev

HEADER = struct.Struct("<3I")
WINDOW = struct.Struct("<2H4x")
INPUT_CHUNK = 1 << 16
LARGEST_MESSAGE = 1 << 16
ENDED = "init: the agent has ended"


class Kind(enum.IntEnum):
    RUN = 0
    RUN_TERMINAL = 1
    INPUT = 2
    SIGNAL = 3
    RESIZE = 4
    SHARE = 5
    READY = 6
    OUTPUT = 7
    ERRORS = 8
    TAKEN = 9
    EXIT = 10


class Port:
    """The socket behind the agent's virtio port, as frames."""

    def __init__(self) -> None:
        # We keep QEMU's end too, to see and to set how QEMU uses it.
        self._ours, self.theirs = socket.socketpair()
        self._ours.setblocking(False)
        self._incoming = bytearray()
        self._outgoing = bytearray()

    def options(self) -> list[str]:
        return chardev("stb-agent", self.theirs)

    def fileno(self) -> int:
        return self._ours.fileno()

    def close(self) -> None:
        self._ours.close()
        self.theirs.close()

    def send(self, kind: Kind, job: int, data: bytes = b"") -> None:
        self._outgoing += HEADER.pack(kind, job, len(data)) + data

    def flush(self) -> int:
        """Returns how many bytes QEMU has still to take."""
        if self._outgoing:
            with contextlib.suppress(BlockingIOError):
                del self._outgoing[:self._ours.send(self._outgoing)]
        unread = array.array("i", [0])
        fcntl.ioctl(self.theirs, termios.FIONREAD, unread)
        return unread[0] + len(self._outgoing)

    def receive(self) -> list[tuple[int, int, bytes]]:
        self._incoming += self._ours.recv(1 << 20)
        frames = []
        while len(self._incoming) >= HEADER.size:
            kind, job, size = HEADER.unpack_from(self._incoming)
            end = HEADER.size + size
            if size > LARGEST_MESSAGE:
                raise BoxError("the guest wrote nonsense to the agent's port")
            if len(self._incoming) < end:
                break
            frames.append((kind, job, bytes(self._incoming[HEADER.size:end])))
            del self._incoming[:end]
        return frames


class Process:
    """A program that runs in the guest whenever the box's time passes."""

    def __init__(self, port: Port, clock: Clock, job: int,
                 command: Command) -> None:
        self.command = command
        self.stdout = bytearray()
        self.stderr = bytearray()
        self.status: int | None = None
        self._port, self._clock, self._job = port, clock, job
        self._input = bytearray()
        self._input_ends = False
        self._input_in_flight = False

    @property
    def wants_input(self) -> bool:
        """Whether it has taken all that it was given, and can take more."""
        return not (self._input_in_flight or self._input_ends)

    def write(self, data: bytes) -> None:
        self._input += data
        self._feed()

    def close_input(self) -> None:
        self._input_ends = True
        self._feed()

    def _feed(self) -> None:
        if not self._input_in_flight and (self._input or self._input_ends):
            self._port.send(Kind.INPUT, self._job,
                            bytes(self._input[:INPUT_CHUNK]))
            del self._input[:INPUT_CHUNK]
            self._input_in_flight = True

    def kill(self, number: int = signal.SIGTERM) -> None:
        """Signals the program and its children."""
        self._port.send(Kind.SIGNAL, self._job, bytes([number]))

    def resize(self, size: os.terminal_size) -> None:
        self._port.send(Kind.RESIZE, self._job,
                        WINDOW.pack(size.lines, size.columns))

    def wait(self, timeout: float | None = 60) -> Result:
        """Closes its input, and runs the box until it has ended."""
        __tracebackhide__ = True
        self.close_input()
        self._clock.wait(lambda: self.status is not None,
                         f"the end of {describe(self.command)}", timeout)
        assert self.status is not None
        return Result(self.command, self.status, bytes(self.stdout),
                      bytes(self.stderr))

    def take(self, kind: int, data: bytes) -> None:
        if kind == Kind.OUTPUT:
            self.stdout += data
        elif kind == Kind.ERRORS:
            self.stderr += data
        elif kind == Kind.TAKEN:
            self._input_in_flight = False
            self._feed()
        elif kind == Kind.EXIT and data:
            self.status = data[0]


class Agent:
    def __init__(self, port: Port, qemu: Qemu, clock: Clock,
                 counts_instructions: bool) -> None:
        self.ready = False
        self._port, self._qemu, self._clock = port, qemu, clock
        self._processes: dict[int, Process] = {}
        self._jobs = 0
        self._resets = 0
        self._since = 0  # where the console's text of this boot starts
        qemu.readers[port.fileno()] = self._receive
        clock.deliver = self._deliver
        # Then QEMU waits for a slow reader, and the guest sees no time pass.
        port.theirs.setblocking(counts_instructions)

    def _receive(self) -> None:
        for kind, job, data in self._port.receive():
            if kind == Kind.READY:
                self.ready = True
            elif job in self._processes:
                self._processes[job].take(kind, data)

    def _deliver(self) -> None:
        if self._qemu.events["RESET"] > self._resets:
            self.forget()
            raise BoxError("the box restarted")
        if self._qemu.console.find(ENDED, self._since) >= 0:
            self.forget()
            raise BoxError("the guest's agent, which runs the commands, was "
                           "killed. Did the guest run out of memory?")
        # QEMU reads on each turn of its loop, for as long as there is room.
        left, before = self._port.flush(), [-1, -1]
        while self._clock.stepped and left not in (0, before[-2]):
            before.append(left)
            self._qemu.qmp("query-status")
            left = self._port.flush()

    def forget(self) -> None:
        """For a box that has been reset."""
        self._resets = self._qemu.events["RESET"]
        self._since = len(self._qemu.console)
        self._processes.clear()
        self.ready = False

    def start(self, command: Command, folder: str, env: Mapping[str, str],
              terminal: os.terminal_size | None = None) -> Process:
        texts = [folder, *(f"{name}={value}" for name, value in env.items()),
                 "", *words(command)]
        if not words(command) or any("\0" in text for text in texts):
            raise UsageError(f"{describe(command)} is not a command")
        request = b"".join(os.fsencode(text) + b"\0" for text in texts)
        if terminal:
            return self._ask(Kind.RUN_TERMINAL, command, WINDOW.pack(
                terminal.lines, terminal.columns) + request)
        return self._ask(Kind.RUN, command, request)

    def share(self, path: str) -> int:
        """Mounts the host's folder there. Returns 0 or an errno."""
        return self._ask(Kind.SHARE, "mount",
                         os.fsencode(path) + b"\0").wait().status

    def _ask(self, kind: Kind, command: Command, request: bytes) -> Process:
        self._jobs += 1
        self._port.send(kind, self._jobs, request)
        self._processes = {job: process for job, process
                           in self._processes.items()
                           if process.status is None}
        process = Process(self._port, self._clock, self._jobs, command)
        self._processes[self._jobs] = process
        return process
