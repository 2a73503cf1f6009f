/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "i2c-master.h"

#define I2C3 0x021a8000
#define I2CR (I2C3 + 0x08)
#define I2SR (I2C3 + 0x0c)
#define I2DR (I2C3 + 0x10)

#define I2CR_IEN 0x80
#define I2CR_MSTA 0x20
#define I2CR_MTX 0x10
#define I2CR_TXAK 0x08
#define I2CR_RSTA 0x04
#define I2SR_IAL 0x10
#define I2SR_IIF 0x02
#define I2SR_RXAK 0x01

bool i2c_master_send(QTestState *qts, uint8_t byte)
{
    qtest_writeb(qts, I2SR, 0);
    qtest_writeb(qts, I2DR, byte);
    return (qtest_readb(qts, I2SR) & (I2SR_IAL | I2SR_IIF | I2SR_RXAK)) ==
           I2SR_IIF;
}

bool i2c_master_start(QTestState *qts, uint8_t address, bool read)
{
    uint8_t control = I2CR_IEN | I2CR_MSTA | I2CR_MTX;

    if (qtest_readb(qts, I2CR) & I2CR_MSTA) {
        control |= I2CR_RSTA;
    } else {
        qtest_writeb(qts, I2CR, I2CR_IEN);
    }
    qtest_writeb(qts, I2CR, control);
    return i2c_master_send(qts, address << 1 | read);
}

/* Each read of I2DR in receive mode returns one byte and clocks in the next. */
void i2c_master_receive(QTestState *qts, uint8_t *bytes, size_t count)
{
    const uint8_t control = I2CR_IEN | I2CR_MSTA;

    for (size_t i = 0; i < count; i++) {
        uint8_t previous;

        qtest_writeb(qts, I2CR, control | (i == count - 1 ? I2CR_TXAK : 0));
        previous = qtest_readb(qts, I2DR);
        if (i > 0) {
            bytes[i - 1] = previous;
        }
    }
    qtest_writeb(qts, I2CR, control | I2CR_MTX);
    bytes[count - 1] = qtest_readb(qts, I2DR);
}

void i2c_master_stop(QTestState *qts)
{
    qtest_writeb(qts, I2CR, I2CR_IEN);
}

void i2c_master_set(QTestState *qts, uint8_t address, uint8_t reg,
                    uint8_t value)
{
    g_assert_true(i2c_master_start(qts, address, false));
    g_assert_true(i2c_master_send(qts, reg));
    g_assert_true(i2c_master_send(qts, value));
    i2c_master_stop(qts);
}

uint8_t i2c_master_get(QTestState *qts, uint8_t address, uint8_t reg)
{
    uint8_t value;

    g_assert_true(i2c_master_start(qts, address, false));
    g_assert_true(i2c_master_send(qts, reg));
    g_assert_true(i2c_master_start(qts, address, true));
    i2c_master_receive(qts, &value, 1);
    i2c_master_stop(qts);
    return value;
}
