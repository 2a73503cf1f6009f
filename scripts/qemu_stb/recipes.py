# SPDX-License-Identifier: GPL-2.0-or-later
"""Turns a plan into QEMU's options."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from . import places
from .clock import icount_options
from .errors import UsageError
from .kernel import Kernel, console_uart, find_tree
from .machine import Recipe, disk
from .modules import Module
from .plan import Plan
from .qemu import device, options

# Of the user's options, these leave the boot as it is, and these change it in
# a way that their text tells. Any other makes the run a cold one.
PASSING = {"-d", "-D", "-trace", "-msg", "-name", "-audiodev", "-pidfile"}
SHAPING = {"-m", "-smp"}
SCREENS = {"-display", "-vnc", "-spice"}
# QEMU touches all of the RAM as it loads a snapshot, so less starts sooner.
SMALL_RAM = "384M"
# A boot loader spins through its delays, so a card's CPU is a slower one.
CARD_SHIFT = 3


def has_screen(plan: Plan) -> bool:
    """QEMU gives a window only to a monitor that is there at its start."""
    return bool(SCREENS & set(plan.qemu))


def cable_id(kind: str, connector: str) -> str:
    return re.sub(r"[^\w.-]", "_", f"{kind}-{connector}")


def replaced(modules: Sequence[Module]) -> list[str]:
    """Those that our init would load, and whose place the user's take."""
    init = (places.LINUX / "rootfs/init").read_text().split()
    return sorted({name for module in modules for name in module.replaces
                   if name in init or name + ";" in init})


def _sort_options(given: Sequence[str]) -> tuple[list[str], list[str], bool]:
    """Those that shape the boot, the rest, and whether all are known."""
    pairs = list(zip(given[::2], given[1::2]))
    if len(given) % 2 or {name for name, _ in pairs} - PASSING - SHAPING:
        return list(given), [], False
    return ([word for pair in pairs if pair[0] in SHAPING for word in pair],
            [word for pair in pairs if pair[0] in PASSING for word in pair],
            True)


def make(plan: Plan, kernel: Kernel | None, skip: Sequence[str] = (),
         packages: Path | None = None) -> Recipe:
    """The guest leaves out the modules in "skip"."""
    board, files = os.fspath(plan.board), []
    if "/" in board or "." in board:
        files.append(places.check_readable(board))
        board = str(files[0])
    shaping = ["-M", options("stb-imx6", board=board)]
    if any(connector == "hdmi" for connector, _ in plan.monitors):
        shaping += ["-M", "hdmi=on"]
    if not {"-nic", "-netdev", "-net"} & set(plan.qemu):
        shaping += ["-nic", "user" if plan.network else "none"]
    if not plan.realtime:
        shaping += icount_options(CARD_SHIFT if plan.card else 1)

    tree, uart = None, 1
    if plan.dtb is not None:
        files.append(tree := find_tree(plan.dtb))
        shaping += ["-dtb", str(tree)]
    if kernel:
        uart = console_uart(tree, plan.append)
        files.append(kernel.image)
        shaping += ["-kernel", str(kernel.image)]
    elif tree or plan.append:
        raise UsageError("a card's boot loader brings its own tree and "
                         "command line; give a kernel too")
    append = f"console=ttymxc{uart - 1} cryptomgr.notests"
    if plan.card is not None:
        shaping += ["-drive", options("if=sd,format=raw,snapshot=on",
                                      file=places.check_readable(plan.card))]
    elif kernel:
        modules = (places.image() / "modules.img").resolve()
        files += [initrd := kernel.initrd(), modules]
        shaping += ["-M", "virtio=on", "-initrd", str(initrd),
                    *([] if kernel.own else disk("modules", 2, modules))]
        if not packages and not kernel.own:
            shaping += ["-m", SMALL_RAM]
        append += " cma=128M stb_agent=1 stb_skip=" + ",".join(skip)
    if kernel:
        shaping += ["-append", f"{append} {plan.append}"]
    if packages:
        files.append(packages)
        shaping += disk("packages", 3, packages)
    if has_screen(plan):
        for connector, properties in plan.monitors:
            named = dict(properties, bus=connector)
            named.setdefault("id", cable_id("monitor", connector))
            shaping += device("av-monitor", **named)

    more, passing, known = _sort_options(plan.qemu)
    return Recipe(
        shaping + more, files, passing, uart,
        None if plan.folder is None else places.check_readable(
            plan.folder, folder=True).resolve(),
        our_linux=plan.card is None, realtime=plan.realtime,
        cacheable=known and not plan.cold and plan.card is None,
        console=plan.console)
