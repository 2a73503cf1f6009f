plugin_sources += files('i2c.c', 'snvs.c', 'soc.c')

subdir('ipu')
