unit_lib = declare_dependency(
  include_directories: '.',
  link_with: static_library('stb-unit', 'scratch.c', dependencies: glib))
qtest_lib = declare_dependency(
  dependencies: [libqtest, unit_lib],
  link_with: static_library('stb-box', 'box.c', 'i2c-master.c',
                            'migrate.c', 'tap.c',
                            dependencies: libqtest))
