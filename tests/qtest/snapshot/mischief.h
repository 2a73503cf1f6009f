/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A seeded run of transfers, cable changes, faults and time steps on a box. */
#ifndef STB_MISCHIEF_H
#define STB_MISCHIEF_H

#include "ipu-driver.h"

typedef struct MischiefBoard {
    const char *name;
    const char *input;  /* the connector that the recipe routes */
    const char *output; /* where a monitor then sees it */
    uint8_t chip;       /* the address of the switch on the way */
    const char *recipe; /* I2C writes in hex: "ADDRESS BYTE...,..." */
} MischiefBoard;

extern const MischiefBoard mischief_boards[7];

/* The box can be replaced between two steps, by one restored from it. */
typedef struct Mischief {
    const MischiefBoard *board;
    bool analog;
    GRand *dice;
    QTestState *qts;
    int64_t ns;
    GString *seen; /* all that a guest could have seen */
    IpuCapture capture;

    bool spare;       /* a second source is plugged in, on cvbs1 */
    uint8_t address;  /* of the open transfer, or 0 */
    bool volume_open; /* the open transfer is to the volume register */
    bool volume_set;  /* and no time has passed since */
} Mischief;

/* The options for the sources that are plugged in now. Caller frees. */
char *mischief_sources(const Mischief *m);

/* Routes the input and starts a capture. */
void mischief_begin(Mischief *m);
void mischief_step(Mischief *m);

#endif
