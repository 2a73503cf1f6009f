/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Puts a core's Secure system registers in snapshots. QEMU restores only the
 * Non-secure bank of CP15, and on an i.MX6 Linux runs Secure: it would wake up
 * without its page tables.
 *
 * The layout of a CPU depends on how QEMU was configured, so no header of ours
 * knows it. QEMU's own description of the CPU's state locates the members on
 * either side of CP15, and all that lies between them is plain numbers.
 */
#include "stb/imx6.h"
#include <dlfcn.h>
#include "migration/vmstate.h"
#include "qemu/error-report.h"

/* QEMU's. It takes a CPUARMState, which starts with "regs". */
void arm_rebuild_hflags(void *env);

static const VMStateField *bank_landmark(const char *name)
{
    /* Looked up, because the plugin also loads into QEMUs with no ARM CPU. */
    const VMStateDescription *cpu = dlsym(RTLD_DEFAULT, "vmstate_arm_cpu");

    for (const VMStateField *f = cpu ? cpu->fields : NULL; f && f->name; f++) {
        if (!strcmp(f->name, name)) {
            return f;
        }
    }
    error_report("this QEMU's ARM CPU has no state '%s'", name);
    exit(1);
}

/* The translator caches flags that follow from SCTLR and others. */
static int bank_post_load(void *cpu, int version_id)
{
    arm_rebuild_hflags((char *)cpu + bank_landmark("env.regs")->offset);
    return 0;
}

static VMStateField bank_fields[] = {
    { .name = "cp15", .info = &vmstate_info_buffer, .flags = VMS_BUFFER },
    VMSTATE_END_OF_LIST()
};

static const VMStateDescription vmstate_bank = {
    .name = "cpu/secure-bank",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = bank_post_load,
    .fields = bank_fields,
};

void stb_imx6_save_secure_bank(DeviceState *cpu, int index)
{
    const VMStateField *before = bank_landmark("env.sp_el");
    const VMStateField *after = bank_landmark("env.exception.syndrome");

    bank_fields[0].offset = before->offset + before->num * before->size;
    bank_fields[0].size = after->offset - bank_fields[0].offset;
    /* After the CPU's own section, so that it is loaded after it too. */
    vmstate_register(NULL, index, &vmstate_bank, cpu);
}
