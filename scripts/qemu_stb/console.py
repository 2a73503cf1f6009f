# SPDX-License-Identifier: GPL-2.0-or-later
"""The box's serial console: all that it has printed, and its keyboard."""

import re
import select
import socket
import threading
from collections.abc import Callable
from typing import BinaryIO

# Those that a terminal obeys.
ESCAPES = re.compile(r"\x1b(?:\[[\d;?!]*[A-Za-z]|\].*?(?:\x07|\x1b\\))")
# Linux prints at once, even between the writes that make up another's line.
# The pattern starts with its bracket, which makes the search fast.
MESSAGE = r" *\d+\.\d{6}\][^\n]*\n"
INTERRUPTION = re.compile(rf"\[(?<=[^\n]\[){MESSAGE}(?:\[{MESSAGE})*")


def search(pattern: re.Pattern[str], text: str,
           start: int = 0) -> tuple[re.Match[str] | None, int]:
    """Returns the first match and its end in the text, or None and the start.

    It may be in the text less the kernel's messages that cut into a line. Of
    two that overlap, the one in the whole text wins: what looks like such a
    message may be a program's output, as that of "dmesg -r" is.
    """
    whole = pattern.search(text, start)
    cuts = list(INTERRUPTION.finditer(text, start))
    pieces = zip([0] + [cut.end() for cut in cuts],
                 [cut.start() for cut in cuts] + [len(text)])
    if cuts and (mended := pattern.search(
            "".join(text[first:last] for first, last in pieces), start)):
        end = mended.end()
        for cut in cuts:
            if cut.start() < end:
                end += len(cut[0])
        if not whole or end <= whole.start():
            return mended, end
    return whole, whole.end() if whole else start


class Console:
    """A thread reads it all the time, as a full socket would stall QEMU."""

    def __init__(self, line: socket.socket,
                 on_error: Callable[[], object]) -> None:
        self.position = 0  # the end of the last match
        self.ended = False
        self.changed = threading.Condition()
        self._line = line
        self._on_error = on_error
        self._pieces: list[str] = []
        self._copies: list[BinaryIO] = []
        self._reader = threading.Thread(target=self._read, daemon=True)

    def start(self) -> None:
        self._reader.start()

    def close(self) -> None:
        """For when QEMU has ended."""
        self._reader.join()
        self._line.close()

    def _read(self) -> None:
        waiter = select.poll()
        waiter.register(self._line, select.POLLIN)
        while not self.ended:
            waiter.poll()
            self.catch_up()

    def catch_up(self) -> None:
        """Takes in all that QEMU has sent so far."""
        with self.changed:
            try:
                while not self.ended:
                    data = self._line.recv(65536, socket.MSG_DONTWAIT)
                    self.ended = not data
                    self.add(data)
            except BlockingIOError:
                pass
            except OSError:
                self.ended = True
                self._on_error()
            self.changed.notify_all()

    def add(self, data: bytes) -> None:
        with self.changed:
            self._pieces.append(data.decode("latin-1").replace("\r", ""))
            for copy in self._copies:
                copy.write(data)
                copy.flush()

    def copy_to(self, stream: BinaryIO) -> None:
        """Also writes to the stream whatever the guest prints from now on."""
        with self.changed:
            self._copies.append(stream)

    @property
    def text(self) -> str:
        with self.changed:
            if len(self._pieces) != 1:
                self._pieces = ["".join(self._pieces)]
            return self._pieces[0]

    def find(self, pattern: str) -> re.Match[str] | None:
        """The first match after the last one."""
        match, self.position = search(re.compile(pattern, re.DOTALL),
                                      self.text, self.position)
        return match

    def send(self, data: bytes) -> None:
        self._line.sendall(data)
