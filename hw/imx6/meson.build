subdir('ipu')
