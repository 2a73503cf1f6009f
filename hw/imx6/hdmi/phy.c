/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The PHY's own registers, behind their I2C master. They tune its PLL and its
 * drivers, so here they only hold what is written.
 */
#include "state.h"

void stb_hdmi_phy_operate(StbHdmi *s, uint8_t operation)
{
    unsigned address = s->regs[R_PHY_I2CM_ADDRESS];
    bool write = FIELD_EX8(operation, I2CM_OPERATION, WR);
    bool found =
        s->regs[R_PHY_I2CM_SLAVE] == PHY_I2C_ADDRESS && address < PHY_REGS;

    if (!write && !FIELD_EX8(operation, I2CM_OPERATION, RD)) {
        return;
    }
    if (!found) {
        hdmi_guest_error("no PHY register 0x%02x at I2C address 0x%02x",
                         address, s->regs[R_PHY_I2CM_SLAVE]);
    } else if (write) {
        s->phy[address] = lduw_be_p(&s->regs[R_PHY_I2CM_DATAO_MSB]);
    } else {
        stw_be_p(&s->regs[R_PHY_I2CM_DATAI_MSB], s->phy[address]);
    }
    stb_hdmi_i2c_finish(s, R_IH_I2CMPHY_STAT0, R_PHY_I2CM_INT, found);
}
