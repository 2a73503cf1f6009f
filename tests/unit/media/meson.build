unit_tests += files('bad-file-test.c', 'clip-test.c', 'look-test.c',
                    'multiplex-test.c', 'sound-test.c', 'timeline-test.c',
                    'wss-test.c')
fuzz_targets += {'media': [media, unit_lib]}

benchmark('joins',
          executable('bench-joins', 'joins-bench.c',
                     dependencies: [media, unit_lib]),
          timeout: 600)
