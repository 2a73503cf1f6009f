qtest_scripts += files('all.qtest', 'cxa2040.qtest', 'loop.qtest',
                       'max4399.qtest', 'max9598.qtest', 'max9670.qtest',
                       'max9671.qtest', 'pending.qtest',
                       'waveform.qtest')
qtest_tests += files('recorded-audio-test.c', 'stock-machine-test.c')
fuzz_targets += {'switch': [media, qtest_lib]}
