# SPDX-License-Identifier: GPL-3.0-or-later
"""Range checks whose one-line errors name the value and what is allowed."""

from collections.abc import Collection
from numbers import Integral, Real

_ROUNDING = 1e-12  # so that 10 MHz × 0.1 µs counts as 1


def check_range(name: str, value: float, low: float, high: float, unit: str = "") -> float:
    """Return value as a float if it lies from low to high. NaN never does."""
    unit = f" {unit}" if unit else ""
    if not isinstance(value, Real):
        raise ValueError(f"{name} {value!r} is not a number from {low:g} to {high:g}{unit}")
    if not low - abs(low) * _ROUNDING <= value <= high + abs(high) * _ROUNDING:
        raise ValueError(f"{name} {value:.10g}{unit} is outside {low:g} to {high:g}{unit}")
    return float(value)


def check_count(name: str, value: int, low: int, high: int) -> int:
    """Return value as an int if it is a whole number from low to high."""
    if not isinstance(value, Integral) or not low <= value <= high:
        raise ValueError(f"{name} {value} is not a whole number from {low} to {high}")
    return int(value)


def check_choice(name: str, value: str, choices: Collection[str]) -> str:
    """Return value if it is one of the choices."""
    if value not in choices:
        raise ValueError(f"{name} {value!r} is not one of {', '.join(choices)}")
    return value


def check_seed(seed: int) -> int:
    """Return seed as an int if it fits every generator here."""
    return check_count("seed", seed, 0, 2**64 - 1)
