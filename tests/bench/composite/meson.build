benchmark('composite',
          executable('bench-composite', 'composite-bench.c',
                     dependencies: composite_rig),
          timeout: 600)
benchmark('kernels', composite_tests['kernels'], args: ['-m', 'perf'],
          timeout: 600)
