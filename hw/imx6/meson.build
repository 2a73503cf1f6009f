plugin_sources += files('boot-rom.c', 'card.c', 'card-pad.c', 'corrections.c',
                        'guards.c', 'i2c.c', 'i2c-pcap.c', 'private-timer.c',
                        'secure-bank.c', 'setup-blocks.c', 'snvs.c', 'soc.c',
                        'supervisor.c', 'usdhc.c', 'wdog.c', 'window.c')
media_sources += files('boot-image.c')

subdir('ipu')
