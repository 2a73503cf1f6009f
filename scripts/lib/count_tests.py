# SPDX-License-Identifier: GPL-2.0-or-later
"""Counts the single test cases in the log of "meson test"."""

import json
import re
import sys
from collections import Counter


def main(path: str) -> None:
    counts: Counter[str] = Counter()
    with open(path, encoding="utf-8") as log:
        for line in log:
            program = json.loads(line)
            cases = re.findall(r"^(ok|not ok)\b(.*)$",
                               program.get("stdout", ""), re.MULTILINE)
            for verdict, text in cases:
                if "# skip" in text.lower():
                    counts["skipped"] += 1
                    print(f"skipped:{text}")
                else:
                    counts[verdict] += 1
            # A program that crashed has failed, whatever it printed before.
            if (program["result"] not in ("OK", "SKIP")
                    and all(verdict == "ok" for verdict, _ in cases)):
                counts["not ok"] += 1
    print(f"{counts['ok']} passed, {counts['not ok']} failed, "
          f"{counts['skipped']} skipped")


if __name__ == "__main__":
    main(sys.argv[1])
