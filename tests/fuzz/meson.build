fuzz_lib = declare_dependency(
  link_with: static_library('stb-fuzz', 'fuzz.c', dependencies: glib))

foreach name, deps : fuzz_targets
  test(name, executable('fuzz-' + name, name + '-fuzz.c',
                        dependencies: [fuzz_lib, deps]),
       protocol: 'tap', suite: 'fuzz', env: test_env, depends: product,
       timeout: 600)
endforeach
