plugin_sources += files('knobs.c', 'snapshot.c', 'source.c')
