qemu_source = get_option('qemu_source')
qemu_build = get_option('qemu_build')
if not fs.is_file(qemu_source / 'include/qemu/osdep.h')
  error('-Dqemu_source is not a QEMU source tree. ' +
        'On Debian, run scripts/setup, which fetches one.')
endif
if not fs.is_file(qemu_build / 'config-host.h')
  error('-Dqemu_build is not a configured QEMU build folder.')
endif
run_command(meson.project_source_root() / 'scripts/qemu-make', qemu_build,
            'headers', check: true)

qemu_args = []
foreach dir : [qemu_build, qemu_source, qemu_source / 'include',
               qemu_source / 'host/include' / host_machine.cpu_family(),
               qemu_source / 'host/include/generic']
  if fs.is_dir(dir)
    qemu_args += '-isystem' + dir
  endif
endforeach
qemu = declare_dependency(
  compile_args: qemu_args,
  include_directories: inc,
  dependencies: [glib, dependency('threads'),
                 dependency('pixman-1', include_type: 'system')])

loader_sources = files('loader.c')
abi_source = files('abi.c')
plugin_sources += abi_source + files('alarm.c', 'fault.c', 'heap.c',
                                     'qtest-accel.c', 'trace.c', 'wakeup.c')

# A sanitizer's run-time library must be the first that QEMU loads.
first_preload = ''
if get_option('b_sanitize').contains('address')
  first_preload = run_command(cc.cmd_array(), '-print-file-name=libasan.so',
                              check: true).stdout().strip() + ':'
endif
# A relative path, so that an installed tree can be moved.
bin_to_plugin = plugin_dir
foreach part : get_option('bindir').split('/')
  bin_to_plugin = '..' / bin_to_plugin
endforeach
launcher_args = [
  '-DSTB_QEMU_BINARY="@0@"'.format(get_option('qemu_binary')),
  '-DSTB_BIN_TO_PLUGIN="@0@"'.format(bin_to_plugin),
  '-DSTB_FIRST_PRELOAD="@0@"'.format(first_preload),
]
