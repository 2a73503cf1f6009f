/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Frames that go from memory to memory. A job is one such frame, and is known
 * by its set of channels. It starts when each of them has a buffer ready, and
 * its pixels are all moved at its end. One job runs at a time.
 */
#include "stb/compat.h"
#include "stb/snapshot.h"
#include "idmac.h"

#define JOBS_SETUP_NS 20000
#define JOBS_PIXEL_NS 5
/*
 * Drivers count end-of-frame interrupts, and on silicon they are quick enough
 * to see each one. A guest on a busy host is not. So a job first waits, for
 * this long at most, until the guest has cleared those of the job before.
 */
#define JOBS_PATIENCE_NS NANOSECONDS_PER_SECOND

static uint64_t jobs_set(const uint32_t *regs)
{
    return (uint64_t)regs[1] << 32 | regs[0];
}

/* The outputs for the input that the encoder and the viewfinder share. */
static uint64_t jobs_preprocessor(const StbIpu *s)
{
    bool encode =
        FIELD_EX32(s->cm[R_IPU_FS_PROC_FLOW1], IPU_FS_PROC_FLOW1, ENC_IN_VALID);

    return stb_ipu_ic_channels(s, IPU_TASK_VIEWFINDER) |
           (encode ? stb_ipu_ic_channels(s, IPU_TASK_ENCODER) : 0);
}

static uint64_t jobs_flow(uint64_t inputs, uint64_t outputs)
{
    return inputs && outputs ? inputs | outputs : 0;
}

static bool jobs_ready(const StbIpu *s, uint64_t channels)
{
    for (uint64_t rest = channels; rest; rest &= rest - 1) {
        if (!stb_ipu_buffer_ready(s, ctz64(rest))) {
            return false;
        }
    }
    return channels;
}

/* The rotator goes first, so that a linked pair finishes one frame whole. */
static uint64_t jobs_find(const StbIpu *s)
{
    const uint64_t jobs[] = {
        stb_ipu_rotator_channels(s, IPU_TASK_ENCODER),
        stb_ipu_rotator_channels(s, IPU_TASK_VIEWFINDER),
        stb_ipu_rotator_channels(s, IPU_TASK_POST_PROCESSOR),
        jobs_flow(stb_ipu_vdic_channels(s),
                  stb_ipu_ic_bypass(s) ?: jobs_preprocessor(s)),
        jobs_flow(BIT_ULL(IPU_CH_PRP_IN), jobs_preprocessor(s)),
        jobs_flow(BIT_ULL(IPU_CH_PP_IN),
                  stb_ipu_ic_channels(s, IPU_TASK_POST_PROCESSOR)),
    };

    for (size_t i = 0; i < ARRAY_SIZE(jobs); i++) {
        if (jobs_ready(s, jobs[i])) {
            return jobs[i];
        }
    }
    return 0;
}

/* A job takes as long as its largest frame. */
static void jobs_schedule(StbIpuProcessing *proc)
{
    int64_t pixels = 0;

    for (uint64_t rest = proc->job; rest; rest &= rest - 1) {
        const StbIpuLayout *layout = &proc->frames[ctz64(rest)].layout;

        pixels = MAX(pixels, layout->full_width * layout->height);
    }
    timer_mod(&proc->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
                                JOBS_SETUP_NS + pixels * JOBS_PIXEL_NS +
                                (proc->awaited ? JOBS_PATIENCE_NS : 0));
}

static void jobs_drop(StbIpuProcessing *proc)
{
    for (; proc->job; proc->job &= proc->job - 1) {
        proc->frames[ctz64(proc->job)].active = false;
    }
    proc->awaited = 0;
    timer_del(&proc->timer);
}

void stb_ipu_jobs_update(StbIpu *s)
{
    uint64_t latched = jobs_set(&s->cm[R_IPU_INT_STAT]);
    StbIpuProcessing *proc = &s->proc;

    if (proc->job & ~jobs_set(&s->idmac[R_IDMAC_CH_EN])) {
        jobs_drop(proc);
    }
    if (proc->awaited && !(proc->awaited & latched)) {
        proc->awaited = 0;
        jobs_schedule(proc);
    }
    if (!proc->job) {
        proc->job = jobs_find(s);
        if (proc->job) {
            proc->awaited = latched & jobs_set(&s->cm[R_IPU_INT_CTRL]) &
                            IPU_PROCESSING_CHANNELS;
            stb_ipu_transfers_begin(s, proc->job);
            jobs_schedule(proc);
        }
    }
}

