# SPDX-License-Identifier: GPL-2.0-or-later
"""The pattern that libdrm's modetest draws, and how to look for it on a TV."""

import contextlib

# The colours of modetest's "smpte" pattern.
GREY, BLACK = (192, 192, 192), (19, 19, 19)
YELLOW, CYAN, GREEN = (192, 192, 0), (0, 192, 192), (0, 192, 0)
MAGENTA, RED, BLUE = (192, 0, 192), (192, 0, 0), (0, 0, 192)
TOP = [GREY, YELLOW, CYAN, GREEN, MAGENTA, RED, BLUE]
MIDDLE = [BLUE, BLACK, MAGENTA, BLACK, CYAN, BLACK, GREY]
BOTTOM = [(0, 33, 76), (255, 255, 255), (50, 0, 106), BLACK]
PLUGE = [(9, 9, 9), BLACK, (29, 29, 29)]


def smpte(x, y, width=720, height=576):
    if y < height * 6 // 9:
        return TOP[x * 7 // width]
    if y < height * 7 // 9:
        return MIDDLE[x * 7 // width]
    if x < width * 5 // 7:
        return BOTTOM[x * 4 // (width * 5 // 7)]
    if x < width * 6 // 7:
        return PLUGE[min((x - width * 5 // 7) * 3 // (width // 7), 2)]
    return BLACK


@contextlib.contextmanager
def modetest(box, options):
    """It shows its pattern until its input ends."""
    process = box.start(f"modetest -M imx-drm {options}")
    box.sleep(1)
    try:
        assert process.status is None, process.stderr
        yield
    finally:
        process.write(b"\n")
        process.wait()


def check_screen(tv, tolerance, width=720, height=576, expected=None):
    """Compares a grid of pixels, but none that shares chroma over an edge."""
    expected = expected or (lambda x, y: smpte(x, y, width, height))
    header = f"P6\n{width} {height}\n255\n".encode()
    ppm = tv.screen()
    assert ppm[:len(header)] == header
    compared = 0
    for y in range(2, height - 2, height // 80):
        for x in range(3, width - 3, width // 65):
            want = expected(x, y)
            if expected(x - 3, y - 2) == want == expected(x + 3, y + 2):
                at = len(header) + 3 * (width * y + x)
                got = tuple(ppm[at:at + 3])
                assert max(abs(a - b) for a, b in zip(got, want)) \
                    <= tolerance, f"{x},{y} is {got}, not {want}"
                compared += 1
    assert compared > 3000
