/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the launcher tells the loader through the environment. */
#ifndef STB_LAUNCH_H
#define STB_LAUNCH_H

/* The folder with the plugin and, under "boards", the built-in boards. */
#define STB_ENV_DIR "STB_PLUGIN_DIR"
/* The descriptor through which the loader was preloaded. */
#define STB_ENV_LOADER_FD "STB_LOADER_FD"
/* The user's own LD_PRELOAD, if any. */
#define STB_ENV_PRELOAD "STB_USER_PRELOAD"

#endif
