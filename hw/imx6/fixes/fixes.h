/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each of these corrects one kind of QEMU's blocks. */
#ifndef STB_FIXES_H
#define STB_FIXES_H

#include "stb/imx6.h"

void stb_anatop_correct(void);
void stb_ehci_guard(const StbImx6 *imx6);
void stb_enet_guard(const StbImx6 *imx6);
void stb_epit_guard(const StbImx6 *imx6);
void stb_flash_correct(const StbImx6 *imx6);
void stb_gpio_correct(const StbImx6 *imx6);
void stb_private_timer_correct(void);
void stb_scu_correct(void);
void stb_sd_card_correct(void);
void stb_src_correct(const StbImx6 *imx6);
void stb_usdhc_correct(const StbImx6 *imx6);

#endif
