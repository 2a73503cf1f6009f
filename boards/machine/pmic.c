/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts a power chip on the bus wherever a board's tree has one. */
#include "machine.h"

/* Where NXP's boards have theirs, and most that copy them: I2C2. */
#define USUAL_BUS 1
#define USUAL_ADDRESS 0x08
#define MAX_ADDRESS 0x7f

static void pmic_add(I2CBus *bus, const char *type, uint32_t address)
{
    BusChild *child;

    QTAILQ_FOREACH (child, &BUS(bus)->children, sibling) {
        if (I2C_SLAVE(child->child)->address == address) {
            return;
        }
    }
    if (address && address <= MAX_ADDRESS) {
        i2c_slave_create_simple(bus, type, address);
    }
}

static void pmic_add_node(I2CBus *bus, const void *fdt, int node)
{
    uint32_t address = stb_tree_cell(fdt, node, "reg", 0);

    if (!fdt_node_check_compatible(fdt, node, "fsl,pfuze100")) {
        pmic_add(bus, TYPE_PFUZE100, address);
    } else if (!fdt_node_check_compatible(fdt, node, "fsl,pfuze200")) {
        pmic_add(bus, TYPE_PFUZE200, address);
    }
}

void stb_board_add_pmics(const void *fdt, const StbImx6 *imx6)
{
    if (!fdt) {
        pmic_add(imx6->i2c_bus[USUAL_BUS], TYPE_PFUZE100, USUAL_ADDRESS);
        return;
    }
    for (unsigned bus = 0; bus < IMX6_I2C_BUSES; bus++) {
        int parent = stb_tree_find_block(fdt, "fsl,imx21-i2c", IMX6_I2C(bus));
        int node;

        if (parent < 0) {
            continue;
        }
        fdt_for_each_subnode (node, fdt, parent) {
            if (stb_tree_enabled(fdt, node) &&
                !fdt_getprop(fdt, node, "stb,external", NULL)) {
                pmic_add_node(imx6->i2c_bus[bus], fdt, node);
            }
        }
    }
}
