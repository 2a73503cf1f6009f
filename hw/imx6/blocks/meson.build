plugin_sources += files('i2c.c', 'i2c-pcap.c', 'place.c', 'setup-blocks.c',
                        'snvs.c', 'supervisor.c', 'wdog.c')
