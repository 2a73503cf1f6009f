# SPDX-License-Identifier: GPL-2.0-or-later
"""The cache of booted boxes, from which a warm run starts.

A file is the length of the boot's console text, that text, and QEMU's
migration stream. Its name is a hash of all that went into the boot.
"""

import contextlib
import os
import re
import socket
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from . import places
from .errors import BoxError
from .qemu import Qemu

FOLDER = places.CACHE / "snapshots"
KEEP = 16
LENGTH = struct.Struct("<I")


def path_for(qemu: Qemu, options: Sequence[str],
             files: Sequence[Path]) -> Path:
    """The process tells which QEMU, plugin and boards it really has."""
    maps = Path(f"/proc/{qemu.process.pid}/maps").read_bytes()
    plugin = Path(os.fsdecode(re.findall(rb" (/.*/qemu-stb\.so)$", maps,
                                         re.M)[0]))
    inputs = [Path(f"/proc/{qemu.process.pid}/exe"), plugin, *files,
              *sorted(plugin.parent.glob("boards/*.dtb")),
              *sorted(places.PACKAGE.glob("*.py"))]
    return FOLDER / places.digest(options, *map(places.identity, inputs))


@contextlib.contextmanager
def _stream(qemu: Qemu, command: str) -> Iterator[socket.socket]:
    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            qemu.qmp("getfd", [theirs.fileno()], fdname="snapshot")
        qemu.qmp(command, uri="fd:snapshot")
        ours.settimeout(qemu.patience)
        yield ours


def _await_migration(qemu: Qemu) -> None:
    while (status := qemu.qmp("query-migrate").get("status")) != "completed":
        if status == "failed":
            raise BoxError(f"a snapshot failed: {qemu.errors.strip()}")
        qemu.serve(0.002)


def save(qemu: Qemu, path: Path) -> None:
    text = qemu.console.encode("latin-1")
    qemu.qmp("migrate-set-parameters", **{"max-bandwidth": 1 << 40})
    with places.making(path) as new, new.open("wb") as file:
        file.write(LENGTH.pack(len(text)) + text)
        with _stream(qemu, "migrate") as stream:
            while data := stream.recv(1 << 20):
                file.write(data)
        _await_migration(qemu)
    places.prune(FOLDER, KEEP)


def restore(qemu: Qemu, path: Path) -> bool:
    """Returns false if there is no such snapshot. Removes a damaged one."""
    try:
        file = path.open("rb")
    except FileNotFoundError:
        return False
    try:
        with file, _stream(qemu, "migrate-incoming") as stream:
            os.utime(file.fileno())
            text = file.read(*LENGTH.unpack(file.read(LENGTH.size)))
            stream.sendfile(file, file.tell())
        _await_migration(qemu)
    except (BoxError, OSError, struct.error) as error:
        path.unlink(missing_ok=True)
        raise Damaged(f"cannot load the snapshot {path}: {error}") from None
    qemu.serial.add(text)
    return True


class Damaged(BoxError):
    """QEMU cannot go on, but a new one will make the snapshot again."""
