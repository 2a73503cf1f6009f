snapshot_lib = declare_dependency(
  include_directories: '.',
  dependencies: [media, qtest_lib],
  link_with: static_library('stb-snapshot', 'mischief.c', 'stored.c',
                            dependencies: [dsp, qtest_lib]))

foreach name : ['resume', 'stored']
  test('snapshot-' + name,
       executable('qtest-snapshot-' + name, name + '-test.c',
                  dependencies: snapshot_lib),
       args: '--tap', protocol: 'tap', suite: 'qtest', env: test_env,
       depends: product, timeout: 900)
endforeach
fuzz_targets += {'snapshot': snapshot_lib}

benchmark('soak',
          executable('bench-soak', 'soak-bench.c', dependencies: snapshot_lib),
          env: test_env, depends: product, timeout: 3600, verbose: true)
