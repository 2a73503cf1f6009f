# SPDX-License-Identifier: GPL-2.0-or-later
foreach name : ['card', 'kernel', 'survey']
  test('images-' + name, python,
       args: [pytest_args, files('test_' + name + '.py')], suite: 'images',
       env: pytest_env, depends: product, timeout: 3600)
endforeach

benchmark('boot', python, args: ['-B', files('boot-bench.py')],
          env: pytest_env, depends: product, timeout: 600, verbose: true)
