plugin_sources += files('chip.c', 'regs.c')
subdir('switch')
