/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * If it is stopped as its clock changes, QEMU 7.2's EPIT gets a count that
 * overflows, and then fires for ever.
 */
#include "fixes.h"
#include "hw/timer/imx_epit.h"

/* A compare event can be up to two turns of the counter away. */
#define EPIT_LONGEST_COUNT (UINT64_C(2) << 32)

static const MemoryRegionOps *stock_epit;

static void epit_bound_count(ptimer_state *timer)
{
    if (ptimer_get_count(timer) > EPIT_LONGEST_COUNT) {
        ptimer_transaction_begin(timer);
        ptimer_set_count(timer, ptimer_get_limit(timer));
        ptimer_transaction_commit(timer);
    }
}

static void epit_write(void *opaque, hwaddr offset, uint64_t value,
                       unsigned size)
{
    IMXEPITState *epit = opaque;

    stock_epit->write(opaque, offset, value, size);
    epit_bound_count(epit->timer_reload);
    epit_bound_count(epit->timer_cmp);
}

void stb_epit_guard(const StbImx6 *imx6)
{
    static MemoryRegionOps ops;
    MemoryRegion *first = &IMX_EPIT(stb_imx6_block(imx6, "epit1"))->iomem;
    MemoryRegion *second = &IMX_EPIT(stb_imx6_block(imx6, "epit2"))->iomem;

    stock_epit = first->ops;
    ops = *stock_epit;
    ops.write = epit_write;
    first->ops = second->ops = &ops;
}
