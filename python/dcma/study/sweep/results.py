# SPDX-License-Identifier: GPL-3.0-or-later
"""The stored form of a sweep. One JSON document is both its result and its checkpoint."""

import csv
import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...io.atomic import replacing
from ...model.checks import check_count
from ...model.link import Link
from .runner import Sweep
from .settings import Point
from .tally import Tally

FORMAT = "dcma-sweep"
VERSION = 2

# What version 2 added to a point, with the values that version 1 implies. A sweep that has
# only these values is written as version 1, which every release reads.
_ADDED = {
    "family": "chebyshev",
    "multipath": None,
    "delay_spread": None,
    "multipath_sha256": None,
    "antennas": 1,
    "clock_ppm": 0.0,
    "carrier_offset": 0.0,
}
_SETTINGS = ("snr_db", *asdict(Link()), "alpha2_min", "alpha2_max", *_ADDED)


def document(sweep: Sweep) -> dict[str, Any]:
    """Everything about a sweep, finished or not, as strict JSON values."""
    version, rows = _versioned(sweep)
    return {"format": FORMAT, "version": version, **asdict(sweep.method), "points": rows}


def write_json(path: Path, sweep: Sweep) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(document(sweep), indent=2, allow_nan=False) + "\n")


def write_csv(path: Path, sweep: Sweep) -> None:
    """One row per point, each with the method and the format's version."""
    method = asdict(sweep.method)
    version, rows = _versioned(sweep)
    shared = {"bits_per_geometry": method.pop("bits"), **method, "version": version}
    for row, point in zip(rows, sweep.tallies, strict=True):
        row |= {"snr_db": point.snr_db, "codes": " ".join(map(str, point.codes))} | shared
    with replacing(path) as scratch, scratch.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def resume(path: Path, sweep: Sweep) -> None:
    """Take over the counts in a file. The sweep may have more points, and other limits."""
    points = {_key(_setting(point)): point for point in sweep.tallies}
    stored = _load(path)
    try:
        for name, value in asdict(sweep.method).items():
            if stored[name] != value:
                raise ValueError(f"it has {name} {stored[name]}, not {value}")
        for row in stored["points"]:
            if (point := points.get(_key(_ADDED | row))) is None:
                raise ValueError("it has a point that this sweep lacks")
            sweep.tallies[point] = _tally(row, point.users * sweep.method.bits)
    except (ValueError, KeyError, TypeError) as error:
        cause = error if isinstance(error, ValueError) else f"it is damaged ({error})"
        raise ValueError(
            f"cannot resume from {path}: {cause}; repeat its options or name another file"
        ) from None


def _versioned(sweep: Sweep) -> tuple[int, list[dict[str, Any]]]:
    """The oldest version that holds the sweep, and its points in that version."""
    rows = [_row(sweep, point) for point in sweep.tallies]
    if any(row[name] != implied for row in rows for name, implied in _ADDED.items()):
        return VERSION, rows
    return 1, [{name: row[name] for name in row if name not in _ADDED} for row in rows]


def _setting(point: Point) -> dict[str, Any]:
    """What tells one point from another."""
    return {
        "users": point.users,
        "snr_db": point.snr_db if math.isfinite(point.snr_db) else None,
        **asdict(point.link),
        "alpha2_min": point.alpha2[0],
        "alpha2_max": point.alpha2[1],
        "codes": list(point.codes),
        "multipath": point.room and point.room.name,
        "delay_spread": point.room and point.room.delay_spread,
        "multipath_sha256": point.room and point.room.sha256,
        "antennas": point.antennas,
        "clock_ppm": point.clock_ppm,
        "carrier_offset": point.carrier_offset,
    }


def _key(row: dict[str, Any]) -> tuple[Any, ...]:
    return (*(row[name] for name in _SETTINGS), *row["codes"])


def _row(sweep: Sweep, point: Point) -> dict[str, Any]:
    tally = sweep.tallies[point]
    low, high = tally.interval()
    return {
        **_setting(point),
        "dsbp": point.link.dsbp,
        "ber": tally.ber,
        "ci_low": low,
        "ci_high": high,
        "theory": sweep.method.theory(point),
        **asdict(tally),
        "stopped_by": sweep.limits.stopped_by(tally),
    }


def _load(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{path} is not a sweep's JSON; remove it or name another file")
    if stored.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"{path} has format version {stored.get('version')!r}, and this gr-dcma reads "
            f"versions 1 to {VERSION}; upgrade, or name another file"
        )
    return stored


def _tally(row: dict[str, Any], bits_each: int) -> Tally:
    geometries = check_count("geometries", row["geometries"], 0, 10**12)
    bits = check_count("bits", row["bits"], geometries * bits_each, geometries * bits_each)
    errors = check_count("errors", row["errors"], 0, bits)
    squares = check_count("error_squares", row["error_squares"], errors, errors * bits_each)
    return Tally(geometries, bits, errors, squares)
