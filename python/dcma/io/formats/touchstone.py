# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-port Touchstone files, of which only S21 matters here."""

import codecs
import io
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import optional_import
from ...model.link import Link
from ...model.measured import Complexes, Device, Reals
from ...model.taps import Taps
from ..atomic import replacing

_MAX_BYTES = 2**28
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNITS, _FORMATS = ("ghz", "mhz", "khz", "hz"), ("ma", "db", "ri")  # each default is first
_COLUMNS, _NOISE_COLUMNS = 9, 5


def touchstone_taps(link: Link, path: str | os.PathLike[str], center: float) -> Taps:
    """The FIR of a measured two-port, for use in ``phaser`` as a phaser or a channel.

    It follows S21, gain and bulk delay included, across the link's band around center,
    and fades to nothing by 1.2 times the band's edge. The mean delay is the middle tap.
    To be causal, the FIR is later than the device by 40 / bandwidth, or by more if the
    response spreads further ahead of time zero than that.

    Args:
        link: Gives the bandwidth and the sample rate.
        path: A Touchstone file of version 1 or 2.
        center: The frequency in the file, in Hz, that becomes 0 Hz.
    """
    return read_device(link, Path(path), center).taps()


def read_device(link: Link, path: Path, center: float) -> Device:
    """The device that a file describes, in a link's band around center."""
    frequencies, s21 = read_s21(path)
    try:
        return Device(link, frequencies, s21, center)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_s21(path: Path) -> tuple[Reals, Complexes]:
    """The rising frequencies of a file in Hz, and S21 at each."""
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    try:
        if len(content) > _MAX_BYTES:
            raise ValueError(
                f"the size is outside 0 to {_MAX_BYTES} bytes; export fewer points"
            )
        parsed = _parse(_mended(_plain_lines(_decode(content))), path.suffix.lower())
        _check(parsed)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    # Segmented sweeps repeat the frequency at which two segments meet.
    frequencies, rows = np.unique(parsed.f, return_index=True)
    return frequencies, parsed.s[rows, 1, 0]


def write_s21(path: Path, frequencies: ArrayLike, s21: ArrayLike, comment: str = "") -> None:
    """Write a matched, reciprocal two-port as version 1 text. Frequencies are in Hz."""
    through = np.asarray(s21, complex)
    table = np.zeros((len(through), 9))
    table[:, 0] = frequencies
    table[:, 3:7] = np.column_stack([through.real, through.imag] * 2)
    if not (np.isfinite(table).all() and np.all(np.diff(table[:, 0]) > 0)) or table[0, 0] < 0:
        raise ValueError(
            "a Touchstone file needs finite values at frequencies rising from 0 Hz"
        )
    notes = [*comment.splitlines(), "S12 repeats S21; S11 and S22 are set to zero."]
    header = "".join(f"! {note}\n" for note in notes) + "# Hz S RI R 50"
    with replacing(path) as scratch, scratch.open("wb") as file:
        formats = ["%.17g"] + ["%.9g"] * 8
        np.savetxt(file, table, formats, header=header, comments="", encoding="utf-8")


def _decode(content: bytes) -> str:
    """Only comments go beyond ASCII, so an unmarked code page needs no guessing."""
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(content.find(0), "utf-8-sig")
    return content.decode(next(marked, unmarked), errors="replace")


def _plain_lines(text: str) -> list[str]:
    """The lines without comments, in the one spelling that scikit-rf takes."""
    lines, information = [], False
    for number, raw in enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a")), 1):
        line = " ".join(raw.partition("!")[0].lower().replace("\N{MINUS SIGN}", "-").split())
        if information or line.startswith("[begin information]"):
            information = not line.startswith("[end information]")
            continue
        if line.startswith("#"):
            line = _option_line(line)
        elif line.startswith("["):
            line = line.replace("]", "] ")
        else:
            _check_numbers(line, number)
        if line:
            lines.append(line)
    if information:
        raise ValueError("[Begin Information] has no [End Information]; it may be cut short")
    if not any(line.startswith("#") for line in lines):
        raise ValueError("not a Touchstone file: no option line such as '# GHz S MA R 50'")
    return lines


def _option_line(line: str) -> str:
    """The options may come in any order, or not at all. S21 needs no resistance."""
    words = re.findall(r"[a-z]+", re.sub(r"[\d.]+(e[-+]?\d+)?", " ", line))
    if unknown := set(words) - {*_UNITS, *_FORMATS, "s", "r"}:
        raise ValueError(
            f"the option {min(unknown)[:20].upper()!r} is not one of Hz, kHz, MHz, GHz, S, "
            "MA, DB, RI, R; export S-parameters"
        )
    unit, form = (next((w for w in words if w in of), of[0]) for of in (_UNITS, _FORMATS))
    return f"# {unit} s {form} r 50"


def _check_numbers(line: str, number: int) -> None:
    for word in line.split():
        try:
            float(word)
        except ValueError:
            raise ValueError(
                f"line {number}: {word[:20]!r} is not a number; Touchstone text has decimal "
                "points, spaces between numbers, and ! before comments"
            ) from None


def _mended(lines: list[str]) -> list[str]:
    """The lines, less or plus what it takes for scikit-rf to find the right S21."""
    keywords = dict(line[1:].partition("]")[::2] for line in lines if line.startswith("["))
    if not keywords:
        return _without_noise(lines)
    if re.search("[cd]", keywords.get("mixed-mode order", "")):
        raise ValueError(
            "this is mixed-mode data, in which S21 is not the path from port 1 to port 2; "
            "export single-ended S-parameters"
        )
    if keywords.get("matrix format", "").strip() in ("lower", "upper"):
        # A triangle has no order, but in 21_12 scikit-rf mirrors the half that it never filled.
        return [*lines, "[two-port data order] 12_21"]
    return lines


def _without_noise(lines: list[str]) -> list[str]:
    """Version 1's noise data starts at or below the last frequency; scikit-rf wants below."""
    end = len(lines)
    while end and len(lines[end - 1].split()) == _NOISE_COLUMNS:
        end -= 1
    if end == len(lines):
        return lines
    numbers = [word for line in lines[:end] if line[0] != "#" for word in line.split()]
    whole = numbers and len(numbers) % _COLUMNS == 0
    noise = whole and float(lines[end].split()[0]) <= float(numbers[-_COLUMNS])
    return lines[:end] if noise else lines


def _parse(lines: list[str], suffix: str) -> Any:
    # Not skrf.Network, which first tries to unpickle a file and so would run its code.
    parser = optional_import("skrf", "touchstone").io.Touchstone
    text = io.StringIO("\n".join(lines))
    text.name = "device" + (suffix if re.fullmatch(r"\.s[1-9]\d?p", suffix) else ".s2p")
    try:
        with np.errstate(all="ignore"):
            return parser(text)
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise ValueError(
            "not a whole two-port Touchstone file, which has 9 numbers for each rising "
            f"frequency; it may be cut short ({error})"
        ) from None


def _check(parsed: Any) -> None:
    if parsed.rank != 2:
        raise ValueError(f"this is a {parsed.rank}-port file; export two ports, as .s2p")
    if parsed.frequency_nb not in (None, len(parsed.f)):
        raise ValueError(
            f"{parsed.frequency_nb} frequencies are declared and {len(parsed.f)} follow; "
            "the file may be cut short"
        )
    # Version 1 takes whatever follows a fall in frequency for noise parameters.
    fell = parsed.noise is not None and parsed.noise.shape[1] != _NOISE_COLUMNS
    if fell or not np.isfinite(parsed.f).all():
        raise ValueError("the frequencies do not rise; sort the rows by frequency")
