plugin_sources += files('clocks.c', 'di.c')
plugin_sources += files('csi.c', 'display.c', 'dp.c', 'idmac.c', 'ipu.c',
                        'smfc.c', 'tv-encoder.c')
plugin_sources += files('direct.c', 'events.c', 'ic.c', 'jobs.c', 'links.c',
                        'transfer.c', 'vdic.c')
