plugin_sources += files('csi.c', 'display.c', 'dp.c', 'idmac.c', 'ipu.c',
                        'smfc.c', 'tv-encoder.c')
