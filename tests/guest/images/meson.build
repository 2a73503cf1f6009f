# SPDX-License-Identifier: GPL-2.0-or-later
foreach name : ['card', 'kernel']
  test('images-' + name, guest_python, args: ['-B', files(name + '-test.py')],
       protocol: 'tap', suite: 'images', env: test_env, depends: product,
       timeout: 3600)
endforeach

benchmark('boot', guest_python, args: ['-B', files('boot-bench.py')],
          env: test_env, depends: product, timeout: 600, verbose: true)
