plugin_sources += files('connector.c', 'net.c', 'wire.c')
subdir('media')
subdir('samples')
subdir('monitor')
