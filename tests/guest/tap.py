# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs a file's test_* functions in order, and reports them in TAP.

Arguments name the tests to run. A test's parameters are fixtures: generators
marked with @fixture, in the file or given to main(). Each is made once, and
lives until a test does not ask for it or fails, so that tests share a boot.
"""

import contextlib
import inspect
import sys
import tempfile
import traceback
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts/lib"))
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))

fixture = contextlib.contextmanager


@fixture
def tmp():
    """A fixture for every file: an empty folder."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def note(text):
    for line in str(text).splitlines():
        print("#", line)


def equal(actual, expected):
    assert actual == expected, f"expected {expected!r}, got {actual!r}"


def main(namespace, **fixtures):
    tests = {name[5:]: test for name, test in namespace.items()
             if name.startswith("test_")}
    names = sys.argv[1:] or list(tests)
    makers = {"tmp": tmp, **namespace, **fixtures}
    live = {}
    failures = 0

    def keep_only(wanted):
        for name in [name for name in reversed(live) if name not in wanted]:
            live.pop(name)[0].close()

    print(f"1..{len(names)}", flush=True)
    for number, name in enumerate(names, 1):
        wanted = inspect.signature(tests[name]).parameters
        keep_only(set(wanted) - {"tmp"})
        try:
            for key in wanted:
                if key not in live:
                    stack = contextlib.ExitStack()
                    live[key] = stack, stack.enter_context(makers[key]())
            tests[name](*(live[key][1] for key in wanted))
            print(f"ok {number} {name}", flush=True)
        except Exception:
            failures += 1
            note(traceback.format_exc())
            for _, value in live.values():
                note(getattr(value, "console", "")[-2000:])
            print(f"not ok {number} {name}", flush=True)
            keep_only(())
    keep_only(())
    sys.exit(bool(failures))
