# SPDX-License-Identifier: GPL-2.0-or-later
"""The boots of scripts/survey, which gives it three folders and the names."""

import collections
import gzip
import re
import resource
import select
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

BUILD, GUEST, FILES = map(Path, sys.argv[1:4])
LOADERS = FILES / "u-boot-imx/usr/lib/u-boot"
CONFIGS = FILES / "u-boot-imx/usr/share/doc/u-boot-imx/configs"
TREES = GUEST / "debian/dtbs"
LOGS = BUILD / "survey"

# The guest's clock counts instructions, so a busy host changes no result, and
# a guest that waits for ever uses up its CPU seconds.
CLOCK = ["-icount", "shift=3,sleep=off"]
LOADER_SECONDS = 60
TREE_SECONDS = 20
PATIENCE = 900

INIT = "reaches init"
INIT_IF_TYPED = "reaches init after a command at its prompt"
FAILS = "fails"
SUCCESS = b"survey: init runs"
FATAL = re.compile(rb"Kernel panic[^\n]*\n")
# A loader that turns to the network has given up on the card.
NETWORK = b"BOOTP broadcast"
CONTROL_C = b"\x03"
PROMPT = re.compile(rb"\n(=>|[\w -]+ [#>]) $")
# Some loaders search only slots that their own tree has renumbered.
TRY_EVERY_SLOT = b"for n in 0 1 2 3; do setenv devnum $n; run mmc_boot; done\n"


def follow(qemu: subprocess.Popen[bytes], console: bytearray) -> str:
    """Reads the console until the outcome is known."""
    assert qemu.stdin and qemu.stdout
    typed_at = 0
    interrupted = 0
    while SUCCESS not in console:
        ready = select.select([qemu.stdout], [], [], PATIENCE)[0]
        data = qemu.stdout.read(65536) if ready else b""
        console += data.replace(b"\r", b"")
        if not data or FATAL.search(console):
            return FAILS
        if console.count(NETWORK) > interrupted:
            interrupted = console.count(NETWORK)
            qemu.stdin.write(CONTROL_C)
        if PROMPT.search(console, max(typed_at, len(console) - 80)):
            if typed_at:
                return FAILS
            typed_at = len(console)
            qemu.stdin.write(TRY_EVERY_SLOT)
    return INIT_IF_TYPED if typed_at else INIT


def boot(name: str, cpu_seconds: int, *options: str | Path) -> str:
    console = bytearray()
    with subprocess.Popen(
            [BUILD / "qemu-system-stb", "-M", "stb-imx6", "-display", "none",
             "-serial", "stdio", "-nic", "user,restrict=on", *CLOCK, *options],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
            stderr=subprocess.STDOUT) as qemu:
        try:
            resource.prlimit(qemu.pid, resource.RLIMIT_CPU,
                             (cpu_seconds, cpu_seconds))
            outcome = follow(qemu, console)
        finally:
            qemu.kill()
    (LOGS / f"{name}.log").write_bytes(console)
    panic = FATAL.search(console)
    last = panic[0] if panic else console.strip().rpartition(b"\n")[2]
    cause = last.decode("ascii", "replace").strip()
    detail = f" at {cause!r}" if outcome == FAILS else ""
    print(f"{name}: {outcome}{detail}", flush=True)
    return outcome


def install(loader: Path, card: Path) -> None:
    """Writes each stage where an i.MX6 board's instructions have it."""
    whole = sorted(loader.glob("*.imx"))
    parts = {1: whole[0]} if whole else {1: loader / "SPL",
                                         69: loader / "u-boot.img"}
    subprocess.run(["cp", "--sparse=always", FILES / "card.img", card],
                   check=True)
    with card.open("r+b") as file:
        for kib, part in parts.items():
            file.seek(kib * 1024)
            file.write(part.read_bytes())
    # Some first stages look for the second in the file system instead.
    for name in [] if whole else ["u-boot.img", "u-boot-dtb.img"]:
        subprocess.run(["mcopy", "-i", f"{card}@@2M", parts[69], f"::{name}"],
                       check=True)


def boot_loader(name: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        card = Path(folder, "card.img")
        install(LOADERS / name, card)
        escaped = str(card).replace(",", ",,")
        return boot(name, LOADER_SECONDS,
                    "-drive", f"if=sd,format=raw,file={escaped}")


def tree_property(tree: Path, node: str, name: str) -> str:
    return subprocess.check_output(["fdtget", "-d", "", tree, node, name],
                                   text=True).strip()


def console_options(tree: Path) -> str:
    """The tree's own console, or else the first UART that it enables."""
    if tree_property(tree, "/chosen", "stdout-path"):
        return "earlycon keep_bootcon"
    own = re.findall(r"console=ttymxc(\d)",
                     tree_property(tree, "/chosen", "bootargs"))
    uart = next((n for n in own or range(5)
                 if tree_property(tree, f"serial{n}", "status") == "okay"), 0)
    address = tree_property(tree, f"serial{uart}", "reg").split()[0]
    return f"earlycon=ec_imx6q,{address} console=ttymxc{uart}"


def boot_tree(name: str) -> str:
    tree = TREES / f"{name}.dtb"
    return boot(name, TREE_SECONDS, "-m", "256", "-kernel", GUEST / "uImage",
                "-initrd", FILES / "initrd", "-dtb", tree, "-append",
                f"quiet cryptomgr.notests cma=16M {console_options(tree)}")


def is_for_quad(loader: Path) -> bool:
    with gzip.open(CONFIGS / f"config.{loader.name}.gz", "rt") as config:
        return any(re.match("CONFIG_MX6(Q|D|QDL)=y", line) for line in config)


def main(wanted: list[str]) -> int:
    kinds: dict[str, tuple[list[str], Callable[[str], str]]] = {
        "loaders": ([path.name for path in LOADERS.iterdir()
                     if is_for_quad(path)], boot_loader),
        "trees": ([path.stem for path in TREES.glob("imx6q-*.dtb")],
                  boot_tree),
    }
    unknown = set(wanted).difference(kinds, *(k[0] for k in kinds.values()))
    if unknown:
        print(f"survey: Debian has no loader or tree '{min(unknown)}' for the "
              "i.MX6 Quad", file=sys.stderr)
        return 2
    LOGS.mkdir(exist_ok=True)
    failures = 0
    for kind, (names, attempt) in kinds.items():
        totals = collections.Counter(
            attempt(name) for name in sorted(names)
            if not wanted or kind in wanted or name in wanted)
        for outcome, count in totals.most_common():
            print(f"{kind}: {count} of {totals.total()}: {outcome}")
        failures += totals[FAILS]
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[4:]))
