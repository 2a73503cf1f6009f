# SPDX-License-Identifier: GPL-2.0-or-later
"""Counts the single test cases in the log of "meson test"."""

import json
import re
import sys
from collections import Counter


def read_cases(output: str) -> list[tuple[str, str]]:
    """The verdict and the rest of each line of TAP, or of "pytest -v"."""
    cases = re.findall(r"^(\S+::.*) (PASSED|FAILED|ERROR|SKIPPED)\b(.*)$",
                       output, re.MULTILINE)
    return [("ok", f" {name} # SKIP{rest}") if verdict == "SKIPPED"
            else ("ok" if verdict == "PASSED" else "not ok", "")
            for name, verdict, rest in cases] or re.findall(
                r"^(ok|not ok)\b(.*)$", output, re.MULTILINE)


def main(path: str) -> None:
    counts: Counter[str] = Counter()
    with open(path, encoding="utf-8") as log:
        for line in log:
            program = json.loads(line)
            cases = read_cases(program.get("stdout", ""))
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
