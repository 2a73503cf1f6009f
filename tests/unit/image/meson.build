image_kernels_test = executable(
  'unit-image-kernels', 'image-kernels-test.c',
  include_directories: '../../../hw/dsp/image', dependencies: [dsp, glib])
test('image-kernels', image_kernels_test, args: '--tap', protocol: 'tap',
     suite: 'unit', timeout: 600)
unit_tests += files('image-test.c')
benchmark('image-kernels', image_kernels_test, args: ['-m', 'perf'],
          timeout: 600)
