qtest_scripts += files('all.qtest', 'cxa2040.qtest', 'loop.qtest',
                       'max4399.qtest', 'max9598.qtest', 'max9670.qtest',
                       'max9671.qtest')
qtest_tests += files('recorded-audio-test.c', 'stock-machine-test.c')
