plugin_sources += files('csi.c', 'idmac.c', 'ipu.c', 'smfc.c')
