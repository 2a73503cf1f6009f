subdir('dsp')
subdir('media')
subdir('composite')
subdir('image')
