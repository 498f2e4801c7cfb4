# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types that read quantities as engineers type them."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Mapping
from decimal import Decimal

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)\s*([^\d\s.,]*)", re.I)

# Nobody means millihertz or megaseconds here, so letter case does not matter.
_LARGE = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
_SMALL = {"": 0, "m": -3, "u": -6, "μ": -6, "n": -9, "p": -12}


def _units(prefixes: Mapping[str, int], *names: str) -> dict[str, int]:
    return {prefix + name: power for prefix, power in prefixes.items() for name in names}


def _read(text: str, units: Mapping[str, int], kind: str) -> float:
    match = _QUANTITY.fullmatch(_plain(text))
    if match and match[2] in units:
        return float(Decimal(match[1]).scaleb(units[match[2]]))
    if re.search(r"\d,\d", text):
        raise ArgumentTypeError(f"{text!r} is ambiguous; write a decimal point and no comma")
    raise ArgumentTypeError(f"{text!r} is not {kind}")


def _plain(text: str) -> str:
    """Fold case, which also unites the two forms of µ, and a typeset minus."""
    return text.strip().casefold().replace("\N{MINUS SIGN}", "-")


def frequency(text: str) -> float:
    """Hertz, from 10e6, 10M, 10MHz or "10 mhz"."""
    return _read(text, _units(_LARGE, "", "hz"), "a frequency such as 10MHz or 10e6")


def sample_rate(text: str) -> float:
    """Samples a second, as a frequency or as 20MS/s or 20Msps."""
    units = _units(_LARGE, "", "hz", "s/s", "sps")
    return _read(text, units, "a sample rate such as 20MHz, 20MS/s or 20e6")


def duration(text: str) -> float:
    """Seconds, from 10e-6, 10us or 10µs."""
    if text.strip().endswith("M"):
        raise ArgumentTypeError(f"{text!r} is ambiguous; write a time such as 10ms")
    return _read(text, _units(_SMALL, "", "s", "sec"), "a time such as 10us or 10e-6")


def decibels(text: str) -> float:
    """Decibels, from 20, 20dB or inf."""
    if _plain(text).removesuffix("db").strip() in ("inf", "+inf", "infinity"):
        return float("inf")
    return _read(text, {"": 0, "db": 0}, "a level such as 20, 20dB or inf")


def number(text: str) -> float:
    """A finite number with no unit."""
    return _read(text, {"": 0}, "a number such as 0.5 or 1e-3")


def integer(text: str) -> int:
    """A whole number, from -3, 100000, 1e5 or 100k."""
    if re.fullmatch(r"[-+]?\d{1,30}", _plain(text)):
        return int(_plain(text))
    kind = "a whole number such as 4, 1e5 or 100k"
    value = _read(text, _LARGE, kind)
    if not value.is_integer():
        raise ArgumentTypeError(f"{text!r} is not {kind}")
    return int(value)


def integers(text: str) -> tuple[int, ...]:
    """Whole numbers, from 3,-3 or "[3, -3]"."""
    return tuple(integer(part) for part in re.split(r"\s*,\s*|\s+", text.strip("[](), ")))


def counted(count: int, noun: str) -> str:
    """Such as "1 packet" or "2 packets"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def engineering(value: float, unit: str, digits: int = 4) -> str:
    """The way back: 1e7 and "Hz" give "10 MHz"."""
    power = min(max(math.floor(math.log10(abs(value)) / 3 + 1e-9), -4), 4) if value else 0
    return f"{value / 1000**power:.{digits}g} {'pnµm kMGT'[power + 4].strip()}{unit}"
