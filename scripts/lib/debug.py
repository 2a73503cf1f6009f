# SPDX-License-Identifier: GPL-2.0-or-later
"""Prepares a gdb session on the demo's guest."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import guest

CROSS = "arm-linux-gnueabihf-"


def qemu_options(scratch: Path) -> list[str]:
    return ["-S", "-gdb", "chardev:gdb", "-chardev",
            guest.options("socket", id="gdb", path=scratch / "gdb",
                          server="on", wait="off")]


def kernel_symbols() -> Path:
    """An ELF file that names the kernel's functions.

    Debian ships them only in a debug package of about a gigabyte, so they are
    read once from the running kernel, which is always at the same address.
    """
    path = guest.image() / "kernel.sym"
    if path.exists():
        return path
    with guest.Guest(job="spool </proc/kallsyms", append="quiet") as box:
        box.wait_for_job()
        listing = b"".join(box.spooled()).decode()
    symbols = {name: int(address, 16) for address, name
               in re.findall(r"^(\w+) [tTwW] ([\w.]+)$", listing, re.M)}
    start, end = symbols["_stext"], symbols["_einittext"]
    source = f'.section .kernel,"ax",%nobits\nstart: .space {end - start}\n'
    source += "".join(f'.set "{name}", start + {address - start}\n'
                      f'.global "{name}"\n.type "{name}", %function\n'
                      for name, address in symbols.items()
                      if start <= address < end)
    new = path.with_suffix(f".{os.getpid()}")
    subprocess.run([CROSS + "gcc", "-x", "assembler", "-", "-nostdlib",
                    "-static", "-o", new, "-Wl,--build-id=none",
                    f"-Wl,--section-start=.kernel={start:#x},-e,{start:#x}"],
                   input=source.encode(), check=True)
    new.replace(path)
    return path


def prepare(scratch: Path, script: Path) -> str:
    """Writes a script for gdb, and returns the command that runs it."""
    arguments = [scratch / "gdb", kernel_symbols(),
                 guest.image() / "driver/max9526.ko"]
    script.write_text(
        "import runpy\n"
        f"stb = runpy.run_path({str(guest.ROOT / 'scripts/stb-gdb.py')!a})\n"
        f"stb['attach'](*{list(map(str, arguments))!a})\n")
    return shlex.join(["gdb-multiarch", "-q", "-x", str(script.absolute())])
