# SPDX-License-Identifier: GPL-2.0-or-later
"""The names that programs written before the package qemu_stb import."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from qemu_stb.errors import BoxError as GuestError  # noqa: E402
from qemu_stb.job import MIB, Job  # noqa: E402
from qemu_stb.places import LAUNCHER, ROOT, image  # noqa: E402
from qemu_stb.places import PROGRAMS as BUILD  # noqa: E402
from qemu_stb.qemu import PATIENCE, Qemu, device, options  # noqa: E402

__all__ = ["BUILD", "LAUNCHER", "MIB", "PATIENCE", "ROOT", "Guest",
           "GuestError", "Qemu", "device", "image", "options"]


class Guest(Job):
    """It also takes commands at its prompt, while its clock races ahead."""

    _has_shell = False

    def attempt(self, command: str) -> tuple[int, str]:
        """Runs a command in the guest's shell. Returns status and output."""
        if not self._has_shell:
            self.expect("stb# ")
            self.send("stty -echo; dmesg -n 1; PS1= PS2=; echo '<<'$?'>>'\n")
            self.expect(r"<<\d+>>\n")
            self._has_shell = True
        self.send(f"{{ {command}\n}}; echo '<<'$?'>>'\n")
        match = self.expect(r"(.*?)<<(\d+)>>\n")
        return int(match[2]), match[1]

    def run(self, command: str) -> str:
        """Like attempt(), for a command that must succeed."""
        status, output = self.attempt(command)
        if status:
            raise GuestError(f"{command!r} gave status {status}: {output!r}")
        return output
