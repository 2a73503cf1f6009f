# SPDX-License-Identifier: GPL-2.0-or-later
"""Cross-builds the user's out-of-tree modules, and leaves their folder clean.

The build is done in a copy, as Kbuild writes beside the source and cannot work
under a path with spaces.
"""

import contextlib
import dataclasses
import filecmp
import graphlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from . import places
from .errors import BoxError, UsageError
from .kernel import Kernel
from .places import CACHE, CROSS, StrPath

SOURCES = re.compile(r"(?!.*\.mod\.c$).*\.[chS]|Kbuild.*|Makefile.*")
PRODUCTS = re.compile(r"\..*|.*\.(o|ko|mod|mod\.c)|modules\.order"
                      r"|Module\.symvers")
OUR_DRIVER = re.compile(r"maxim,max9526|^i2c:max9526$")


@dataclasses.dataclass(frozen=True)
class Module:
    name: str
    data: bytes = dataclasses.field(repr=False)
    depends: tuple[str, ...]
    replaces: tuple[str, ...]  # modules that the guest must not load
    parameters: tuple[str, ...]  # NAME=VALUE


def _read(path: Path, settings: Sequence[str]) -> Module:
    """The module gets those of the settings that it has a parameter for."""
    data = path.read_bytes()
    info = subprocess.run(["modinfo", path], capture_output=True, text=True,
                          errors="replace", env=places.tool_environment())
    if info.returncode:
        raise UsageError(f"{path}: not a kernel module")

    def field(name: str) -> list[str]:
        return re.findall(rf"^{name}: +(\S+)$", info.stdout, re.M)

    name = (field("name") or [path.stem])[0].replace("-", "_")
    depends = "".join(field("depends")).replace("-", "_").split(",")
    known = re.findall(r"^parm: +(\w+):", info.stdout, re.M)
    drives_decoder = any(map(OUR_DRIVER.search, field("alias")))
    return Module(name, data, tuple(filter(None, depends)),
                  (name, "max9526") if drives_decoder else (name,),
                  tuple(setting for setting in settings
                        if setting.partition("=")[0].replace("-", "_") in known
                        ))


def split(given: StrPath) -> tuple[StrPath, list[str]]:
    """Parts "FOLDER,NAME=VALUE,..." into the folder and the settings."""
    if Path(given).exists():
        return given, []
    name, *settings = re.split(r",(?=[\w-]+=)", os.fspath(given))
    return name, settings


@contextlib.contextmanager
def _workshop() -> Iterator[Path]:
    """The cache if Kbuild can work there, and else a folder for this run."""
    with places.locked("modules"):
        if re.fullmatch(r"[-\w./+]+", str(CACHE.resolve()), re.ASCII):
            yield CACHE.resolve() / "modules"
        else:
            with tempfile.TemporaryDirectory(dir="/tmp") as folder:
                yield Path(folder)


def _headers(kernel: Kernel, workshop: Path) -> Path:
    if kernel.own:
        if not kernel.build:
            raise UsageError(
                f"{kernel.image}: to build a module for this kernel, name it "
                "where it was built, or give the module as a .ko file")
        return kernel.build
    debian = (places.image() / "debian").resolve().parent
    folder = workshop / debian.name
    if not (folder / "build").exists():
        shutil.rmtree(folder, ignore_errors=True)
        if subprocess.call([places.LINUX / "unpack-headers", debian, folder]):
            raise BoxError("cannot unpack the kernel's headers")
    return folder / "build"


def _mirror(source: Path, copy: Path) -> None:
    """Copies the sources that changed, and links all other files."""
    copy.mkdir(parents=True, exist_ok=True)
    for old in copy.iterdir():
        if old.is_symlink() or (SOURCES.fullmatch(old.name)
                                and not (source / old.name).exists()):
            old.unlink()
    for item in source.iterdir():
        new = copy / item.name
        if PRODUCTS.fullmatch(item.name) or item == CACHE:
            continue
        if item.is_dir() and not item.is_symlink():
            _mirror(item, new)
        elif not SOURCES.fullmatch(item.name) or not item.is_file():
            if not new.exists():
                new.symlink_to(item)
        elif not new.exists() or not filecmp.cmp(item, new, shallow=False):
            shutil.copyfile(item, new)


def _surround(source: Path, copy: Path) -> None:
    """Links the folder's neighbours, for the sake of -I$(src)/../include."""
    with contextlib.suppress(PermissionError):
        for item in source.parent.iterdir():
            if not os.path.lexists(copy.parent / item.name):
                (copy.parent / item.name).symlink_to(item)


def _build(name: StrPath, kernel: Kernel, workshop: Path,
           symbols: list[Path]) -> list[Path]:
    source = places.check_readable(name, folder=True).resolve()
    headers = _headers(kernel, workshop)
    copy = workshop / places.digest(source, headers) / "stb-module"
    try:
        _mirror(source, copy)
    except OSError as error:
        raise UsageError(f"{error.filename}: {error.strerror}") from None
    _surround(source, copy)
    if not any((copy / file).exists() for file in ("Kbuild", "Makefile")):
        (copy / "Kbuild").write_text("".join(
            f"obj-m += {file.stem}.o\n" for file in sorted(copy.glob("*.c"))
            if SOURCES.fullmatch(file.name)))
    # Debug information names the copy. gdb is told where the source is.
    made = subprocess.run(
        ["make", "-s", "-C", headers, f"M={copy}", "ARCH=arm",
         f"CROSS_COMPILE={os.environ.get('CROSS_COMPILE', CROSS)}",
         f"KCFLAGS=-g -fdebug-prefix-map={copy}/= "
         + os.environ.get("KCFLAGS", ""), f"-j{os.cpu_count()}",
         "KBUILD_EXTRA_SYMBOLS=" + " ".join(map(str, symbols)), "modules"],
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, errors="replace",
        env={key: value for key, value in os.environ.items()
             if key not in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS")})
    sys.stderr.write(re.sub(
        r"^Skipping BTF .*\n", "",
        made.stdout.replace(str(copy), os.fspath(name).rstrip("/")),
        flags=re.M))
    if made.returncode:
        raise BoxError(f"{name}: the module does not build")
    order = (copy / "modules.order").read_text().split()
    if not order:
        raise UsageError(f"{name}: no module here; it needs a C file, or a "
                         "Kbuild or Makefile that sets obj-m")
    symbols.append(copy / "Module.symvers")
    return [(copy / line.removeprefix("kernel/")).with_suffix(".ko")
            for line in order]


def build(names: Sequence[StrPath], kernel: Kernel) -> list[Module]:
    """Each name is a folder or a .ko file. Returns them in loading order."""
    if not names:
        return []
    places.need_tools()
    modules: dict[str, Module] = {}
    symbols: list[Path] = []
    with _workshop() as workshop:
        for name, settings in map(split, names):
            files = ([places.check_readable(name)] if Path(name).is_file()
                     else _build(name, kernel, workshop, symbols))
            built = [_read(file, settings) for file in files]
            for setting in settings:
                if not any(setting in module.parameters for module in built):
                    raise UsageError(f"{name}: no module has a parameter "
                                     f"'{setting.partition('=')[0]}'")
            modules |= {module.name: module for module in built}
    order = graphlib.TopologicalSorter(
        {name: module.depends for name, module in modules.items()})
    return [modules[name] for name in order.static_order() if name in modules]
