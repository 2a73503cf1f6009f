# SPDX-License-Identifier: GPL-2.0-or-later
"""What can go wrong with a box."""


class BoxError(Exception):
    """QEMU or the guest did not do what was asked."""


class UsageError(BoxError):
    """An option or a file of the user's is wrong."""


class KernelCrash(BoxError):
    """The guest's kernel oopsed or panicked. The text is its report."""


class Timeout(BoxError):
    """A wait ran out of time. The text names what it waited for."""


class PoweredOff(BoxError):
    """QEMU ended in good order, as it does when the guest powers off."""


class CommandError(BoxError):
    """A command that had to succeed gave another status than 0."""
