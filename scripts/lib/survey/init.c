/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The survey's whole user space. It speaks through the kernel's log, as some
 * boards have only an early console until a module drives their GPIOs.
 */
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

int main(void)
{
    static const char line[] = "<2>survey: init runs\n";

    if (mknod("/kmsg", S_IFCHR | S_IWUSR, makedev(1, 11)) < 0 ||
        write(open("/kmsg", O_WRONLY), line, sizeof(line) - 1) < 0) {
        return 1;
    }
    return pause();
}
