/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Kbuild includes this in a cross build. Debian's modpost measures device
 * tables with the host's pointer size and refuses those of a 32-bit target,
 * so the aliases that it would derive from them are spelt out.
 */
#include <linux/module.h>

#undef MODULE_DEVICE_TABLE
#define MODULE_DEVICE_TABLE(type, name)

MODULE_ALIAS("of:N*T*Cmaxim,max9526");
MODULE_ALIAS("i2c:max9526");
