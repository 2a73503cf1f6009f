# SPDX-License-Identifier: GPL-2.0-or-later
"""A kernel's messages cut into whatever else the console is printing."""

import random
import socket

import pytest

from qemu_stb import BoxError
from qemu_stb.console import Console
from qemu_stb.serial_shell import SerialShell

MESSAGE = "[   52.718794] usb usb1: Product: EHCI Host Controller\r\n"
# agetty prints its prompt with three writes.
LOGIN = ["\r\ndebian", " ", "login: "]


@pytest.fixture
def guest():
    """A console, and the guest's end of its line."""
    ours, theirs = socket.socketpair()
    with ours, theirs:
        yield Console(ours, lambda: None), theirs


def cut_into(text, generator):
    """Messages come before any of the characters but the first."""
    return text[0] + "".join(MESSAGE * generator.choice([0, 0, 1, 3]) + letter
                             for letter in text[1:])


def test_text_is_found_once_wherever_it_is_cut(guest):
    console, _ = guest
    generator = random.Random(1)
    for status in range(100):
        console.add(cut_into(f"init: status {status}\n", generator).encode())
        console.add(b"[   60.000000] next\r\n")
        assert console.find(r"init: status (\d+)\n")[1] == str(status)
        assert console.text[console.position:] == "[   60.000000] next\n"
        assert not console.find("status")


def test_a_message_that_cuts_in_is_found_too(guest):
    console, _ = guest
    console.add(MESSAGE.join(LOGIN).encode())
    assert console.find("usb1: Product")
    assert console.find("usb1: Product")
    assert console.find("login: ")


def test_a_message_after_the_match_is_still_to_find(guest):
    console, _ = guest
    console.add(f"debian{MESSAGE} login: [   53.000000] later\r\n".encode())
    assert console.find("debian login: ")
    assert console.find(r"53\.0+\] later")


def test_a_message_between_lines_stays_between_them(guest):
    console, _ = guest
    console.add(f"one\r\n{MESSAGE}two\r\n".encode())
    assert not console.find("one\ntwo")


def test_a_cut_line_comes_before_a_later_whole_one(guest):
    console, _ = guest
    console.add(f"rea{MESSAGE}dy 1\r\nready 2\r\n".encode())
    assert [console.find(r"ready (\d)")[1] for _ in range(2)] == ["1", "2"]


def test_a_cut_at_the_end_of_the_last_match(guest):
    console, _ = guest
    console.add(f"AB{MESSAGE}CD".encode())
    assert console.find("AB")
    assert console.find("(?<=AB)CD")


def test_other_brackets_are_no_message(guest):
    console, _ = guest
    console.add(b"took [1.5] s\r\nOK\r\n")
    assert not console.find("took OK")


def test_a_group_keeps_the_lines_of_a_raw_dmesg(guest):
    console, _ = guest
    console.add(f"<6>{MESSAGE}<<0>>".encode())
    assert console.find("(.*?)<<0>>")[1] == f"<6>{MESSAGE[:-2]}\n"


class Script:
    """A clock under which the guest prints one more text at each wait."""

    def __init__(self, console, *texts):
        self.console, self.texts = console, list(texts)

    def wait(self, done, what, seconds):
        self.console.add(self.texts.pop(0).encode())
        if not done():
            raise BoxError(f"waited for {what}")


@pytest.mark.parametrize("after", ["", MESSAGE, MESSAGE[:20]],
                         ids=["nothing", "message", "half"])
@pytest.mark.parametrize("cut", [1, 2])
def test_login_at_a_prompt_that_is_cut(guest, cut, after):
    console, line = guest
    prompt = "".join([*LOGIN[:cut], MESSAGE, *LOGIN[cut:], after])
    clock = Script(console, prompt, "me\r\nPassword: ",
                   f"\r\nme@debian:~${MESSAGE} ", f"<<0>>{MESSAGE}\r\n",
                   "<<0>>\r\n")
    SerialShell(console, clock, "me:secret").open()
    assert line.recv(4096).startswith(b"me\nsecret\nstty ")
