# The plugin with the chip of docs/chips/adding.md, taken from that page.
example_chip = custom_target(
  input: '../../../docs/chips/adding.md', output: 'duo.c', capture: true,
  command: [find_program('code-block'), 'c', '@INPUT@'])
example_plugin = shared_module(
  'example', example_chip,
  objects: plugin.extract_all_objects(recursive: false),
  dependencies: [qemu, media, fdt, libdl])
test('adding-a-chip', find_program('run'), args: example_plugin,
     kwargs: runner_kwargs)
