# SPDX-License-Identifier: GPL-2.0-or-later
# U-Boot's script on the survey's card. It starts the tree that U-Boot names.
setenv bootargs earlycon quiet cryptomgr.notests
test -z "${console}" || setenv bootargs ${bootargs} console=${console}
test -n "${fdtfile}" || setenv fdtfile ${fdt_file}
setenv card ${devtype} ${devnum}:${distro_bootpart}
load ${card} ${fdt_addr_r} dtbs/${fdtfile} || setenv fdt_addr_r ${fdtcontroladdr}
load ${card} ${kernel_addr_r} vmlinuz
load ${card} ${ramdisk_addr_r} initrd
bootz ${kernel_addr_r} ${ramdisk_addr_r}:${filesize} ${fdt_addr_r}
