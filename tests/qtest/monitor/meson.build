qtest_scripts += files('monitor.qtest')
runner_tests += files('recording-test.py')
runner_benchmarks += files('monitor-bench.py')
