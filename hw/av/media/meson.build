media_sources += files('error.c')
