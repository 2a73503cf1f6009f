# SPDX-License-Identifier: GPL-2.0-or-later
"""stb-run with no command, on a terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import termios

from bench import PATIENCE, STB_RUN


class Terminal:
    def __init__(self, folder):
        self.text = ""
        self.pid, self.fd = pty.fork()
        if not self.pid:
            os.chdir(folder)
            os.execv(STB_RUN, [STB_RUN])

    def expect(self, pattern):
        while not (match := re.search(pattern, self.text, re.S)):
            assert select.select([self.fd], [], [], PATIENCE)[0], self.text
            self.text += os.read(self.fd, 4096).decode()
        self.text = self.text[match.end():]

    def type(self, keys, then):
        os.write(self.fd, keys.encode())
        self.expect(then)


def test_terminal(tmp_path):
    terminal = Terminal(tmp_path)
    terminal.expect("stb:.*# ")
    fcntl.ioctl(terminal.fd, termios.TIOCSWINSZ, struct.pack("4H", 31, 99, 0,
                                                             0))
    terminal.type("until stty size | grep ^31; do :; done\r", "31 99\r\n.*# ")

    terminal.type("sh -c 'echo a$((1+1)); exec sleep 999'\r", "a2")
    terminal.type("\x1a", "Stopped.*# ")
    terminal.type("kill -9 %1; sh -c 'echo b$((1+1)); exec cat'\r", "b2")
    terminal.type("\x03", "# ")
    terminal.type("echo c$?\r", "c130")

    terminal.type("\x01c", r"\(qemu\) ")
    terminal.type("info status\r", "VM status: running")
    terminal.type("\x01cexit 5\r", "exit 5")
    assert os.waitstatus_to_exitcode(os.waitpid(terminal.pid, 0)[1]) == 5
    assert termios.tcgetattr(terminal.fd)[3] & termios.ICANON
