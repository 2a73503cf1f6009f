# SPDX-License-Identifier: GPL-2.0-or-later
"""Follows a page of the manual as a reader would.

    manual.py PAGE FOLDER

A block after "Save ... as `NAME`:" is written to that file. Any other sh block
is run, and must print the lines of the text block after it, in their order.
"""

import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"(?:Save \w+ as\s`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```",
                   re.S | re.M)
PATIENCE = 900


def follow(page, folder, env=None):
    """Returns how many of the page's outputs it has compared."""
    compared = 0
    for name, kind, body in BLOCK.findall(page):
        if name:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(body)
        elif kind == "sh":
            done = subprocess.run(
                ["bash", "-ec", body], cwd=folder, env=env, text=True,
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                timeout=PATIENCE)
            assert not done.returncode, f"{body} failed:\n{done.stdout}"
        elif kind == "text":
            rest = " ".join(done.stdout.split())
            for line in body.splitlines():
                _, found, rest = rest.partition(" ".join(line.split()))
                assert found, f"{line!r} is not in:\n{done.stdout}"
            compared += 1
    return compared


if __name__ == "__main__":
    assert follow(Path(sys.argv[1]).read_text(), Path(sys.argv[2]))
