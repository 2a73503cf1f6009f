# SPDX-License-Identifier: GPL-2.0-or-later
"""For tests that run stb-qtest and judge what it prints and leaves behind."""
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import textwrap
import unittest

import pytest
import yaml

BUILD = pathlib.Path(os.environ["STB_BUILD_DIR"])
RUNNER = BUILD / "stb-qtest"


class Run:
    """One run of stb-qtest, with its TAP taken apart."""

    def __init__(self, process):
        self.status = process.returncode
        self.out = process.stdout.decode()
        self.err = process.stderr.decode()
        self.results = re.findall(r"^(ok|not ok) \d+ - (.*)", self.out, re.M)
        self.names = [name for _, name in self.results]
        self.failures = [
            yaml.safe_load(textwrap.dedent(block)) for block in
            re.findall(r"^  ---\n(.*?)^  \.\.\.$", self.out, re.M | re.S)]


class ScriptCase(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="stb-test-")
        self.addCleanup(folder.cleanup)
        self.dir = pathlib.Path(folder.name)

    def write(self, name, text):
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def run_runner(self, *args, runner=RUNNER, prefix=(), env=None):
        return Run(subprocess.run([*prefix, runner, *args], cwd=self.dir,
                                  env={**os.environ, **(env or {})},
                                  capture_output=True, timeout=600))

    def run_script(self, text, *args):
        self.write("t.qtest", text)
        return self.run_runner(*args, "t.qtest")

    def passes(self, text, *args):
        run = self.run_script(text, *args)
        self.assertEqual((run.status, run.err), (0, ""), run.out)
        self.assertTrue(run.results)
        return run


def main():
    """Runs the file's tests, or those with all the arguments in their name."""
    sys.exit(pytest.main([sys.argv[0], "-k", " and ".join(sys.argv[1:])]))
