/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The syntax of the "fault" properties: KIND[,KEY=NUMBER]... */
#ifndef STB_FAULT_H
#define STB_FAULT_H

#include "stb/compat.h"

/* Zeroed, it is no fault. Snapshots hold it. */
typedef struct StbFault {
    uint8_t kind;    /* an index into the device's list; 0 is "none" */
    uint32_t count;  /* how many more times it strikes; 1 if not given */
    int32_t address; /* -1 if not given */
    int32_t byte;    /* -1 if not given */
} StbFault;

/*
 * Kinds ends with NULL and starts with "none". Only an I2C bus takes the keys
 * "address" and "byte". On an error the fault is left as it was.
 */
bool stb_fault_parse(StbFault *fault, const char *text,
                     const char *const *kinds, bool is_bus, Error **errp);

/* What is still to strike, in the same syntax. Caller frees. */
char *stb_fault_format(const StbFault *fault, const char *const *kinds);

/* Whether a fault of this kind strikes now; if so, it is counted. */
bool stb_fault_strikes(StbFault *fault, unsigned kind);

/* For post_load. */
bool stb_fault_possible(const StbFault *fault, const char *const *kinds);

extern const VMStateDescription vmstate_stb_fault;
#define VMSTATE_STB_FAULT(field, type)                                         \
    VMSTATE_STRUCT(field, type, 0, vmstate_stb_fault, StbFault)

#endif
