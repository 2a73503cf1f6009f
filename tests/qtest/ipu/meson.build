# SPDX-License-Identifier: GPL-2.0-or-later
# Other tests set up their captures with ipu-driver.h, so it joins qtest_lib.
qtest_lib = declare_dependency(
  include_directories: '.',
  dependencies: qtest_lib,
  link_with: static_library('stb-ipu-driver', 'ic-driver.c', 'ipu-driver.c',
                            include_directories: inc,
                            dependencies: qtest_lib))

test('ipu-csi',
     executable('unit-ipu-csi', 'ipu-csi-test.c',
                meson.project_source_root() / 'hw/imx6/ipu/csi.c',
                dependencies: [dsp, qtest_lib]),
     args: '--tap', protocol: 'tap', suite: 'unit')

qtest_tests += files('ipu-capture-test.c', 'ipu-display-test.c',
                     'ipu-misuse-test.c')
qtest_tests += files('ipu-converter-test.c', 'ipu-deinterlacer-test.c')
qtest_scripts += files('triple-buffers.qtest')
fuzz_targets += {'ipu': [dsp, qtest_lib], 'converter': [dsp, qtest_lib]}

benchmark('capture',
          executable('bench-capture', 'capture-bench.c',
                     dependencies: [dsp, qtest_lib]),
          env: test_env, depends: product, timeout: 600, verbose: true)
benchmark('converter',
          executable('bench-converter', 'converter-bench.c',
                     dependencies: [media, qtest_lib]),
          env: test_env, depends: product, timeout: 600, verbose: true)
