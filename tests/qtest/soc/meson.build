# SPDX-License-Identifier: GPL-2.0-or-later
qtest_scripts += files('gpio.qtest', 'gpu.qtest')
qtest_tests += files('soc-blocks-test.c', 'soc-board-test.c', 'soc-boot-test.c',
                     'soc-caam-test.c', 'soc-card-test.c', 'soc-enet-test.c',
                     'soc-finding-test.c', 'soc-flash-test.c',
                     'soc-graft-test.c', 'soc-i2c-test.c', 'soc-packed-test.c',
                     'soc-sd-test.c', 'soc-system-test.c', 'soc-usdhc-test.c',
                     'soc-vendor-test.c', 'soc-wiring-test.c')
fuzz_targets += {'board': [media, unit_lib],
                 'boot-image': [media, unit_lib],
                 'card-image': [media, unit_lib],
                 'ethernet': [media, qtest_lib],
                 'mux': [media, qtest_lib],
                 'soc': [media, qtest_lib],
                 'stock': [media, qtest_lib],
                 'storage': [media, qtest_lib]}
