qtest_scripts += files('source.qtest')
qtest_tests += files('chardev-guard-test.c', 'refusal-test.c')
