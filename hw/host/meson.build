plugin_sources += files('stopwatch.c', 'virtio.c')
