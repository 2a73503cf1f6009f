# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs in gdb, and gives it the symbols of each module that Linux loads."""

import lzma
import runpy
import struct
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import gdb

STT_SECTION = 3
SHF_ALLOC = 2
R_ARM_PREL31 = 42
SYMBOL = struct.Struct("<4xI4xBxH")  # value, info and section


def quoted(path: object) -> str:
    return '"' + str(path).replace("\\", "\\\\").replace('"', '\\"') + '"'


class Section(NamedTuple):
    name: str
    flags: int
    offset: int
    size: int


def sections_of(elf: bytes) -> list[Section]:
    table, size, count, names = struct.unpack_from("<32xI10x3H", elf)
    headers = [struct.unpack_from("<I4xI4x2I", elf, table + index * size)
               for index in range(count)]
    texts = elf[headers[names][2]:]
    return [Section(texts[name:texts.index(0, name)].decode(), *rest)
            for name, *rest in headers]


def read_module(path: Path) -> bytes:
    """Clears each section's address. If one has any, as .plt does, gdb takes
    all of the module's debug information to lie in .text."""
    data = path.read_bytes()
    elf = bytearray(lzma.decompress(data) if path.suffix == ".xz" else data)
    table, size, count = struct.unpack_from("<32xI10x2H", elf)
    for index in range(count):
        struct.pack_into("<I", elf, table + index * size + 12, 0)
    return bytes(elf)


def with_unwinding(elf: bytes, addresses: Mapping[str, int]) -> bytes:
    """Relocates the unwinding index, which gdb would take as it stands."""
    sections = sections_of(elf)
    named = {section.name: section for section in sections}
    if ".ARM.exidx" not in addresses or ".rel.ARM.exidx" not in named:
        return elf
    index, fixes = named[".ARM.exidx"], named[".rel.ARM.exidx"]
    patched = bytearray(elf)
    for at, info in struct.iter_unpack(
            "<2I", elf[fixes.offset:fixes.offset + fixes.size]):
        if info & 0xff == R_ARM_PREL31:
            value, _, home = SYMBOL.unpack_from(
                elf, named[".symtab"].offset + (info >> 8) * SYMBOL.size)
            value += addresses.get(sections[home].name, 0)
            value += struct.unpack_from("<I", elf, index.offset + at)[0]
            struct.pack_into("<I", patched, index.offset + at,
                             (value - addresses[index.name] - at) % 2 ** 31)
    return bytes(patched)


class Modules(gdb.Breakpoint):
    """It strikes just before a module first runs."""

    def __init__(self, files: Sequence[Path]) -> None:
        """The first file has debug information, and the first of a name wins.
        """
        super().__init__("*do_init_module", internal=True)
        self.files = {file.name.partition(".")[0].replace("-", "_"): file
                      for file in reversed(files)}
        self.copies: dict[str, Path] = {}
        self.folder = tempfile.TemporaryDirectory(prefix="stb-gdb-")
        # The stock kernel has no types, but such a module has.
        gdb.execute(f"add-symbol-file {quoted(files[0])}", to_string=True)
        self.offsets = {field.name: field.bitpos // 8 for field
                        in gdb.lookup_type("struct module").fields()}
        gdb.execute(f"remove-symbol-file {quoted(files[0])}", to_string=True)

    def place(self, name: str, addresses: Mapping[str, int]) -> None:
        if name in self.copies:
            gdb.execute(f"remove-symbol-file {quoted(self.copies[name])}",
                        to_string=True)
        # gdb remembers a file's first addresses, so each time it gets a copy.
        copy = Path(tempfile.mkdtemp(dir=self.folder.name), name + ".ko")
        copy.write_bytes(with_unwinding(read_module(self.files[name]),
                                        addresses))
        gdb.execute(f"add-symbol-file {quoted(copy)} " + " ".join(
            f"-s {section} {addresses[section]:#x}" for section in addresses),
            to_string=True)
        self.copies[name] = copy

    def stop(self) -> bool:
        def read(address: int, size: int) -> bytes:
            return bytes(gdb.selected_inferior().read_memory(address, size))

        module = int(gdb.parse_and_eval("(unsigned) $r0"))
        name = read(module + self.offsets["name"], 60).split(b"\0")[0].decode()
        if name in self.files:
            # For now the kernel still has the whole symbol table, relocated.
            kallsyms, = struct.unpack(
                "<I", read(module + self.offsets["kallsyms"], 4))
            table, count = struct.unpack("<2I", read(kallsyms, 8))
            sections = sections_of(read_module(self.files[name]))
            self.place(name, {
                sections[index].name: value for value, info, index
                in SYMBOL.iter_unpack(read(table, count * SYMBOL.size))
                if info & 0xf == STT_SECTION
                and sections[index].flags & SHF_ALLOC})
        return False


def attach(socket: str, kernel: str | None, *modules: str,
           stock: str | None = None, sources: Sequence[str] = (),
           loaded: Mapping[str, Mapping[str, int]] = {}) -> None:
    """What --gdb has gdb do.

    The kernel's own modules are in the folder "stock". For those that are
    running already, "loaded" has the address of each section.
    """
    runpy.run_path(str(Path(__file__).with_name("gdb_commands.py")))
    commands = ["set confirm off", "set breakpoint pending on",
                "set pagination off", "set architecture arm",
                *[f"file {quoted(kernel)}"] * bool(kernel)]
    for folder in [*(Path(module).parent for module in modules), *sources]:
        commands.append(f"directory {quoted(folder)}")
    for command in commands:
        gdb.execute(command, to_string=True)
    if modules:
        loader = Modules([*map(Path, modules),
                          *(Path(stock).rglob("*.ko*") if stock else [])])
        for name in loaded.keys() & loader.files.keys():
            loader.place(name, loaded[name])
    gdb.execute(f"target remote {socket}")
    print('Set breakpoints, and "continue". "stb-registers" shows the chips.')
