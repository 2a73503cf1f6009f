# SPDX-License-Identifier: GPL-2.0-or-later
"""Clips to play into the box, and checks on what the guest captured."""

import random

import bench  # noqa: F401 (it finds the package)
from qemu_stb.frames import WIDTH, frame_size, sequence_numbers, write_y4m

PAL, NTSC = 576, 480
ROW = 2 * WIDTH
# BT.601's Y, Cb and Cr for 75% bars: yellow, cyan, green, magenta, red, blue.
BARS = [(162, 44, 142), (131, 156, 44), (112, 72, 58), (84, 184, 198),
        (65, 100, 212), (35, 212, 114)]


class Clip:
    """Seeded noise in a 4:2:2 file. Each field starts with its number."""

    def __init__(self, path, height, count):
        self.path, self.height, self.count = path, height, count
        self.size = frame_size(height)
        legal = bytes(16 + value * 219 // 255 for value in range(256))
        self.noise = random.Random(height).randbytes(
            self.size + count).translate(legal)
        write_y4m(path, height, map(self.frame, range(count)))

    def frame(self, number):
        frame = bytearray(self.noise[number:number + self.size])
        frame[1], frame[ROW + 1] = 16 + 2 * number, 17 + 2 * number
        return frame

    def check(self, frames):
        """They are consecutive frames, bit for bit. Returns how many."""
        seen = 0
        for frame in frames:
            if not seen:
                first = (frame[1] - 16) // 2
            number = (first + seen) % self.count
            assert (frame[1] - 16, frame[ROW + 1] - 16) == (
                (2 * number, 2 * number + 1))
            assert frame == self.frame(number), f"frame {seen} differs"
            seen += 1
        return seen


def pixel(frame, x, y):
    cb, luma, cr = frame[y * ROW + x // 2 * 4:][:3]
    return luma, cb, cr


def check_bars(frame, tolerance=1):
    for bar, expected in enumerate(BARS, 1):
        for y in 100, 101, 400, 401:
            actual = pixel(frame, (2 * bar + 1) * WIDTH // 16, y)
            assert all(abs(a - e) <= tolerance
                       for a, e in zip(actual, expected)), (bar, y, actual)


def check_blue_screen(frame):
    assert frame == frame[:4] * (len(frame) // 4), "the picture is not flat"
    luma, cb, cr = pixel(frame, 0, 0)
    assert luma < 64 and cb > 200 and cr < 128, (luma, cb, cr)


def check_no_gap(log, count=None):
    """V4L2 numbered the buffers in order, a frame's time apart."""
    numbers = sequence_numbers(log)
    assert numbers, log
    assert numbers == list(range(count or len(numbers)))
    gaps = [float(line.split("delta: ")[1].split()[0])
            for line in log.splitlines() if "delta: " in line]
    assert all(30 < gap < 45 for gap in gaps), gaps


def read_y4m(path):
    """The header's words, and the frames as UYVY."""
    with path.open("rb") as file:
        header = file.readline().decode().split()
        area = WIDTH * int(header[2][1:])
        frames = []
        while file.readline():
            frame = bytearray(2 * area)
            frame[1::2] = file.read(area)
            frame[0::4] = file.read(area // 2)
            frame[2::4] = file.read(area // 2)
            frames.append(frame)
    return header, frames
