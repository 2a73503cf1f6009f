plugin_sources += files('boot-rom.c', 'card.c', 'card-pad.c')
media_sources += files('boot-image.c')
