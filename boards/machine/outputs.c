/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "outputs.h"
#include "qemu/error-report.h"
#include "stb/display.h"

#define MAX_PATH 512
#define IPU_SIZE 0x400000
#define IPU_DI0_PORT 2
#define LEVEL_HIGH 4
#define SRC_RESET_IPU2 4

/* Numbers of the binding "fsl,imx6q-ccm". */
enum {
    CLOCK_PLL3_PFD1_540M = 8,
    CLOCK_IPU1_SEL = 31,
    CLOCK_HDMI_IAHB = 123,
    CLOCK_HDMI_ISFR = 124,
    CLOCK_IPU2 = 133,
    CLOCK_IPU2_DI0 = 134,
    CLOCK_IPU2_DI1 = 137,
};

static bool outputs_name_is_free(const StbBoard *board, const char *name)
{
    for (unsigned i = 0; i < board->connector_count; i++) {
        if (!strcmp(board->connectors[i].name, name)) {
            return false;
        }
    }
    return true;
}

void stb_outputs_add_connectors(const StbBoard *board, DeviceState *panel)
{
    static const char *const lvds[] = { "lvds0", "lvds1" };

    for (unsigned i = ARRAY_SIZE(lvds); i-- > 0;) {
        if (outputs_name_is_free(board, lvds[i])) {
            stb_lvds_connector_new(panel, lvds[i], i);
        }
    }
    if (outputs_name_is_free(board, "hdmi")) {
        stb_hdmi_connector_new(panel, "hdmi");
    }
}

/* Caller frees. NULL if there is no such node. */
static char *outputs_path(const void *fdt, int node)
{
    char path[MAX_PATH];

    return fdt_get_path(fdt, node, path, sizeof(path)) ? NULL : g_strdup(path);
}

static uint32_t outputs_phandle(void *fdt, const char *path)
{
    uint32_t phandle = fdt_get_phandle(fdt, fdt_path_offset(fdt, path));

    if (!phandle) {
        fdt_generate_phandle(fdt, &phandle);
        qemu_fdt_setprop_cell(fdt, path, "phandle", phandle);
    }
    return phandle;
}

static uint32_t outputs_need(void *fdt, const char *compatible)
{
    g_autofree char *path =
        outputs_path(fdt, fdt_node_offset_by_compatible(fdt, -1, compatible));

    if (!path) {
        error_report("hdmi: the board's tree has no '%s' node; include "
                     "stb.dtsi",
                     compatible);
        exit(1);
    }
    return outputs_phandle(fdt, path);
}

static void outputs_add_port(void *fdt, const char *parent, const char *port)
{
    g_autofree char *endpoint = g_strconcat(port, "/endpoint", NULL);

    qemu_fdt_add_path(fdt, endpoint);
    qemu_fdt_setprop_cell(fdt, parent, "#address-cells", 1);
    qemu_fdt_setprop_cell(fdt, parent, "#size-cells", 0);
    /* IPU2's DI0 is the third input of HDMI, as DI0 is an IPU's third port. */
    qemu_fdt_setprop_cell(fdt, port, "reg", IPU_DI0_PORT);
}

/* HDMI gets IPU2, so that it has an overlay plane, as the TV encoder has. */
static void outputs_describe_ipu2(void *fdt, const char *path, uint32_t clocks)
{
    static const char names[] = "bus\0di0\0di1";
    uint32_t resets = outputs_need(fdt, "fsl,imx6q-src");

    qemu_fdt_add_path(fdt, path);
    qemu_fdt_setprop_string(fdt, path, "compatible", "fsl,imx6q-ipu");
    qemu_fdt_setprop_cells(fdt, path, "reg", IMX6_IPU2, IPU_SIZE);
    qemu_fdt_setprop_cells(fdt, path, "interrupts", 0, IMX6_IPU2_SYNC_SPI,
                           LEVEL_HIGH, 0, IMX6_IPU2_ERROR_SPI, LEVEL_HIGH);
    qemu_fdt_setprop_cells(fdt, path, "clocks", clocks, CLOCK_IPU2, clocks,
                           CLOCK_IPU2_DI0, clocks, CLOCK_IPU2_DI1);
    qemu_fdt_setprop(fdt, path, "clock-names", names, sizeof(names));
    qemu_fdt_setprop_cells(fdt, path, "resets", resets, SRC_RESET_IPU2);
    qemu_fdt_add_path(fdt, "/aliases");
    qemu_fdt_setprop_string(fdt, "/aliases", "ipu1", path);
}

