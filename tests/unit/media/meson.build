unit_tests += files('bad-file-test.c', 'clip-test.c', 'sound-test.c',
                    'wss-test.c')
fuzz_targets += {'media': [media, unit_lib]}
