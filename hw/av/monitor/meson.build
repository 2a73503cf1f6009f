media_sources += files('meter.c', 'recorder.c')
plugin_sources += files('inputs.c', 'monitor.c', 'outputs.c', 'properties.c',
                        'screen.c', 'speaker.c', 'tuner.c')
