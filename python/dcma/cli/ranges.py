# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types for lists and ranges of quantities: 4,8,12 or 10:20:2."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

from . import quantities

_MAX_VALUES = 1000

Reader = Callable[[str], Any]


def values_of(read: Reader, default_step: int | None = None) -> Reader:
    """A type for values and FIRST:LAST:STEP ranges, separated by commas."""

    def values(text: str) -> tuple[Any, ...]:
        return tuple(v for part in _parts(text) for v in _expand(part, read, default_step))

    return values


def power_range(text: str) -> tuple[float, float]:
    """The least and the greatest interferer power, from 0.1 or 0.06:0.14."""
    ends = [quantities.number(end) for end in text.split(":")]
    if len(ends) > 2 or not 0 <= ends[0] <= ends[-1]:
        raise ArgumentTypeError(
            f"{text!r} is not a power from 0, such as 0.1, or a rising pair such as 0.06:0.14"
        )
    return ends[0], ends[-1]


def power_ranges(text: str) -> tuple[tuple[float, float], ...]:
    """Several of those. With a step, as in 0.1:0.5:0.1, a range lists fixed powers."""
    ranges: list[tuple[float, float]] = []
    for part in _parts(text):
        if part.count(":") == 2:
            ranges += [(power, power) for power in _expand(part, quantities.number, None)]
        else:
            ranges.append(power_range(part))
    return tuple(ranges)


def _parts(text: str) -> list[str]:
    """In 1,5MHz the comma could be a decimal one, or the unit could be meant for both."""
    if re.search(r"(?:^|[,:])\s*\d+,\s*[\d.]+\s*(?!db|inf|e[-+\d])[^\d\s.,:]", text.casefold()):
        raise ArgumentTypeError(
            f"{text!r} is ambiguous; write a decimal point, and a unit on each value"
        )
    return text.strip("[](), ").split(",")


def _expand(part: str, read: Reader, default_step: int | None) -> list[Any]:
    fields = [read(field) for field in part.split(":")]
    if len(fields) == 1:
        return fields
    first, last, step, *extra = *fields, default_step
    stepping = len(extra) < 2 and step and math.isfinite(step)
    if not (stepping and 0 <= (last - first) / step < _MAX_VALUES):
        raise ArgumentTypeError(
            f"{part!r} is not a range FIRST:LAST:STEP of 1 to {_MAX_VALUES} values"
        )
    count = math.floor((last - first) / step + 1e-9) + 1
    return [type(first)(float(f"{first + n * step:.12g}")) for n in range(count)]
