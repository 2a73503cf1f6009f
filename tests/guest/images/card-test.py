# SPDX-License-Identifier: GPL-2.0-or-later
"""Cards of Debian's packages, from the boot ROM through U-Boot to systemd."""

import contextlib
import re
import shutil
import subprocess

from images import BARS, NETWORK, YELLOW, YELLOW_AT
from images import drive, guest, images, tap

# Signs that a driver waited in vain for a block, or fell over one.
TROUBLE = (r"never came up|blocked for more|soft lockup|Oops|Unhandled fault"
           r"|Timeout waiting for hardware")


def make_card(tmp, parts):
    """Writes the boot loader's files at these offsets in KiB."""
    card = tmp / "card.img"
    subprocess.run(["cp", "--sparse=always", images() / "card.img", card],
                   check=True)
    with card.open("r+b") as file:
        for offset, name in parts.items():
            file.seek(offset * 1024)
            file.write((images() / "u-boot" / name).read_bytes())
    return card


@contextlib.contextmanager
def start(args, uart):
    """Shows the end of the console if the test fails."""
    # U-Boot may start the watchdog, and a busy host can miss its 128 s.
    args = [*NETWORK, "-action", "watchdog=none", *args]
    with guest.Qemu(args, uart=uart) as box:
        try:
            yield box
        except Exception:
            tap.note(box.console[-3000:])
            raise


def stop_u_boot(box):
    """Returns U-Boot's numbers for the slots."""
    banner = box.expect("MMC: .*?Hit any key")[0]
    box.send(" ")
    box.expect("=> ")
    return re.findall(r"FSL_SDHC: (\d)", banner)


def converse(box, line, end):
    """Sends a line. Returns what is printed before the end, and its match."""
    start = len(box.console)
    box.send(line + "\n")
    match = box.expect(end)
    return box.console[start:match.start()], match


def u_boot(box, command):
    return converse(box, command, "\n=> ")[0]


def shell(box, command):
    output, match = converse(box, f"{command}; echo '<<'$?'>>'", r"<<(\d+)>>")
    assert match[1] == "0", f"{command}: {output}"
    return output


def log_in(box):
    box.expect("debian login: ")
    box.send("root\n")
    box.expect(r"root@debian:\S*# ")
    shell(box, "stty -echo; dmesg -n 1; udevadm settle -t 900")
    tap.equal(re.findall(TROUBLE, shell(box, "dmesg")), [])


def test_cubox_untouched(tmp):
    card = make_card(tmp, {1: "mx6cuboxi/SPL", 69: "mx6cuboxi/u-boot.img"})
    size = card.stat().st_size
    with start(["-M", "stb-imx6,board=all,sd-slot=2", *drive(card)],
               uart=1) as box:
        stop_u_boot(box)
        box.send("reset\n")
        banner = box.expect("U-Boot SPL.*?Hit any key")[0]
        assert "Cubox-i" in banner and re.search("DRAM: +1 GiB", banner)
        log_in(box)
        shell(box, "until ip -4 address | grep -q 10.0.2.15; do sleep 1; done")
        found = shell(box, "modprobe i2c-dev; i2cdetect -y -r 2 | cut -c 4-")
        tap.equal(re.findall(r" ([0-9a-f]{2})\b", found),
                  ["20", "48", "4a", "4b", "4c", "4d"])
        box.send("poweroff\n")
        box.expect("reboot: (System halted|Power)")
        tap.equal(box.process.wait(box.patience), 0)
    tap.equal(card.stat().st_size, size)


def make_extras(tmp):
    """A second card with our module, our nodes and the capture's set-up."""
    folder = tmp / "extras"
    shutil.copytree(guest.ROOT / "boards/linux/rootfs/usr/bin", folder)
    shutil.copy(guest.image() / "driver/max9526.ko", folder)
    shutil.copy(guest.BUILD / "boards/max9598.scr", folder)
    subprocess.run(["/sbin/mke2fs", "-q", "-t", "ext2", "-L", "extras", "-d",
                    folder, tmp / "extras.img", "3M"], check=True,
                   stdout=subprocess.DEVNULL)
    return tmp / "extras.img"


def test_sabre_lite_with_our_nodes(tmp):
    card = make_card(tmp, {1: "mx6qsabrelite/u-boot-dtb.imx"})
    manual = (guest.ROOT / "docs/images.md").read_text()
    commands = re.findall(r"^=> (.*)", manual.partition("### In U-Boot")[2],
                          re.MULTILINE)
    with start(["-M", "stb-imx6,board=max9598", *BARS, *drive(card),
                *drive(make_extras(tmp))], uart=2) as box:
        slots = stop_u_boot(box)
        for command in commands[:-1]:
            command = re.sub(r"(?<=mmc )\d", lambda n: slots[int(n[0])],
                             command)
            reply = u_boot(box, command)
            assert not re.search("FDT_ERR|Unknown|Failed", reply), reply
        # The GPU and VPU are probed only if their power domain comes in time.
        u_boot(box, "setenv bootargs $bootargs cryptomgr.notests "
               "deferred_probe_timeout=3600")
        box.send(commands[-1] + "\n")
        log_in(box)
        assert "deferred probe timeout" not in box.console
        shell(box, "mkdir -p /mnt /tmp/bin && mount -L extras /mnt && "
              "/bin/busybox --install -s /tmp/bin && PATH=$PATH:/mnt:/tmp/bin")
        shell(box, "modprobe -a $(modinfo -F depends /mnt/max9526.ko | "
              "tr , ' ') && insmod /mnt/max9526.ko && udevadm settle -t 900")
        shell(box, "capture-setup && capture 1 >/tmp/frame")
        assert YELLOW in shell(box, f"od -tx1 -j{YELLOW_AT} -N4 /tmp/frame")
        box.send("reboot\n")
        box.expect("reboot: Restarting system.*Board: SABRE Lite")
        if slots[0] != "0":
            stop_u_boot(box)
            box.send(re.search("Type `(.*?)`", manual)[1] + "\n")
        box.expect("imx6q-sabrelite.dtb.*Starting kernel")


tap.main(globals())
