/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A cable is refused while firmware spins with no timer or interrupt. */
#include "box.h"
#include "scratch.h"

/* The pause lets QEMU begin to free the cable that was pulled. */
static void test_refusal(const void *data)
{
    static const uint32_t spin = 0xeafffffe; /* b . */
    const char *device = data;

    scratch_write("spin", &spin, sizeof(spin));
    scratch_run("{ for i in 1 2 3; do echo device_add av-monitor,id=a; "
                "echo device_del a; sleep 0.5; echo device_add %s; done; "
                "echo quit; } | timeout -s KILL 60 \"$QTEST_QEMU_BINARY\" -M "
                "stb-imx6 -m 32 "
                "-display none -kernel spin -monitor stdio >log && "
                "test $(grep -c 'Error.*missing' log) = 3",
                device);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/busy-guest/source", "av-source,file=missing",
                         test_refusal);
    g_test_add_data_func("/busy-guest/monitor",
                         "av-monitor,record=missing/a.mkv", test_refusal);
    return g_test_run();
}