static void outputs_describe_transmitter(void *fdt, const char *path,
                                         uint32_t clocks)
{
    static const char names[] = "iahb\0isfr";
    uint32_t gpr = outputs_need(fdt, "fsl,imx6q-iomuxc-gpr");

    qemu_fdt_add_path(fdt, path);
    qemu_fdt_setprop_string(fdt, path, "compatible", "fsl,imx6q-hdmi");
    qemu_fdt_setprop_cells(fdt, path, "reg", IMX6_HDMI, IMX6_HDMI_SIZE);
    qemu_fdt_setprop_cells(fdt, path, "interrupts", 0, IMX6_HDMI_SPI,
                           LEVEL_HIGH);
    qemu_fdt_setprop_cell(fdt, path, "gpr", gpr);
    qemu_fdt_setprop_cells(fdt, path, "clocks", clocks, CLOCK_HDMI_IAHB, clocks,
                           CLOCK_HDMI_ISFR);
    qemu_fdt_setprop(fdt, path, "clock-names", names, sizeof(names));
}

/* With IPU1 at 270 MHz, Linux divides that for the encoder's 27 MHz. */
void stb_outputs_separate_clocks(void *fdt)
{
    int hdmi = stb_tree_find_block(fdt, "fsl,imx6q-hdmi", IMX6_HDMI);
    int ipu = stb_tree_find_block(fdt, "fsl,imx6q-ipu", IMX6_IPU1);
    g_autofree char *path = outputs_path(fdt, ipu);
    uint32_t clocks = path ? stb_tree_cell(fdt, ipu, "clocks", 0) : 0;

    if (clocks && hdmi >= 0 && stb_tree_enabled(fdt, hdmi) &&
        fdt_node_offset_by_compatible(fdt, -1, "stb,tv-encoder") >= 0 &&
        !fdt_getprop(fdt, ipu, "assigned-clocks", NULL)) {
        qemu_fdt_setprop_cells(fdt, path, "assigned-clocks", clocks,
                               CLOCK_IPU1_SEL);
        qemu_fdt_setprop_cells(fdt, path, "assigned-clock-parents", clocks,
                               CLOCK_PLL3_PFD1_540M);
    }
}

static void outputs_join_subsystem(void *fdt, uint32_t port)
{
    static const char compatible[] = "fsl,imx-display-subsystem";

    if (fdt_node_offset_by_compatible(fdt, -1, compatible) < 0) {
        qemu_fdt_add_path(fdt, "/display-subsystem");
        qemu_fdt_setprop_string(fdt, "/display-subsystem", "compatible",
                                compatible);
    }
    fdt_appendprop_u32(fdt, fdt_node_offset_by_compatible(fdt, -1, compatible),
                       "ports", port);
}

#define IPU2 "/soc/ipu@2800000"
#define IPU2_PORT IPU2 "/port@2"
#define HDMI "/soc/hdmi@120000"
#define HDMI_PORT HDMI "/ports/port@2"

void stb_outputs_describe_hdmi(void *fdt)
{
    uint32_t clocks, from, to;

    if (stb_tree_find_block(fdt, "fsl,imx6q-hdmi", IMX6_HDMI) >= 0) {
        return;
    }
    clocks = outputs_need(fdt, "fsl,imx6q-ccm");
    outputs_describe_ipu2(fdt, IPU2, clocks);
    outputs_describe_transmitter(fdt, HDMI, clocks);
    outputs_add_port(fdt, IPU2, IPU2_PORT);
    outputs_add_port(fdt, HDMI "/ports", HDMI_PORT);
    from = outputs_phandle(fdt, IPU2_PORT "/endpoint");
    to = outputs_phandle(fdt, HDMI_PORT "/endpoint");
    qemu_fdt_setprop_cell(fdt, IPU2_PORT "/endpoint", "remote-endpoint", to);
    qemu_fdt_setprop_cell(fdt, HDMI_PORT "/endpoint", "remote-endpoint", from);
    outputs_join_subsystem(fdt, outputs_phandle(fdt, IPU2_PORT));
    stb_outputs_separate_clocks(fdt);
}
