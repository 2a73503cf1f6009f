plugin_sources += files('anatop.c', 'corrections.c', 'ehci.c', 'epit.c',
                        'gpio.c', 'guards.c', 'private-timer.c', 'scu.c',
                        'secure-bank.c', 'src.c', 'usdhc.c', 'window.c')
