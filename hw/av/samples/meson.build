media_deps += [dependency('json-glib-1.0', include_type: 'system'),
               dependency('sqlite3')]
media_sources += files('composite.c', 'flac.c', 'pilot.c', 'raw.c', 'samples.c', 'tbc.c',
                       'tbc-json.c', 'tbc-sqlite.c')
