# SPDX-License-Identifier: GPL-2.0-or-later
"""For gdb on qemu-system-stb: "source" this file to get "stb-registers"."""

import json
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import gdb

STT_SECTION = 3
SHF_ALLOC = 2


def monitor(command: str) -> str:
    return str(gdb.execute("monitor " + command, to_string=True))


def chips() -> list[str]:
    children = re.findall(r"^(\S+) \(child<", monitor("qom-list /machine"),
                          re.M)
    return [name for name in sorted(children) if re.search(
        r"^registers \(", monitor(f"qom-list /machine/{name}"), re.M)]


class Registers(gdb.Command):
    """Show a chip's registers and their fields, and clear no latched bit.

Usage: stb-registers [CHIP [REGISTER]]
CHIP is a name such as max9526, or a QOM path; the default is every chip.
REGISTER is a name or the start of one."""

    def __init__(self) -> None:
        super().__init__("stb-registers", gdb.COMMAND_STATUS)

    def invoke(self, argument: str, from_tty: bool) -> None:
        words = argument.split()
        if len(words) > 2:
            raise gdb.GdbError("Usage: stb-registers [CHIP [REGISTER]]")
        for chip in words[:1] or chips():
            path = chip if "/" in chip else "/machine/" + chip.lower()
            reply = monitor(f"qom-get {path} registers")
            if not reply.startswith('"'):
                raise gdb.GdbError(f"No chip '{chip}'. The board has: "
                                   + ", ".join(chips()))
            lines = json.loads(reply).splitlines()
            if words[1:]:
                lines = [line for line in lines
                         if line.split()[1].startswith(words[1].upper())]
            if not lines:
                raise gdb.GdbError(f"{chip} has no register '{words[1]}'.")
            print(f"{chip}:", *lines, sep="\n  ")

    def complete(self, text: str, word: str) -> list[str]:
        return [name for name in chips() if name.startswith(text)]


def quoted(path: object) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", str(path)) + '"'


def loaded_sections(module: Path) -> Iterator[tuple[int, str]]:
    """The index and name of each section of an ELF32 file that gets memory."""
    elf = module.read_bytes()
    table, size, count, names = struct.unpack_from("<32xI10x3H", elf)
    headers = [struct.unpack_from("<5I", elf, table + index * size)
               for index in range(count)]
    for index, (name, _, flags, _, _) in enumerate(headers):
        start = headers[names][4] + name
        if flags & SHF_ALLOC:
            yield index, elf[start:elf.index(0, start)].decode()


class ModuleLoader(gdb.Breakpoint):
    """Gives gdb a module's symbols just before the module first runs."""

    def __init__(self, path: Path) -> None:
        super().__init__("*do_init_module", internal=True)
        self.path = path
        self.loaded = False
        # The stock kernel has no debug information, but the module has.
        gdb.execute(f"add-symbol-file {quoted(path)}", to_string=True)
        self.offsets = {field.name: field.bitpos // 8 for field
                        in gdb.lookup_type("struct module").fields()}
        self.forget()

    def forget(self) -> None:
        gdb.execute(f"remove-symbol-file {quoted(self.path)}", to_string=True)

    def place(self, sections: Mapping[str, int]) -> None:
        if self.loaded:
            self.forget()
        gdb.execute(f"add-symbol-file {quoted(self.path)} " + " ".join(
            f"-s {name} {address:#x}" for name, address in sections.items()),
            to_string=True)
        self.loaded = True

    def stop(self) -> bool:
        memory = gdb.selected_inferior().read_memory
        module = int(gdb.parse_and_eval("(unsigned) $r0"))
        name = self.path.stem.encode() + b"\0"
        if bytes(memory(module + self.offsets["name"], len(name))) != name:
            return False

        # For now the kernel still has the whole symbol table, relocated.
        kallsyms, = struct.unpack(
            "<I", memory(module + self.offsets["kallsyms"], 4))
        table, count = struct.unpack("<2I", memory(kallsyms, 8))
        bases = {index: value for value, info, index
                 in struct.iter_unpack("<4xI4xBxH", memory(table, count * 16))
                 if info & 0xf == STT_SECTION}
        self.place({name: bases[index] for index, name
                    in loaded_sections(self.path) if index in bases})
        print(f"Loaded the symbols of {self.path.name}.")
        return False


def attach(socket: str, kernel: str | None, *modules: str,
           sources: Sequence[str] = (),
           loaded: Mapping[str, Mapping[str, int]] = {}) -> None:
    """What --gdb has gdb do. "loaded" has the sections of running modules."""
    commands = ["set confirm off", "set breakpoint pending on",
                "set pagination off", "set architecture arm",
                *[f"file {quoted(kernel)}"] * bool(kernel)]
    for folder in [*(Path(module).parent for module in modules), *sources]:
        commands.append(f"directory {quoted(folder)}")
    for command in commands:
        gdb.execute(command, to_string=True)
    for path in map(Path, modules):
        loader = ModuleLoader(path)
        if path.stem in loaded:
            loader.place(loaded[path.stem])
    gdb.execute(f"target remote {socket}")
    print('Set breakpoints, and "continue". "stb-registers" shows the chips.')


Registers()
