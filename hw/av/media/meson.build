media_sources += files('cause.c', 'changes.c', 'clip.c', 'error.c', 'file.c',
                       'fit.c', 'jpeg.c', 'length.c', 'look.c', 'mix.c',
                       'programme.c', 'reel.c', 'shots.c', 'sound.c',
                       'splice.c', 'streams.c', 'track.c')
