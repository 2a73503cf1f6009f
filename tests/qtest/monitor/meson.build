qtest_scripts += files('hdmi-tree.qtest', 'monitor.qtest', 'wide-screen.qtest')
runner_tests += files('recording-test.py')
runner_benchmarks += files('monitor-bench.py')

hdmi_lib = declare_dependency(
  include_directories: '.',
  dependencies: [dsp, qtest_lib],
  link_with: static_library('stb-hdmi-driver', 'hdmi-driver.c',
                            dependencies: [dsp, qtest_lib]))
foreach name : ['hdmi-control', 'hdmi-picture', 'hdmi-sound']
  test(name,
       executable('qtest-' + name, name + '-test.c', dependencies: hdmi_lib),
       args: '--tap', protocol: 'tap', suite: 'qtest', env: test_env,
       depends: product, timeout: 600)
endforeach
fuzz_targets += {'hdmi': hdmi_lib}
benchmark('hdmi',
          executable('bench-hdmi', 'hdmi-bench.c', dependencies: hdmi_lib),
          env: test_env, depends: product, timeout: 600, verbose: true)
