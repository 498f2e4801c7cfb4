# SPDX-License-Identifier: GPL-3.0-or-later
"""The compiled module, and the translation of names into its enumerations."""

from .. import _native as native
from ..model.checks import check_choice

__all__ = ["detection", "keying", "native"]


def keying(modulation: str) -> native.modulation:
    """The native value for "ook" or "dook"."""
    choices = native.modulation.__members__
    return choices[check_choice("modulation", modulation, choices)]


def detection(detector: str) -> native.detector:
    """The native value for "envelope" or "coherent"."""
    choices = native.detector.__members__
    return choices[check_choice("detector", detector, choices)]
