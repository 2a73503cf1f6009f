unit_tests += files('arithmetic-test.c')
