/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Kbuild includes this before Linux 6.3, where probe() had two arguments. */
#include <linux/i2c.h>

#define probe probe_new
