# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

import bench  # noqa: F401 (it finds the package)
from qemu_stb import places

pytest.register_assert_rewrite("manual", "media")


@pytest.fixture(scope="session", autouse=True)
def guest_image():
    """Made first, so that no test sees the messages of its making."""
    places.image()


@pytest.fixture(scope="module")
def box(stb_module):
    """The default board, which a file's tests share."""
    return stb_module.boot()
