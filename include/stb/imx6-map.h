/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Addresses and GIC interrupts of the i.MX6 Quad. */
#ifndef STB_IMX6_MAP_H
#define STB_IMX6_MAP_H

#define IMX6_RAM 0x10000000
#define IMX6_RAM_MAX_SIZE 0xf0000000

#define IMX6_I2C_BUSES 3
#define IMX6_I2C(index) (0x021a0000 + (index)*0x4000)
#define IMX6_I2C_SPI(index) (36 + (index))

#define IMX6_SNVS 0x020cc000
#define IMX6_SNVS_SPI 19

#define IMX6_IPU1 0x02400000
#define IMX6_IPU1_SYNC_SPI 6
#define IMX6_IPU1_ERROR_SPI 5
#define IMX6_IPU_CSIS 2

/* Pins 7 to 0 of GPIO1 have a line each to the GIC. */
#define IMX6_FIRST_PIN_SPI 58
#define IMX6_LAST_PIN_SPI 65

#endif
