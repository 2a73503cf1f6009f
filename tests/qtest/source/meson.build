qtest_scripts += files('source.qtest')
qtest_tests += files('refusal-test.c')
