# SPDX-License-Identifier: GPL-2.0-or-later
"""The user's kernel modules: building, loading, crashing and debugging."""

import re
import shlex
import subprocess

import pytest

from bench import PATIENCE, STB_RUN, stb_run
from qemu_stb import UsageError, kernel, modules, places

MODULE = """#include <linux/i2c.h>
#include <linux/module.h>
%s
static int __init start(void)
{
    return %s;
}
module_init(start);
MODULE_DESCRIPTION("A test");
MODULE_LICENSE("GPL");
"""
DECODER = """static const struct of_device_id ids[] __used = {
    { .compatible = "maxim,max9526" }, { } };
MODULE_DEVICE_TABLE(of, ids);"""


@pytest.fixture
def write(tmp_path):
    def write(name, start, top=""):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(MODULE % (top, start))
    return write


def test_two_modules_with_a_makefile_replace_our_driver(tmp_path, write):
    write("my driver/user.c", "answer() - ANSWER + n - 7",
          '#include "answer.h"\nstatic int n;\nmodule_param(n, int, 0);\n'
          + DECODER)
    write("my driver/giver.c", "0", '#include "answer.h"\n'
          "int answer(void) { return ANSWER; }\nEXPORT_SYMBOL(answer);")
    (tmp_path / "include").mkdir()
    (tmp_path / "include/answer.h").write_text(
        "#define ANSWER 42\nint answer(void);\n")
    (tmp_path / "my driver/Makefile").write_text(
        "obj-m := user.o giver.o\nccflags-y := -I$(src)/../include\n"
        "all:\n\tmake -C /lib/modules/$(shell uname -r)/build M=$(PWD)\n")
    done = stb_run("--module", "my driver,n=7", "--", "sh", "-c",
                   "modprobe dummy && cut -d ' ' -f 1 /proc/modules",
                   cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, b"")
    loaded = set(done.stdout.decode().split())
    assert {"user", "giver", "dummy"} <= loaded and "max9526" not in loaded
    assert len(list((tmp_path / "my driver").iterdir())) == 3


def test_a_cache_from_elsewhere_gets_its_tools(tmp_path, monkeypatch):
    """As in a CI job, which has the guest's image and a new system."""
    asked = []
    monkeypatch.setitem(places.TOOLS, "no-such-program", "its-package")
    monkeypatch.setattr(places, "install", asked.append)
    with pytest.raises(UsageError, match="no such folder"):
        modules.build([tmp_path / "none"], kernel.find(None))
    assert asked == ["its-package"]


def test_a_module_that_fails_in_each_way(tmp_path, write):
    for start, cause in [
            ("missing", "bad/bad.c:6:12: error: .*does not build"),
            ('(pr_err("no luck\\n"), -ENODEV)',
             "bad does not load.*no luck.*No such device"),
            ("*(volatile int *)0", r"oopsed.*NULL pointer.*\[bad\].*end ")]:
        write("bad/bad.c", start)
        done = stb_run("--module", "bad", "--", "echo", "ran", cwd=tmp_path)
        assert (done.returncode, done.stdout) == (125, b"")
        assert re.search(cause, done.stderr.decode(), re.S), done.stderr


def test_gdb_knows_the_modules_and_unwinds_the_kernel(tmp_path, write):
    write("mine/mine.c", "twice(21) - 42",
          "static volatile int seen;\n"
          "static noinline int twice(int n) { seen = n; return 2 * seen; }")
    with subprocess.Popen(
            [STB_RUN, "--gdb", "--module", "mine", "--", "sh", "-c",
             "capture-setup 1 pal; exit 9"], cwd=tmp_path, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE) as run:
        try:
            attach = next(line for line in run.stderr if "gdb-mu" in line)
            log = subprocess.run(
                [*shlex.split(attach), "-nx", "-batch",
                 *(f"-ex={command}" for command in [
                     "break mine.c:4", "continue", "bt", "finish",
                     "print seen", "delete",
                     "break max9526_s_std", "continue", "bt", "delete",
                     "detach"])], text=True, stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT, timeout=PATIENCE).stdout
            assert run.wait(PATIENCE) == 9
        finally:
            run.kill()
    assert re.search(r"#0 +twice .*mine.c:4\n.* do_one_initcall .*"
                     r" do_init_module .*sys_f?init_module ", log, re.S), log
    assert re.search(r"\$\d = 21\n", log), log
    assert re.search(r"#0 +max9526_s_std .*max9526.c:\d+\n.* video_usercopy .*"
                     r"sys_ioctl ", log, re.S), log
