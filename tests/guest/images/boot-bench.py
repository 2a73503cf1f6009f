# SPDX-License-Identifier: GPL-2.0-or-later
"""Time to init, against QEMU's sabrelite with the same kernel and tree."""

import resource
import statistics
import sys
import time

from images import NETWORK
from qemu_stb.places import image
from qemu_stb.qemu import Qemu

MACHINES = ["sabrelite", "stb-imx6,graft=off"]


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def boot(machine):
    """Wall and CPU seconds from the launch to the kernel's start of init."""
    args = ["-M", machine, "-m", "1G", *NETWORK,
            "-kernel", str(image() / "vmlinuz"),
            "-initrd", str(image() / "initrd"),
            "-dtb", str(image() / "debian/dtbs/imx6q-sabrelite.dtb")]
    start, cpu = time.monotonic(), children_cpu()
    with Qemu(args, uart=2) as box:
        box.expect("Run /init")
        wall = time.monotonic() - start
    return wall, children_cpu() - cpu


def main(rounds):
    runs = [[boot(machine) for machine in MACHINES] for _ in range(rounds)]
    for index, kind in enumerate(["wall", "CPU"]):
        stock, ours = (statistics.median(run[index] for run in machine)
                       for machine in zip(*runs))
        print(f"{kind} seconds to init, median of {rounds}: sabrelite "
              f"{stock:.2f}, stb-imx6 {ours:.2f}, ratio {ours / stock:.2f}")


main(int(sys.argv[1]) if sys.argv[1:] else 5)
