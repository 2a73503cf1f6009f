# SPDX-License-Identifier: GPL-2.0-or-later
"""One to four CPUs, poweroff and reboot, on the host's own clock."""

import bench
from qemu_stb.job import Job


def check_life(cpus, reboots=0):
    with Job("-smp", str(cpus), job="nproc", append="quiet",
             realtime=True) as box:
        for command in ["reboot"] * reboots + ["poweroff"]:
            assert box.wait_for_job() == f"{cpus}\n"
            box.expect("stb# ")
            box.send(command + "\n")
        box.expect("reboot: Power down")
        assert box.process.wait(box.patience) == 0


def test_1_cpu():
    check_life(1)


def test_2_cpus_and_reboot():
    check_life(2, reboots=1)


def test_3_cpus():
    check_life(3)


def test_4_cpus():
    check_life(4)


if __name__ == "__main__":
    bench.main(__file__)
