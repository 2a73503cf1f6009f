# The tests that need stb-qtest itself.
runner_args = ['--timeout=300', '--out', meson.current_build_dir()]
runner_env = pytest_env
runner_env.set('PYTHONDONTWRITEBYTECODE', '1')
runner_kwargs = {'protocol': 'tap', 'suite': 'qtest', 'env': runner_env,
                 'depends': [product, stb_qtest], 'timeout': 1200}

foreach script : qtest_scripts + files('language.qtest')
  test(fs.stem(script), stb_qtest, args: [runner_args, script],
       kwargs: runner_kwargs)
endforeach
foreach program : runner_tests + files('runner-test.py')
  test(fs.name(program).replace('-test.py', ''), python,
       args: [pytest_args, program],
       kwargs: runner_kwargs + {'protocol': 'exitcode'})
endforeach
test('doc-examples', find_program('doc-examples'), args: runner_args,
     kwargs: runner_kwargs)
foreach program : runner_benchmarks
  benchmark(fs.name(program).replace('-bench.py', ''), python,
            args: program, env: runner_env, depends: [product, stb_qtest],
            timeout: 1200, verbose: true)
endforeach