static void jobs_run(StbIpu *s, uint64_t job)
{
    StbImage image;

    for (int task = 0; task < IPU_TASKS; task++) {
        if (ipu_in_set(job, IPU_CH_ROT_IN + task)) {
            stb_ipu_rotate(s, task);
            return;
        }
    }
    if (ipu_in_set(job, IPU_CH_VDI_CURRENT)) {
        image = stb_ipu_vdic_from_memory(s, job);
    } else {
        image = stb_ipu_load(
            s, ipu_in_set(job, IPU_CH_PP_IN) ? IPU_CH_PP_IN : IPU_CH_PRP_IN,
            IPU_SCRATCH_INPUT);
    }
    stb_ipu_ic_convert(s, job, &image);
}

static void jobs_tick(void *opaque)
{
    StbIpu *s = opaque;

    if (s->proc.job) {
        jobs_run(s, s->proc.job);
        stb_ipu_transfers_end(s, s->proc.job);
    }
    jobs_drop(&s->proc);
    stb_ipu_jobs_update(s);
}

uint32_t stb_ipu_jobs_status(const StbIpu *s)
{
    uint32_t status = 0;

    for (int task = 0; task < IPU_TASKS; task++) {
        status |= ipu_in_set(s->proc.job, IPU_CH_IC_OUT + task) << 2 * task;
        status |= ipu_in_set(s->proc.job, IPU_CH_ROT_OUT + task)
                  << 2 * (IPU_TASKS + task);
    }
    return status;
}

void stb_ipu_jobs_init(StbIpu *s)
{
    timer_init_ns(&s->proc.timer, QEMU_CLOCK_VIRTUAL, jobs_tick, s);
}

void stb_ipu_jobs_reset(StbIpu *s)
{
    jobs_drop(&s->proc);
    memset(s->proc.frames, 0, sizeof(s->proc.frames));
    for (int i = 0; i < IPU_SCRATCHES; i++) {
        g_clear_pointer(&s->proc.scratch[i], g_byte_array_unref);
    }
}

static bool jobs_any_set(const uint32_t *regs, size_t count)
{
    while (count && !regs[count - 1]) {
        count--;
    }
    return count;
}

static bool jobs_needed(void *opaque)
{
    StbIpuProcessing *proc = &((StbIpu *)opaque)->proc;

    return timer_pending(&proc->timer) || proc->direct.size ||
           jobs_any_set(proc->ic, IPU_IC_WORDS) ||
           jobs_any_set(proc->vdic, IPU_VDIC_WORDS) ||
           jobs_any_set(proc->tpm, IPU_TPM_WORDS);
}

static int jobs_post_load(void *opaque, int version)
{
    StbIpuProcessing *proc = &((StbIpu *)opaque)->proc;

    if (proc->job & ~IPU_PROCESSING_CHANNELS || (proc->awaited && !proc->job) ||
        (proc->job && !timer_pending(&proc->timer))) {
        jobs_drop(proc);
        return stb_snapshot_refuse(TYPE_STB_IPU, "the IC's job does not match "
                                                 "its channels or its timer");
    }
    return 0;
}

const VMStateDescription vmstate_stb_ipu_processing = {
    .name = "stb-ipu/processing",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = jobs_needed,
    .post_load = jobs_post_load,
    .fields =
        (VMStateField[]){
            VMSTATE_UINT32_ARRAY(proc.ic, StbIpu, IPU_IC_WORDS),
            VMSTATE_UINT32_ARRAY(proc.vdic, StbIpu, IPU_VDIC_WORDS),
            VMSTATE_UINT32_ARRAY(proc.tpm, StbIpu, IPU_TPM_WORDS),
            VMSTATE_STRUCT_ARRAY(proc.frames, StbIpu, IPU_CHANNELS, 1,
                                 vmstate_stb_ipu_frame, StbIpuFrame),
            VMSTATE_STRUCT(proc.direct, StbIpu, 1, vmstate_stb_ipu_direct,
                           StbIpuDirect),
            VMSTATE_UINT64(proc.job, StbIpu),
            VMSTATE_UINT64(proc.awaited, StbIpu),
            VMSTATE_TIMER(proc.timer, StbIpu),
            VMSTATE_END_OF_LIST(),
        },
};
