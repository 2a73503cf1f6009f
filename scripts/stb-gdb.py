# SPDX-License-Identifier: GPL-2.0-or-later
"""For gdb on qemu-system-stb: "source stb-gdb.py" adds "stb-registers"."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).resolve().with_name("qemu_stb")
                   / "gdb_commands.py"))
