qtest_scripts += files('source.qtest')
qtest_tests += files('busy-guest-test.c', 'chardev-guard-test.c',
                     'refusal-test.c')
