# SPDX-License-Identifier: GPL-2.0-or-later
# Each of these files boots Linux: see docs/python.md.
foreach suite, folder : {'guest': '.', 'slow': 'slow'}
  foreach file : run_command('find', folder, '-maxdepth', '1',
                             '(', '-name', '*-test.py', '-o', '-name',
                             'test_*.py', ')', check: true).stdout().split()
    name = fs.stem(file).replace('test_', '').replace('-test', '')
    test('guest-' + name, python, args: [pytest_args, files(file)],
         suite: suite, env: pytest_env, depends: product, timeout: 3600)
  endforeach
endforeach

benchmark('stb-run', python, args: ['-B', files('run-bench.py')],
          env: pytest_env, depends: product, timeout: 900, verbose: true)

subdir('images')
