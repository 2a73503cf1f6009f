# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

pytest.register_assert_rewrite("bench", "manual", "media")


@pytest.fixture(scope="module")
def box(stb_module):
    """The default board, which a file's tests share."""
    return stb_module.boot()
