# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's kernel with other boards' trees, its installer and its drivers."""

from images import BARS, NETWORK, YELLOW, YELLOW_AT
from images import debian_tree, guest, images, tap


def check_tree(name, uart):
    job = (f"capture-setup && capture 1 >frame && "
           f"od -tx1 -j{YELLOW_AT} -N4 frame")
    with guest.Guest("-dtb", str(debian_tree(name)), *BARS, uart=uart,
                     job="modprobe gpio-mxc; sleep 1; " + job) as box:
        output = box.wait_for_job()
        assert YELLOW in output, output
        assert "never came up" not in box.console
        box.expect("stb# ")
        box.send("poweroff -f\n")
        tap.equal(box.process.wait(box.patience), 0)


def test_sabrelite():
    check_tree("sabrelite", 2)


def test_cubox_i():
    check_tree("cubox-i", 1)


def test_tbs2910():
    check_tree("tbs2910", 1)


def test_apalis_eval():
    check_tree("apalis-eval", 1)


def test_installer():
    installer = images() / "installer"
    with guest.Qemu(["-M", "stb-imx6", *NETWORK,
                     "-kernel", str(installer / "vmlinuz"),
                     "-initrd", str(installer / "initrd.gz"),
                     "-append", "cryptomgr.notests"]) as box:
        box.expect("Select a language")


def test_peripherals(tmp):
    stick = tmp / "stick.img"
    stick.write_bytes(b"from the stick".ljust(1 << 20))
    with guest.Guest(
            "-smp", "4", *NETWORK, "-device", "usb-kbd,bus=usb-bus.0",
            "-drive", guest.options("if=none,id=stick,format=raw", file=stick),
            "-device", "usb-storage,bus=usb-bus.1,drive=stick",
            realtime=True) as box:
        box.wait_for_job()
        tap.equal(box.run("nproc").strip(), "4")
        box.run("modprobe -a fec imx2_wdt phy-mxs-usb ci_hdrc_imx usb-storage "
                "sd_mod usbhid hid-generic evdev")

        box.run("ip link set eth0 up")
        assert "lease of 10.0.2.15" in box.run("udhcpc -q -s /usr/bin/true")

        box.run("until [ -b /dev/sda -a -c /dev/input/event0 ]; "
                "do sleep 1; done")
        tap.equal(box.run("head -c 14 /dev/sda"), "from the stick")

        box.run("exec 3</dev/input/event0")
        box.qmp("send-key", keys=[{"type": "qcode", "data": "a"}])
        # After the scan code comes EV_KEY, KEY_A, pressed.
        events = box.run("dd bs=16 count=2 <&3 2>/dev/null | od -An -td2 -j24")
        tap.equal(events.split(), ["1", "30", "1", "0"])

        box.send("watchdog -T 2 -t 1000 /dev/watchdog\n")
        box.expect("Booting Linux")


tap.main(globals())
