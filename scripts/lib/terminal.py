# SPDX-License-Identifier: GPL-2.0-or-later
"""Joins the user's terminal, or a pipe of commands, to the guest's shell."""

import contextlib
import os
import select
import sys
import termios
import tty
from collections.abc import Iterator

from guest import Guest

ESCAPE = b"\x1d"  # Ctrl-]
STDIN = 0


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
        termios.tcsetattr(STDIN, termios.TCSADRAIN, saved)


def attach(box: Guest) -> None:
    """Returns when QEMU ends. The end of the input powers the guest off."""
    ended = os.pidfd_open(box.process.pid)
    watched = [ended, STDIN]
    with raw_input(), contextlib.suppress(ConnectionError):
        box.copy_console(sys.stdout.buffer)
        box.send("\n")
        while ended not in select.select(watched, [], [])[0]:
            keys = os.read(STDIN, 4096)
            if ESCAPE in keys:
                break
            if not keys:
                keys = b"\npoweroff\n"
                watched.remove(STDIN)
            box.send(keys.decode("latin-1"))
    os.close(ended)
