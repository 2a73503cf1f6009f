plugin_sources += files('detect.c', 'plan.c', 'routes.c', 'switch.c', 'sync.c')

plugin_sources += files('cxa2040.c', 'max4399.c', 'max9598.c')
