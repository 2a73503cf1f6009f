plugin_sources += files('anatop.c', 'corrections.c', 'ehci.c', 'enet.c',
                        'epit.c', 'flash.c', 'gpio.c', 'guards.c',
                        'private-timer.c', 'scu.c', 'sd-card.c',
                        'secure-bank.c', 'src.c', 'usdhc.c', 'window.c')
