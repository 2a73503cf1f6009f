subdir('soc')
subdir('ipu')
subdir('switch')
