# SPDX-License-Identifier: GPL-2.0-or-later
# NAME-test.py boots Linux: see tap.py and scripts/lib/guest.py.
guest_python = find_program('/usr/bin/python3', 'python3')
guest_tests = ['analog', 'capture', 'debug', 'demo', 'display', 'faults',
               'power', 'switch']

foreach name : guest_tests
  test('guest-' + name, guest_python, args: ['-B', files(name + '-test.py')],
       protocol: 'tap', suite: 'guest', env: test_env, depends: product,
       timeout: 1800)
endforeach

subdir('images')
