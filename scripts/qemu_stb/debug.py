# SPDX-License-Identifier: GPL-2.0-or-later
"""Prepares a gdb session on the guest's kernel and modules."""

import contextlib
import re
import shlex
import struct
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import kernel, machine, places, recipes
from .errors import BoxError
from .job import RAM_BASE
from .modules import Module, split
from .places import CROSS, StrPath
from .plan import Plan

OUR_DRIVER = "driver/max9526.ko"
# So many ascending entries in a row can only be the unwinding index.
INDEX_PROOF = 256
CANNOT_UNWIND = 1
LONGEST_ENTRY = 64
# The linker would rewrite .ARM.exidx and .ARM.extab under their own names.
STAND_IN = ".stb.ex"


def _ask(box: machine.Machine, command: str) -> str:
    return box.agent.start(command, "/", {"PATH": "/usr/bin"}).wait().text


def _target(image: bytes, offset: int) -> int:
    """Follows a 31-bit pointer that is relative to its own place."""
    word: int = struct.unpack_from("<I", image, offset)[0]
    return offset + (word & 0x3fffffff) - (word & 0x40000000)


def _unwinding_tables(image: bytes, text_size: int) -> dict[str, range]:
    """Finds ARM's exception tables, which kallsyms does not name."""
    def end_of_run(at: int) -> int:
        last = 0
        while at + 8 <= len(image) and last <= _target(image, at) < len(image):
            last, at = _target(image, at), at + 8
        return at

    for start in range(text_size & ~3, len(image) - 8, 4):
        if (0 <= _target(image, start) < text_size // 16
                and (end := end_of_run(start)) - start > 8 * INDEX_PROOF):
            entries = [_target(image, at) for at in range(start + 4, end, 8)
                       if CANNOT_UNWIND < struct.unpack_from("<i", image,
                                                             at)[0]]
            return {"idx": range(start, end),
                    "tab": range(min(entries, default=end),
                                 max(entries, default=end) + LONGEST_ENTRY)}
    return {}


def _write_symbols(box: machine.Machine, path: Path) -> None:
    symbols = {name: int(address, 16) for address, name in re.findall(
        r"^(\w+) [tTwW] ([\w.]+)$", _ask(box, "cat /proc/kallsyms"), re.M)}
    if "_stext" not in symbols:
        raise BoxError("for gdb the kernel needs CONFIG_KALLSYMS, or its "
                       "vmlinux in the folder where it was built")
    start, end = symbols["_stext"], symbols["_einittext"]
    image = box.qemu.memory(RAM_BASE + start % 0x10000000, end - start)
    source = f'.section .kernel,"ax",%nobits\nstart: .space {end - start}\n'
    source += "".join(f'.set "{name}", start + {address - start}\n'
                      f'.global "{name}"\n.type "{name}", %function\n'
                      for name, address in symbols.items()
                      if start <= address < end and "_text_" not in name)
    text_end = max(address for address in symbols.values()
                   if address < symbols["_sinittext"])
    starts = {".kernel": start}
    for name, span in _unwinding_tables(image, text_end - start).items():
        starts[STAND_IN + name] = start + span.start
        source += f".section {STAND_IN}{name}\n" + "".join(
            f".word {word}\n" for word, in struct.iter_unpack(
                "<I", image[span.start:span.stop]))
    subprocess.run([CROSS + "gcc", "-x", "assembler", "-", "-nostdlib",
                    "-static", "-o", path, "-Wl,--build-id=none,-e,0",
                    *(f"-Wl,--section-start={name}={address:#x}"
                      for name, address in starts.items())],
                   input=source.encode(), check=True)
    path.write_bytes(path.read_bytes().replace(STAND_IN.encode(), b".ARM.ex"))


def kernel_symbols(linux: kernel.Kernel) -> Path:
    """An ELF file that names the kernel's functions and unwinds their frames.

    Debian ships one only in a debug package of about a gigabyte, so it is made
    once from the running kernel, which is always at the same address.
    """
    if linux.build and (linux.build / "vmlinux").exists():
        return linux.build / "vmlinux"
    path = places.CACHE / "symbols" / places.digest(
        linux.image, places.identity(linux.image), Path(__file__).read_bytes())
    if not path.exists():
        places.need_tools()
        with contextlib.closing(machine.start(recipes.make(Plan(), linux))
                                ) as box, places.making(path) as new:
            if box.lacks:
                raise BoxError("for gdb, name the kernel in the folder where "
                               f"it was built: {box.lacks}")
            _write_symbols(box, new)
    return path


def write_script(script: Path, socket: Path, linux: kernel.Kernel | None,
                 modules: Sequence[Path] = (), sources: Sequence[StrPath] = (),
                 loaded: Mapping[str, Mapping[str, int]] = {}) -> str:
    """Writes a script for gdb, and returns the command that runs it."""
    stock = linux.build if linux else None
    if linux and not linux.own:
        modules = [places.image() / OUR_DRIVER] * (
            Path(OUR_DRIVER).name not in [file.name for file in modules]
        ) + list(modules)
        stock = places.image() / "debian/usr/lib/modules"
    arguments = [str(socket), linux and str(kernel_symbols(linux)),
                 *map(str, modules)]
    keywords = {"stock": stock and str(stock), "loaded": loaded,
                "sources": [str(Path(path).absolute()) for path in sources]}
    commands = str(places.PACKAGE.resolve() / "gdb_modules.py")
    script.write_text(f"import runpy\nstb = runpy.run_path({commands!a})\n"
                      f"stb['attach'](*{arguments!a}, **{keywords!a})\n")
    return shlex.join(["gdb-multiarch", "-q", "-x", str(script.absolute())])


def hand_over(box: machine.Machine, linux: kernel.Kernel | None,
              modules: Sequence[Module], sources: Sequence[StrPath]) -> None:
    """Leaves the paused box to gdb, which alone starts and stops it."""
    places.install("gdb-multiarch")
    files = [box.scratch / f"{module.name}.ko" for module in modules]
    for file, module in zip(files, modules):
        file.write_bytes(module.data)
    loaded: dict[str, dict[str, int]] = {}
    if not box.lacks:
        for name, section, address in re.findall(
                r"^(\w+)/sections/(?!.*init\b)(.*):(\w+)$",
                _ask(box, "cd /sys/module && grep . */sections/.[A-Za-z]*"),
                re.M):
            loaded.setdefault(name, {})[section] = int(address, 16)
    box.qemu.qmp("human-monitor-command",
                 **{"command-line": "gdbserver chardev:stb-gdb"})
    command = write_script(
        box.scratch / "attach.py", box.sockets / "gdb", linux, files,
        [name for name, _ in map(split, sources) if Path(name).is_dir()],
        loaded)
    box.clock.stepped = box.clock.limited = False
    box.qemu.patience = None
    places.say(f"The box is stopped. Attach with:\n{command}")
