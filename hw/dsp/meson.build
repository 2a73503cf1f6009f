dsp_sources += files('picture.c', 'standard.c')
subdir('composite')
