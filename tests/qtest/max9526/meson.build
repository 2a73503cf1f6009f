qtest_scripts += files('registers.qtest', 'status.qtest', 'interrupts.qtest',
                       'clock.qtest')
qtest_tests += files('bt656-test.c', 'picture-test.c', 'kept-state-test.c',
                     'fidelities-test.c')
