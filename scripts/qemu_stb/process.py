# SPDX-License-Identifier: GPL-2.0-or-later
"""A command in the guest, and what came of it."""

import dataclasses
import shlex
from collections.abc import Sequence

from .errors import CommandError

Command = str | Sequence[str]
SHOWN_BYTES = 2000


def words(command: Command) -> list[str]:
    """A string is for the guest's shell; a list is taken as it is."""
    return (["sh", "-c", command] if isinstance(command, str)
            else [str(word) for word in command])


def describe(command: Command) -> str:
    return repr(command if isinstance(command, str)
                else shlex.join(words(command)))


@dataclasses.dataclass(frozen=True)
class Result:
    """The status is as a shell gives it: 128 and more for a signal."""

    command: Command
    status: int
    stdout: bytes = dataclasses.field(repr=False)
    stderr: bytes = dataclasses.field(repr=False)

    @property
    def text(self) -> str:
        """Standard output as text."""
        return self.stdout.decode(errors="replace")

    @property
    def errors(self) -> str:
        """Standard error as text."""
        return self.stderr.decode(errors="replace")

    def check(self) -> "Result":
        __tracebackhide__ = True
        if self.status:
            said = (self.errors or self.text)[-SHOWN_BYTES:].strip()
            raise CommandError(f"{describe(self.command)} gave status "
                               f"{self.status}" + (said and ": " + said))
        return self
