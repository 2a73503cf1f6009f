# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian's packages in the guest. The first run fetches and sets them up."""

from bench import stb_run


def test_packages_are_set_up(tmp_path):
    """awk and vi are alternatives, which only the packages' scripts make."""
    done = stb_run("--package", "jq,vim-tiny", "--package", "gawk", "--", "sh",
                   "-c", "jq .a; readlink -f /usr/bin/awk /usr/bin/vi; "
                   "i2cget -f -y 2 0x20 5; modprobe dummy",
                   input=b'{"a": 42}', cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == [b"42", b"/usr/bin/gawk",
                                   b"/usr/bin/vim.tiny", b"0x80"]
