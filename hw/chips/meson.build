plugin_sources += files('chip.c', 'regs.c')
subdir('max9526')
subdir('switch')
