# SPDX-License-Identifier: GPL-2.0-or-later
"""Joins our standard streams to those of a command in the guest."""

import math
import os
import select
import time
from collections.abc import Callable

from .agent import INPUT_CHUNK
from .box import Box
from .errors import Timeout
from .terminal import STDIN, STDOUT, write_all

STDERR = 2


class OutOfTime(Exception):
    """The user's time-out has struck, and no wait of our own."""


def _may_read() -> bool:
    """A job in the background must leave the terminal alone."""
    try:
        os.fstat(STDIN)
    except OSError:
        return False
    try:
        return os.tcgetpgrp(STDIN) == os.getpgrp()
    except OSError:
        return True


def _input_waits(seconds: float = 0) -> bool:
    return bool(select.select([STDIN], [], [], seconds)[0])


def _relay_through_console(box: Box, command: list[str],
                           timeout: float | None) -> int:
    data = b""
    if _may_read() and not os.isatty(STDIN) and _input_waits(1):
        while more := os.read(STDIN, INPUT_CHUNK):
            data += more
    start = box.time
    try:
        result = box.run(command, input=data, check=False, timeout=timeout)
    except Timeout:
        if timeout and box.time - start >= timeout:
            raise OutOfTime from None
        raise
    write_all(STDOUT, result.stdout)
    write_all(STDERR, result.stderr)
    return result.status


def relay(box: Box, command: list[str], timeout: float | None,
          on_progress: Callable[[], None]) -> int:
    """Returns the command's status. The time-out is on the box's clock."""
    if not box.has_agent:
        return _relay_through_console(box, command, timeout)
    process = box.start(command)
    reading = _may_read()
    if not reading:
        process.close_input()
    host_end = time.monotonic() + (timeout or math.inf)
    end = box.time + (timeout or math.inf)

    def has_work() -> bool:
        on_progress()
        write_all(STDOUT, process.stdout)
        write_all(STDERR, process.stderr)
        process.stdout.clear()
        process.stderr.clear()
        return process.status is not None or (
            reading and process.wants_input and _input_waits())

    while process.status is None:
        if not box.clock.run(has_work, end - box.time):
            # Idle time is skipped, so the box may only have waited for input.
            left = max(host_end - time.monotonic(), 0)
            if not (reading and process.wants_input and _input_waits(left)):
                raise OutOfTime
            end = box.time + host_end - time.monotonic()
        if process.status is None:
            data = os.read(STDIN, INPUT_CHUNK)
            process.write(data)
            if not data:
                process.close_input()
    return process.status
