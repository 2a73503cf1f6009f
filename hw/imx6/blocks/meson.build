plugin_sources += files('absent.c', 'caam/caam.c', 'caam/descriptor.c',
                        'caam/ring.c', 'i2c.c', 'i2c-pcap.c', 'ocotp.c',
                        'pfuze.c', 'place.c', 'setup-blocks.c', 'snvs.c',
                        'supervisor.c', 'wdog.c')
