qtest_scripts += files('monitor.qtest', 'wide-screen.qtest')
runner_tests += files('recording-test.py')
runner_benchmarks += files('monitor-bench.py')
