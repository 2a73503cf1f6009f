plugin_sources += files('corrections.c', 'guards.c', 'private-timer.c',
                        'secure-bank.c', 'usdhc.c', 'window.c')
