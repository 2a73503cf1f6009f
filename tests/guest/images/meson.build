# SPDX-License-Identifier: GPL-2.0-or-later
images_env = test_env
images_env.append('PYTHONPATH', meson.project_build_root())

foreach name : ['card', 'kernel', 'survey']
  test('images-' + name, guest_python,
       args: ['-B', '-m', 'pytest', '-v', '--color=no', '-p', 'no:cacheprovider',
              '--stb-out=' + meson.project_build_root() / 'stb-out',
              files('test_' + name + '.py')],
       suite: 'images', env: images_env, depends: product, timeout: 3600)
endforeach

benchmark('boot', guest_python, args: ['-B', files('boot-bench.py')],
          env: images_env, depends: product, timeout: 600, verbose: true)
