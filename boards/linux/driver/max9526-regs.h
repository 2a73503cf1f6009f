/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Registers of the Maxim MAX9526, under the names of its datasheet. */

#ifndef MAX9526_REGS_H
#define MAX9526_REGS_H

#include <linux/bits.h>

/* CTHR stays set, and HLOCK stays clear, until the register is read. */
#define MAX9526_STATUS0 0x00
#define MAX9526_VID1 BIT(7)
#define MAX9526_VID2 BIT(6)
#define MAX9526_CTHR BIT(4)
#define MAX9526_HLOCK BIT(2)

#define MAX9526_STATUS1 0x01
#define MAX9526_L525 BIT(6)
#define MAX9526_ACP BIT(0)

/* A set bit enables the interrupt of the same bit in the status register. */
#define MAX9526_IRQ_MASK0 0x02
#define MAX9526_IRQ_MASK1 0x03

#define MAX9526_CONTROL 0x04
#define MAX9526_STDSEL GENMASK(7, 5)
#define MAX9526_STDSEL_PAL 0
#define MAX9526_STDSEL_PAL_NC 1
#define MAX9526_STDSEL_NTSC_M 2
#define MAX9526_STDSEL_PAL_M 3
#define MAX9526_STDSEL_NTSC_443 5
#define MAX9526_STDSEL_NTSC_J 6
#define MAX9526_STDSEL_PAL_60 7
#define MAX9526_SHDN BIT(3)
#define MAX9526_RESET BIT(2)

#define MAX9526_CONTRAST 0x05
#define MAX9526_CONTRAST_DEFAULT 0x80

#define MAX9526_BRIGHTNESS 0x06

#define MAX9526_HUE 0x07
#define MAX9526_HUE_ZERO 0x80

#define MAX9526_SATURATION 0x08
#define MAX9526_SATURATION_DEFAULT 0x88

#define MAX9526_INPUT 0x09
#define MAX9526_AUTOSEL BIT(7)
#define MAX9526_INSEL BIT(6)
#define MAX9526_D_CLMP_DIS BIT(1)

/* CRAGC and ADAGC turn their loops off. */
#define MAX9526_GAIN 0x0a
#define MAX9526_CRAGC BIT(7)
#define MAX9526_ADAGC BIT(4)
#define MAX9526_AGCGAIN GENMASK(3, 0)

#define MAX9526_COLOR_KILL 0x0b
#define MAX9526_BW BIT(7)
#define MAX9526_CRKDIS BIT(6)

#define MAX9526_TEST_SIGNAL 0x0c
#define MAX9526_TGENAB BIT(5)
#define MAX9526_TGTIM BIT(4)
#define MAX9526_CBAR GENMASK(1, 0)
#define MAX9526_CBAR_BLUE 1

#define MAX9526_OUTPUT 0x0d
#define MAX9526_LLC_INV BIT(5)
#define MAX9526_SEL_54MHZ BIT(4)
#define MAX9526_XTAL_DIS BIT(3)
#define MAX9526_DATAZ BIT(1)
#define MAX9526_LLCZ BIT(0)

#define MAX9526_MISC 0x0f
#define MAX9526_MISC_STATIC_MASK (BIT(7) | BIT(6) | BIT(4))
#define MAX9526_MISC_STATIC BIT(4)

#endif
