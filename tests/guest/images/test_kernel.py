# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's kernel with other boards' trees, its installer and its drivers."""

import pytest

from images import NETWORK, YELLOW, YELLOW_AT, images
from qemu_stb import PoweredOff
from qemu_stb.qemu import Qemu, options


@pytest.mark.parametrize("name",
                         ["sabrelite", "cubox-i", "tbs2910", "apalis-eval"])
def test_tree_captures_and_powers_off(stb, name):
    box = stb.boot(dtb=f"imx6q-{name}.dtb", cold=True,
                   sources=[("cvbs1", {"pattern": "bars75"})])
    frame = box.run("modprobe gpio-mxc; sleep 1; "
                    "capture-setup >&2 && capture 1").stdout
    assert frame[YELLOW_AT:][:4].hex(" ") == YELLOW
    assert "never came up" not in box.console
    with pytest.raises(PoweredOff):
        box.run("poweroff -f")


def test_installer():
    installer = images() / "installer"
    with Qemu(["-M", "stb-imx6", *NETWORK,
               "-kernel", str(installer / "vmlinuz"),
               "-initrd", str(installer / "initrd.gz"),
               "-append", "cryptomgr.notests"]) as box:
        box.patience = 1500
        box.expect("Select a language")


def test_peripherals(stb, tmp_path):
    stick = tmp_path / "stick.img"
    stick.write_bytes(b"from the stick".ljust(1 << 20))
    box = stb.boot(realtime=True, append="earlycon", qemu=[
        "-smp", "4", *NETWORK, "-device", "usb-kbd,bus=usb-bus.0",
        "-drive", options("if=none,id=stick,format=raw", file=stick),
        "-device", "usb-storage,bus=usb-bus.1,drive=stick"])

    def run(command):
        return box.run(command, timeout=900)

    assert run("nproc").text == "4\n"
    run("modprobe -a fec imx2_wdt phy-mxs-usb ci_hdrc_imx usb-storage sd_mod "
        "usbhid hid-generic evdev")

    run("ip link set eth0 up")
    assert "lease of 10.0.2.15" in run("udhcpc -q -s /usr/bin/true 2>&1").text

    run("until [ -b /dev/sda -a -c /dev/input/event0 ]; do sleep 1; done")
    assert run("head -c 14 /dev/sda").text == "from the stick"

    reader = box.start("exec 3</dev/input/event0; echo open >&2; "
                       "dd bs=16 count=2 <&3 | od -An -td2 -j24")
    box.wait_until(lambda: reader.stderr, timeout=900)
    box.qemu.qmp("send-key", keys=[{"type": "qcode", "data": "a"}])
    box.wait_until(lambda: reader.status is not None, timeout=900)
    # After the scan code comes EV_KEY, KEY_A, pressed.
    assert reader.stdout.split() == [b"1", b"30", b"1", b"0"]

    run("watchdog -T 2 -t 1000 /dev/watchdog")
    box.wait_until(lambda: box.qemu.events["WATCHDOG"], timeout=900)
