subdir('dsp')
subdir('media')
subdir('composite')
