media_sources += files('clip.c', 'error.c', 'file.c', 'fit.c', 'length.c',
                       'programme.c', 'sound.c', 'track.c')
