/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Passes for QEMU 5.2.1, as far as the loader looks. */
#include "stb/compat.h"
#include "qapi/qapi-commands-control.h"

VersionInfo *qmp_query_version(Error **errp)
{
    static VersionTriple triple = { .major = 5, .minor = 2, .micro = 1 };
    static VersionInfo info = { .qemu = &triple };

    return &info;
}

void qapi_free_VersionInfo(VersionInfo *info)
{
}

int main(void)
{
    return 0;
}
