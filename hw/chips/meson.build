plugin_sources += files('bus.c', 'check.c', 'chip.c', 'pins.c', 'regs.c')
subdir('max9526')
subdir('switch')
