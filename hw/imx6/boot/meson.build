plugin_sources += files('boot.c', 'boot-rom.c', 'card.c', 'card-pad.c',
                        'console.c', 'ddr.c', 'drive.c', 'slot.c')
media_sources += files('archive.c', 'boot-image.c', 'card-image.c')
media_deps += [dependency('libarchive'), dependency('zlib')]
