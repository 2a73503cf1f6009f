subdir('composite')
