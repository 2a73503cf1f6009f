# SPDX-License-Identifier: GPL-2.0-or-later
"""Linux that runs one job at the end of its boot.

No virtio device is involved, so QEMU can record the run and replay it. The job
hands its results over in RAM: see boards/linux/tools/spool.c.
"""

import struct
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from .clock import icount_options
from .errors import BoxError
from .places import image
from .qemu import Qemu, options

MIB = 1 << 20
RAM_BASE = 0x10000000
LINUX_RAM = 256 * MIB
SPOOL_BASE = RAM_BASE + LINUX_RAM
SPOOL_HEADER = 4096


class Job(Qemu):
    """The job is a shell command without double quotes.

    Unless realtime is set, the guest's clock counts instructions and skips
    idle time: no load on the host drops a frame, and a job gives the same
    result in every run.
    """

    def __init__(self, *args: str, board: str = "max9526", job: str = "",
                 append: str = "", spool: int = 256 * MIB,
                 realtime: bool = False, icount: str = "",
                 log: BinaryIO | None = None, uart: int = 1,
                 pass_fds: Sequence[int] = (),
                 echo_errors: bool = False) -> None:
        spool_mib = (SPOOL_HEADER + spool) // MIB + 1
        super().__init__(
            ["-M", options("stb-imx6", board=board),
             "-m", str(LINUX_RAM // MIB + spool_mib),
             "-kernel", str(image() / "uImage"),
             "-initrd", str(image() / "initrd"),
             "-append", f"console=ttymxc{uart - 1} mem={LINUX_RAM // MIB}M "
             "cma=64M cryptomgr.notests "
             f"spool={SPOOL_BASE:#x},{spool_mib * MIB:#x} {append}"
             + (job and f' -- "{job}"'),
             *([] if realtime else icount_options(more=icount)), *args],
            log=log, uart=uart, pass_fds=pass_fds, echo_errors=echo_errors)

    def wait_for_job(self) -> str:
        """Waits for the boot and the job, and returns the job's output."""
        match = self.expect(r"init: ready\n(.*?)init: status (\d+)\n"
                            r"|(Kernel panic[^\n]*)\n")
        if match[3] or match[2] != "0":
            last = (match[3] or match[1]).strip().rpartition("\n")[2]
            raise BoxError(f"the guest failed: {last}")
        return match[1]

    def spooled_size(self) -> int:
        return int(struct.unpack("<I", self.memory(SPOOL_BASE, 4))[0])

    def spooled(self, size: int = 16 * MIB) -> Iterator[bytes]:
        """What the guest last piped to "spool", in pieces of this size."""
        total = self.spooled_size()
        for offset in range(0, total, size):
            yield self.memory(SPOOL_BASE + SPOOL_HEADER + offset,
                              min(size, total - offset))
