/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * NXP's capture driver follows no links. It pairs with a decoder by the numbers
 * of the IPU and the CSI, and the decoder's driver wants a clock and pins.
 */
#include "vendor.h"
#include "stb/imx6-map.h"

#define CAPTURE "fsl,imx6q-v4l2-capture"
#define DECODER "maxim,max9526"
#define CLOCK_CKO2 200
#define CLOCK_HZ 24000000

/* The IPU's port that the decoder feeds, or a negative number. */
static int vendor_find_port(const void *fdt, int decoder)
{
    int depth = 0;

    for (int node = fdt_next_node(fdt, decoder, &depth); node >= 0 && depth > 0;
         node = fdt_next_node(fdt, node, &depth)) {
        int remote = fdt_node_offset_by_phandle(
            fdt, stb_tree_cell(fdt, node, "remote-endpoint", 0));
        int port = fdt_parent_offset(fdt, remote);

        if (!fdt_node_check_compatible(fdt, fdt_parent_offset(fdt, port),
                                       "fsl,imx6q-ipu")) {
            return port;
        }
    }
    return -1;
}

static int vendor_adapt_decoder(void *fdt, int decoder, int port)
{
    uint32_t ipu = stb_tree_cell(fdt, fdt_parent_offset(fdt, port), "reg", 0);
    int ccm = stb_tree_find_block(fdt, "fsl,imx6q-ccm", IMX6_CCM);
    const struct {
        const char *name;
        uint32_t value;
    } cells[] = {
        { "ipu_id", ipu == IMX6_IPU2 },
        { "csi_id", stb_tree_cell(fdt, port, "reg", 0) },
        { "mclk", CLOCK_HZ },
        { "mclk_source", 0 },
        { "clocks", fdt_get_phandle(fdt, ccm) },
    };
    int status = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(cells) && !status; i++) {
        status = fdt_setprop_u32(fdt, decoder, cells[i].name, cells[i].value);
    }
    status = status ?: fdt_appendprop_u32(fdt, decoder, "clocks", CLOCK_CKO2);
    status =
        status ?: fdt_setprop_string(fdt, decoder, "clock-names", "csi_mclk");
    status =
        status ?: fdt_setprop_string(fdt, decoder, "pinctrl-names", "default");
    return status ?: fdt_setprop_empty(fdt, decoder, "pinctrl-0");
}

int stb_vendor_adapt(void *fdt)
{
    int status = 0;
    int node = -1;

    if (fdt_node_offset_by_compatible(fdt, -1, CAPTURE) < 0) {
        return 0;
    }
    while (!status &&
           (node = fdt_node_offset_by_compatible(fdt, node, DECODER)) >= 0) {
        int port = vendor_find_port(fdt, node);

        if (port >= 0 && !fdt_getprop(fdt, node, "csi_id", NULL)) {
            status = vendor_adapt_decoder(fdt, node, port);
        }
    }
    return status;
}
