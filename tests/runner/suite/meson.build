# The tests that need stb-qtest itself.
foreach script : qtest_scripts
  test(fs.stem(script), stb_qtest,
       args: ['--timeout=300', '--out', meson.current_build_dir(), script],
       protocol: 'tap', suite: 'qtest', env: test_env, depends: product,
       timeout: 1200)
endforeach
