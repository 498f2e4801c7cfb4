# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as text, one row each, as oscilloscopes export them.

There is no standard. Makers put their settings above the table or beside its first rows, so
the layout is learnt from the rows that follow.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from json import detect_encoding

import numpy as np
from numpy.typing import NDArray

from .byte_source import ByteSource
from .metadata import Metadata
from .recording import Recording
from .samples import SampleFormat

SUFFIX = ".csv"

_HEAD_BYTES = 2**19
_LONGEST_LINE = 2**16
_NUMBER = re.compile(r"\s*[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)\s*", re.IGNORECASE)
_RATE_DIGITS = 7


@dataclass(frozen=True)
class _Layout:
    """Between semicolons or tabs, a comma is a decimal point."""

    separator: str
    columns: tuple[int, ...]

    def numeric(self, line: str) -> tuple[int, ...]:
        """The columns of a line that hold numbers."""
        cells = self._plain(line).split(self.separator)
        return tuple(column for column, cell in enumerate(cells) if _NUMBER.fullmatch(cell))

    def fits(self, line: str) -> bool:
        return set(self.columns) <= set(self.numeric(line))

    def parse(self, lines: list[str]) -> NDArray[np.float64]:
        if not (rows := [self._plain(line) for line in lines if line.strip(" \t,;\x1a")]):
            return np.empty((0, len(self.columns)))
        return np.loadtxt(rows, float, None, self.separator, usecols=self.columns, ndmin=2)

    def _plain(self, line: str) -> str:
        bare = line.replace('"', "").replace("\N{MINUS SIGN}", "-")
        return bare if self.separator == "," else bare.replace(",", ".")


def read(source: ByteSource) -> Recording:
    """The recording in a table. Columns that only rise are not samples; the last is time."""
    encoding = detect_encoding(head := source.peek(_HEAD_BYTES))
    lines = head.decode(encoding, "replace").splitlines()[:-1]
    layout = _layout(lines)
    first = next(number for number, line in enumerate(lines) if layout.fits(line))
    rows = _rows(layout, lines[first:], first)
    rising = np.array([_rises(column) for column in rows.T])
    if rising.all():
        raise ValueError("the table has no column of samples, only ones that rise")
    values = _Layout(layout.separator, tuple(compress(layout.columns, ~rising)))
    # Two channels of an oscilloscope are real, unless their titles say otherwise.
    titled = re.search(r"\bI\b.*\bQ\b", "\n".join(lines[:first]), re.IGNORECASE)
    real = len(values.columns) != 2 or bool(rising.any() and not titled)
    about = Metadata(
        SampleFormat("f", 4, real=real),
        _rate(rows.T[rising][-1]) if rising.any() else {},
        channels=len(values.columns) if real else 1,
    )
    return Recording(about, _samples(source, encoding, values, first), None)


def _layout(lines: list[str]) -> _Layout:
    late = [line for line in lines[len(lines) // 2 :] if line.strip()]
    separator = next((mark for mark in ";\t" if late and mark in late[0]), ",")
    found = Counter(filter(None, map(_Layout(separator, ()).numeric, late[:200])))
    if not found:
        raise ValueError("not a table of numbers with commas, semicolons or tabs between them")
    return _Layout(separator, found.most_common(1)[0][0])


def _rises(column: NDArray) -> bool:
    steps = np.diff(column[np.isfinite(column)])
    return bool(steps.any() and steps.min() >= 0)


def _rate(times: NDArray) -> dict[str, float]:
    """From a fit, since times are printed with few digits. Steps of 1 only count the rows."""
    (known,) = np.nonzero(np.isfinite(times))
    step = np.polyfit(known, times[known] - times[known[0]], 1)[0]
    rate = float(f"{1 / step:.{_RATE_DIGITS}g}")
    return {} if rate == 1 else {"sample_rate": rate}


def _rows(layout: _Layout, lines: list[str], before: int) -> NDArray[np.float64]:
    try:
        return layout.parse(lines)
    except ValueError:
        bad = (n for n, line in enumerate(lines) if line.strip() and not layout.fits(line))
        at = next(bad, 0)
        raise ValueError(
            f"line {before + at + 1}: {lines[at]!r:.40} is not a row of samples"
        ) from None


def _samples(source: ByteSource, encoding: str, layout: _Layout, first: int) -> Iterator[bytes]:
    rest, done = "", 0
    for text in codecs.iterdecode(source.pieces(), encoding, "replace"):
        # The last line may go on in the next piece, even if only with the \n of \r\n.
        *lines, rest = (rest + text).splitlines(keepends=True)
        if len(rest) > _LONGEST_LINE:
            raise EOFError
        skipped = min(max(first - done, 0), len(lines))
        rows = _rows(layout, [line.rstrip("\r\n") for line in lines[skipped:]], done + skipped)
        yield rows.astype("<f4").tobytes()
        done += len(lines)
    if layout.fits(rest):
        yield layout.parse([rest.rstrip("\r\n")]).astype("<f4").tobytes()
    elif rest.strip(" \t,;\x1a\r\n"):
        raise EOFError
