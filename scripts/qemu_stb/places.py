# SPDX-License-Identifier: GPL-2.0-or-later
"""Where the programs, the set-up scripts and the cache are."""

import contextlib
import fcntl
import functools
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .errors import BoxError, UsageError

StrPath = str | os.PathLike[str]

# In a build folder this is a link to the checkout. Once installed, it is
# PREFIX/lib/python3*/dist-packages/qemu_stb.
PACKAGE = Path(__file__).absolute().parent


def _find_folders() -> tuple[Path, Path]:
    checkout = PACKAGE.resolve().parents[1]
    if not (checkout / "boards/linux").is_dir():
        prefix = PACKAGE.resolve().parents[3]
        return prefix / "share/qemu-stb", prefix / "bin"
    if PACKAGE.is_symlink():
        return checkout, PACKAGE.parent
    return checkout, Path(os.environ.get("STB_BUILD_DIR")
                          or os.environ.get("STB_BUILD")
                          or checkout / "build").resolve()


ROOT, PROGRAMS = _find_folders()
LAUNCHER = PROGRAMS / "qemu-system-stb"
RUNNER = PROGRAMS / "stb-qtest"
LINUX = ROOT / "boards/linux"
CACHE = Path(os.environ.get("STB_CACHE") or Path(
    os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "qemu-stb")
).absolute()
CROSS = "arm-linux-gnueabihf-"
# The programs that make modules and disks, and their packages.
TOOLS = {CROSS + "gcc": "gcc-arm-linux-gnueabihf", "cpio": "cpio",
         "fakeroot": "fakeroot", "make": "make", "mke2fs": "e2fsprogs",
         "modinfo": "kmod", "qemu-arm": "qemu-user"}


def say(text: str) -> None:
    print("==>", text, file=sys.stderr, flush=True)


def tool_environment() -> dict[str, str]:
    """Debian keeps modinfo and the like out of a user's PATH."""
    return {**os.environ, "PATH": os.environ.get("PATH", os.defpath)
            + ":/usr/sbin:/sbin"}


def install(*packages: str) -> None:
    """Installs those of Debian's packages that the host lacks."""
    if subprocess.call(["bash", "-c", '. "$1" && need_packages "${@:2}"',
                        "qemu-stb", ROOT / "scripts/lib/common.sh", *packages],
                       stdin=subprocess.DEVNULL):
        raise BoxError(f"cannot install {' '.join(packages)}")


def need_tools() -> None:
    """They come with the guest's image, but a cache may come from elsewhere.
    """
    path = tool_environment()["PATH"]
    if missing := [package for program, package in TOOLS.items()
                   if not shutil.which(program, path=path)]:
        install(*missing)


@functools.cache
def image() -> Path:
    """The folder that boards/linux/make-image makes; it is built if needed."""
    # Even with nothing to do, the script takes a good part of a warm run.
    inputs = [Path("/etc/os-release"), *sorted(LINUX.rglob("*"))]
    answer = CACHE / "guest" / ("answer-" + digest(
        *map(identity, filter(Path.is_file, inputs))))
    if not answer.exists():
        made = subprocess.run([LINUX / "make-image"], stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE)
        if made.returncode:
            raise BoxError("the guest's image could not be made")
        with making(answer) as new:
            new.symlink_to(Path(os.fsdecode(made.stdout.rstrip(b"\n"))).name)
    return answer.resolve()


def check_readable(name: StrPath, folder: bool = False) -> Path:
    """Returns the absolute path of a file or a folder that can be used."""
    path, kind = Path(name), "folder" if folder else "file"
    try:
        if not os.fspath(name) or not path.exists():
            raise UsageError(f"{name or repr(name)}: no such {kind}")
    except OSError as error:
        raise UsageError(f"{name}: {error.strerror}") from None
    if path.is_dir() != folder:
        raise UsageError(f"{name}: is {'not ' * folder}a folder"
                         + ", not a file" * (not folder))
    if not os.access(path, os.R_OK | os.X_OK * folder):
        raise UsageError(f"{name}: permission denied")
    if path.is_file() and not path.stat().st_size:
        raise UsageError(f"{name}: the file is empty")
    return path.absolute()


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def identity(path: StrPath) -> tuple[int, ...]:
    """It changes whenever the file does."""
    stat = os.stat(path)
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


@contextlib.contextmanager
def locked(name: str) -> Iterator[None]:
    """One process at a time for each name, as in the set-up scripts."""
    (CACHE / "locks").mkdir(parents=True, exist_ok=True)
    with (CACHE / "locks" / name).open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextlib.contextmanager
def making(path: Path) -> Iterator[Path]:
    """Yields a name to write to. The file takes its place once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    new = path.with_name(f"{path.name}.{os.getpid()}.new")
    try:
        yield new
        new.replace(path)
    finally:
        new.unlink(missing_ok=True)


def prune(folder: Path, keep: int) -> None:
    """Removes all but the files that were touched last."""
    with contextlib.suppress(FileNotFoundError):
        for path in sorted(folder.iterdir(), key=os.path.getmtime)[:-keep]:
            path.unlink()
