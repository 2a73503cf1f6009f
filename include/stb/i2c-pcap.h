/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A pcap file of I2C messages, in the link type of Linux (209). */
#ifndef STB_I2C_PCAP_H
#define STB_I2C_PCAP_H

#include "stb/compat.h"

typedef struct StbI2cPcap StbI2cPcap;

/* Refuses to replace a file that is not a capture. It lasts until QEMU ends. */
StbI2cPcap *stb_i2c_pcap_open(const char *path, Error **errp);

/* The next byte of a bus's message, whose first is the address and direction.
 */
void stb_i2c_pcap_byte(StbI2cPcap *pcap, unsigned bus, uint8_t byte);

/* Ends the message, if any: at a STOP or a repeated START. */
void stb_i2c_pcap_end(StbI2cPcap *pcap, unsigned bus);

#endif
