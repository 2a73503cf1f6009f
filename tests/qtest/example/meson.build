# The chip of docs/chips/adding.md, and odd ones, built through -Dchips.
example_options = []
foreach name : ['qemu_source', 'qemu_build', 'qemu_binary', 'b_sanitize',
                'b_coverage']
  example_options += '-D@0@=@1@'.format(name, get_option(name))
endforeach
test('adding-a-chip', find_program('run'),
     args: ['^(qemu-name|wide-field|many-taps)$', example_options],
     kwargs: runner_kwargs)
test('chip-mistakes', find_program('run'), args: ['.', example_options],
     kwargs: runner_kwargs + {'suite': 'slow'})
