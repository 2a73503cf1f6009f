# SPDX-License-Identifier: GPL-2.0-or-later
"""The guest's kernel: Debian's, or the user's with what lies around it."""

import dataclasses
import filecmp
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import places
from .errors import BoxError, UsageError
from .places import CACHE, CROSS, StrPath

UARTS = ["2020000", "21e8000", "21ec000", "21f0000", "21f4000"]


@dataclasses.dataclass(frozen=True)
class Kernel:
    image: Path
    own: bool = False  # the user's
    build: Path | None = None  # the folder in which it was built

    def _modules(self) -> tuple[str, list[Path]]:
        """Its release, and the modules that were built or packed with it."""
        if self.build:
            order = self.build / "modules.order"
            names = order.read_text().split() if order.exists() else []
            files = [(self.build / re.sub(r"^kernel/(?=\w+/)", "", name))
                     .with_suffix(".ko") for name in names]
            release = self.build / "include/config/kernel.release"
            return release.read_text().strip(), list(filter(Path.exists,
                                                            files))
        name = self.image.name.partition("-")[2]
        for base in "../lib/modules", "../usr/lib/modules":
            folder = self.image.parent / base / name
            if name and folder.is_dir():
                return name, sorted(folder.rglob("*.ko*"))
        return name, []

    def initrd(self) -> Path:
        """Ours, followed by an archive of the user's kernel's modules."""
        ours = places.image() / "initrd"
        release, modules = self._modules() if self.own else ("", [])
        if not modules:
            return ours
        path = CACHE / "initrds" / places.digest(
            ours, release, *map(places.identity, modules))
        with places.locked("initrds"):
            if not path.exists():
                places.need_tools()
                places.say(f"Packing the modules of Linux {release}")
                with places.making(path) as new:
                    shutil.copyfile(ours, new)
                    _append_modules(new, release, modules)
                places.prune(path.parent, keep=4)
        return path


def _append_modules(initrd: Path, release: str, modules: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as root, initrd.open("ab") as archive:
        folder = Path(root, "lib/modules", release)
        folder.mkdir(parents=True)
        for module in modules:
            shutil.copyfile(module, folder / module.name)
        made = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", """
             find lib -name '*.ko' -exec "$1"strip --strip-debug {} +
             depmod -b . "$0"
             mkdir usr && mv lib usr
             find usr | cpio --quiet -o -H newc -R 0:0""", release, CROSS],
            cwd=root, stdout=archive, stderr=subprocess.PIPE, text=True,
            env=places.tool_environment())
    if made.returncode:
        raise BoxError(f"cannot pack the kernel's modules: {made.stderr}")


def find(name: StrPath | None) -> Kernel:
    """The name is that of an image, or of a build folder."""
    debian = Kernel(places.image() / "uImage")
    if name is None:
        return debian
    if Path(name).is_dir():
        name = Path(name, "arch/arm/boot/zImage")
    image = places.check_readable(name).resolve()
    if any(filecmp.cmp(image, places.image() / ours, shallow=False)
           for ours in ("uImage", "vmlinuz")):
        return Kernel(image)
    return Kernel(image, True, next(
        (folder for folder in image.parents[:4]
         if (folder / "include/config/kernel.release").exists()), None))


def find_tree(name: StrPath) -> Path:
    """A file, or the name of one of the trees of Debian's kernel."""
    if "/" not in str(name) and not Path(name).exists():
        folder = places.image() / "debian/dtbs"
        debians = folder / (str(name).removesuffix(".dtb") + ".dtb")
        if not debians.is_file():
            raise UsageError(f"{name}: no such file, here or among Debian's "
                             f"trees in {folder}")
        return debians
    return places.check_readable(name)


def _property(tree: Path, node: str, name: str) -> str:
    read = subprocess.run(["fdtget", "-d", "", tree, node, name], text=True,
                          capture_output=True, errors="replace")
    if read.returncode:
        raise UsageError(f"{tree}: not a compiled device tree")
    return read.stdout.strip()


def console_uart(tree: Path | None, append: str) -> int:
    """The UART, from 1, that the command line or else the tree asks for."""
    if asked := re.findall(r"\bconsole=ttymxc([0-4])\b", append):
        return int(asked[-1]) + 1
    if not tree:
        return 1
    chosen = _property(tree, "/chosen", "stdout-path").partition(":")[0]
    for alias in [chosen] * bool(chosen) + [f"serial{n}" for n in range(5)]:
        node = alias if "/" in alias else _property(tree, "/aliases", alias)
        address = node.rpartition("@")[2].lstrip("0")
        if address in UARTS and _property(tree, node, "status") != "disabled":
            return UARTS.index(address) + 1
    return 1
