# SPDX-License-Identifier: GPL-2.0-or-later
"""Interlaced UYVY frames, as the guest's V4L2 delivers them."""

import io
import re
from collections.abc import Iterable
from pathlib import Path

WIDTH = 720
# By the number of lines: the frame rate, and the shape of a pixel at 4:3.
Y4M_TIMING = {576: "F25:1 It A16:15", 480: "F30000:1001 It A8:9"}

# BT.601, from Y, Cb, Cr and 1 to each of full-range R, G and B.
LUMA = 255 / 219
TO_RGB = tuple(value
               for cb, cr in [(0, 1.596), (-0.392, -0.813), (2.017, 0)]
               for value in (LUMA, cb, cr, -16 * LUMA - 128 * (cb + cr)))


def frame_size(height: int) -> int:
    return WIDTH * height * 2


def planes(frame: bytes) -> tuple[bytes, bytes, bytes]:
    return frame[1::2], frame[0::4], frame[2::4]


def write_y4m(path: Path, height: int, frames: Iterable[bytes]) -> bytes:
    """Returns the last frame."""
    frame = b""
    with path.open("wb") as file:
        file.write(f"YUV4MPEG2 W{WIDTH} H{height} {Y4M_TIMING[height]} C422 "
                   "XCOLORRANGE=LIMITED\n".encode())
        for frame in frames:
            file.writelines([b"FRAME\n", *planes(frame)])
    return frame


def write_png(path: Path, frame: bytes) -> None:
    from PIL import Image  # The demo installs it after it has started.
    height = len(frame) // frame_size(1)
    bands = [Image.frombytes("L", (len(plane) // height, height), plane)
             .resize((WIDTH, height)) for plane in planes(frame)]
    Image.merge("RGB", bands).convert("RGB", TO_RGB).save(path, "PNG")


def write_ppm_as_png(path: Path, ppm: bytes) -> None:
    from PIL import Image
    Image.open(io.BytesIO(ppm)).save(path, "PNG")


def sequence_numbers(log: str) -> list[int]:
    """Those of the good buffers in the guest's /tmp/capture.log."""
    return [int(number) for number, rest
            in re.findall(r"dqbuf: *\d+ seq: *(\d+)(.*)", log)
            if "error" not in rest]
