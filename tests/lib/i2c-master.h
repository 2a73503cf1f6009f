/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Drives the i.MX I2C controller that the chips are on, over qtest. */
#ifndef STB_I2C_MASTER_H
#define STB_I2C_MASTER_H

#include "stb/compat.h"
#include "libqtest.h"

/* A START, or a repeated START within a transfer. True if acknowledged. */
bool i2c_master_start(QTestState *qts, uint8_t address, bool read);
/* True if acknowledged. */
bool i2c_master_send(QTestState *qts, uint8_t byte);
/* Reads count bytes, at least one, and keeps the bus. */
void i2c_master_receive(QTestState *qts, uint8_t *bytes, size_t count);
void i2c_master_stop(QTestState *qts);

/* Whole SMBus transfers, which must be acknowledged. */
void i2c_master_set(QTestState *qts, uint8_t address, uint8_t reg,
                    uint8_t value);
uint8_t i2c_master_get(QTestState *qts, uint8_t address, uint8_t reg);

#endif
