# SPDX-License-Identifier: GPL-2.0-or-later
"""A cached disk with Debian's armhf packages, set up by their own scripts."""

import contextlib
import dataclasses
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from . import kernel, machine, places, recipes
from .errors import BoxError, UsageError
from .plan import Plan

MAKER = places.LINUX / "make-packages"
CONFIGURER = places.LINUX / "rootfs/usr/bin/configure-packages"
NOT_INSTALLABLE = 2
SET_UP_SECONDS = 3600


def _configure(path: Path) -> None:
    recipe = recipes.make(Plan(realtime=True, cold=True), kernel.find(None))
    recipe = dataclasses.replace(recipe, shaping=[
        *recipe.shaping, *machine.disk("new-packages", 3, path, True)])
    with contextlib.closing(machine.start(recipe)) as box:
        failures = box.agent.start(
            ["configure-packages"], "/", {"PATH": "/usr/bin"}
        ).wait(SET_UP_SECONDS).check().text
    for line in failures.splitlines():
        places.say(f"Warning: this package is only partly set up: {line}")


def disk(names: Sequence[str]) -> Path | None:
    names = sorted(set(names))
    if not names:
        return None
    for name in names:
        if not re.fullmatch(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]", name):
            raise UsageError(f"'{name}' is not the name of a Debian package")
    release = (places.image() / "debian").resolve().parent.name
    path = places.CACHE / "packages" / (places.digest(
        names, release, MAKER.read_bytes(), CONFIGURER.read_bytes()) + ".img")
    with places.locked(f"packages-{path.name[:2]}"):
        if path.exists():
            return path
        places.need_tools()
        with places.making(path) as new:
            status = subprocess.call([MAKER, new, *names],
                                     stdin=subprocess.DEVNULL)
            if status:
                raise (UsageError if status == NOT_INSTALLABLE else BoxError)(
                    f"cannot install {', '.join(names)} for armhf")
            places.say("Setting them up in the guest")
            _configure(new)
    return path
