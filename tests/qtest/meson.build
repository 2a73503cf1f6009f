subdir('plugin')
subdir('source')
subdir('max9526')
subdir('soc')
subdir('ipu')
subdir('switch')
subdir('snapshot')
subdir('monitor')
qtest_scripts += own_scripts
