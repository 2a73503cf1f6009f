dsp_sources += files('adc.c', 'bt656.c', 'controls.c', 'pattern.c',
                     'picture.c', 'sine.c', 'standard.c', 'wss.c')
subdir('composite')
subdir('image')
