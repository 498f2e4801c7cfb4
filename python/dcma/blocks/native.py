# SPDX-License-Identifier: GPL-3.0-or-later
"""The compiled module, and the translation of names into its enumerations."""

from importlib import import_module
from typing import Any

from ..model.checks import check_choice

native: Any = import_module(".._native", __package__)


def keying(modulation: str) -> Any:
    """The native value for "ook" or "dook"."""
    choices = native.modulation.__members__
    return choices[check_choice("modulation", modulation, choices)]


def detection(detector: str) -> Any:
    """The native value for "envelope" or "coherent"."""
    choices = native.detector.__members__
    return choices[check_choice("detector", detector, choices)]
