# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs commands at the serial console, for a guest that has no agent."""

import base64
import re
import shlex
from collections.abc import Mapping

from .clock import Clock
from .console import ESCAPES, Console, search
from .errors import BoxError
from .process import Command, Result, describe, words

LOGIN_SECONDS = 300
REPLY_SECONDS = 30
# A kernel's message may follow a prompt on its line.
PROMPT = re.compile(r"(?:(?P<user>(?<!Last) login:)|(?P<password>Password:)"
                    r"|(?P<enter>activate this console\.)|"
                    r"(?P<loader>\n=>|\nbarebox[^\n]*:/)"
                    r"|(?P<shell>[^#][#$])) (?:\Z|\[ *\d+\.\d+\])")
# A terminal takes lines of 4095 bytes, and printf needs four for some.
LINE_BYTES, LINES_AT_ONCE = 900, 8
# From here on a shell reads us as a script: no prompt, echo or line editor.
TAKE_OVER = "stty -echo; dmesg -n 1; echo '<<'0'>>'; sh /proc/self/fd/0\n"
PREPARE = """d=/tmp/.stb; mkdir -p $d || { d=/dev/.stb; mkdir -p $d; }
dump() { if type base64 >/dev/null; then base64; else od -v -b; fi; }"""


def decode(dump: str) -> bytes:
    lines = re.findall(r"^@(.*)$", dump, re.M)
    if any(" " in line or re.fullmatch("0{7}", line) for line in lines):
        return bytes(int(octal, 8) for line in lines
                     for octal in line.split()[1:])
    return base64.b64decode("".join(lines))


class SerialShell:
    """The streams go through files in the guest, so they arrive at the end."""

    def __init__(self, console: Console, clock: Clock, login: str) -> None:
        self._console, self._clock = console, clock
        self._user, _, self._password = login.partition(":")
        self._open = False

    def forget(self) -> None:
        """For a box that has been reset."""
        self._open = False

    def _await(self, start: int, pattern: re.Pattern[str], what: str,
               seconds: float | None) -> re.Match[str]:
        def find() -> re.Match[str] | None:
            text = ESCAPES.sub("", self._console.text[start:])
            return search(pattern, text)[0]

        self._clock.wait(find, what, seconds)
        match = find()
        assert match
        return match

    def _log_in(self) -> None:
        """Runs the box until it has a shell's prompt."""
        answers = {"user": self._user, "password": self._password, "enter": ""}
        start = max(self._console.text.rfind("\n", 0, self._console.position),
                    0)
        while (asked := self._await(start, PROMPT, "a login or a shell prompt",
                                    LOGIN_SECONDS).lastgroup) != "shell":
            if asked == "loader":
                raise BoxError("the boot loader stopped at its prompt")
            if asked not in answers:
                raise BoxError(f"the guest refused the login of {self._user}; "
                               "give the right USER:PASSWORD as the login")
            start = len(self._console.text)
            self._console.send(answers.pop(asked).encode() + b"\n")

    def _exchange(self, text: str, what: str = "the guest's shell",
                  seconds: float | None = REPLY_SECONDS) -> tuple[int, str]:
        start = len(self._console.text)
        self._console.send(text.encode())
        match = self._await(start, re.compile(r"<<(\d+)>>\n"), what, seconds)
        return int(match[1]), match.string[:match.start()]

    def _tell(self, script: str, what: str = "the guest's shell",
              seconds: float | None = REPLY_SECONDS) -> tuple[int, str]:
        return self._exchange(script + "\necho '<<'$?'>>'\n", what, seconds)

    def _put(self, name: str, data: bytes) -> None:
        lines = [f": >$d/{name}"] + [
            "printf '%s' >>$d/%s" % (re.sub(
                rb"[^\w ./]", lambda byte: b"\\%03o" % byte[0][0],
                data[at:at + LINE_BYTES]).decode(), name)
            for at in range(0, len(data), LINE_BYTES)]
        for at in range(0, len(lines), LINES_AT_ONCE):
            status, said = self._tell("\n".join(lines[at:at + LINES_AT_ONCE]))
            if status:
                raise BoxError(f"the guest cannot write a file: {said}")

    def _get(self, name: str) -> bytes:
        return decode(self._tell(f"dump <$d/{name} | sed 's/^/@/'",
                                 seconds=None)[1])

    def open(self) -> None:
        if not self._open:
            self._log_in()
            self._exchange(TAKE_OVER)
            self._tell(PREPARE)
            self._open = True

    def run(self, command: Command, data: bytes, env: Mapping[str, str],
            timeout: float | None) -> Result:
        self.open()
        settings = [f"{name}={value}" for name, value in env.items()]
        script = (f"export {shlex.join(settings)}\n" if env else "") + (
            "exec " + shlex.join(words(command)))
        self._put("script", script.encode(errors="surrogateescape"))
        self._put("in", data)
        status, _ = self._tell("sh $d/script <$d/in >$d/out 2>$d/err",
                               f"the end of {describe(command)}", timeout)
        return Result(command, status, self._get("out"), self._get("err"))
