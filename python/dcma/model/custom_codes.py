# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes of any shape: a group delay given as a function or as a table."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Code: TypeAlias = int | Callable[[Any], ArrayLike] | ArrayLike
Curve = Callable[[NDArray[np.float64]], NDArray[np.float64]]

_STEPS = 2**16
_PEAK_RANGE = (1e-3, 1e3)  # outside this, the delays are surely in another unit


def integrated(code: Code) -> tuple[Curve, float]:
    """The integral of a code's delay from -1 to x, and its peak delay in half swings."""
    edges = np.linspace(-1, 1, _STEPS + 1)
    x = (edges[:-1] + edges[1:]) / 2
    delay = _called(code, x) if callable(code) else _interpolated(code, x)
    if not np.isfinite(delay).all():
        raise ValueError(
            f"the code's delay is not finite at x = {x[~np.isfinite(delay)][0]:.3g}; "
            "it needs a value at every x from -1 to 1"
        )
    peak = float(np.abs(delay).max())
    if peak and not _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
        raise ValueError(
            f"the code's peak delay {peak:.3g} is outside {_PEAK_RANGE[0]:g} to "
            f"{_PEAK_RANGE[1]:g}; give delays in half swings, not in seconds"
        )
    integral = np.append(0, np.cumsum(delay)) * 2 / _STEPS
    return lambda at: np.interp(at, edges, integral), peak


def _called(
    function: Callable[[Any], ArrayLike], x: NDArray[np.float64]
) -> NDArray[np.float64]:
    try:
        delay = np.broadcast_to(function(x.copy()), x.shape)
    except (TypeError, ValueError):  # a function of one number, such as math.sin
        delay = np.array([function(float(point)) for point in x])
    if delay.shape != x.shape or delay.dtype.kind not in "biuf":
        raise ValueError("a code's function must return one real delay for each x")
    return delay.astype(float)


def _interpolated(table: ArrayLike, x: NDArray[np.float64]) -> NDArray[np.float64]:
    rows = np.asarray(table)
    if rows.dtype.kind not in "biuf" or rows.shape[1:] not in ((), (2,)) or rows.size < 2:
        raise ValueError(
            f"a table of shape {rows.shape} and type {rows.dtype} is not a code; give two "
            "or more real delays across the band, or rows of (x, delay)"
        )
    if rows.ndim == 1:
        return np.interp(x, np.linspace(-1, 1, len(rows)), rows)
    places, delays = rows.astype(float).T
    if not (places[0] <= x[0] and places[-1] >= x[-1] and (np.diff(places) >= 0).all()):
        raise ValueError(
            f"the table's x runs from {places[0]:g} to {places[-1]:g}; it must rise from "
            "-1 to 1, where x is twice the offset from the centre over the bandwidth"
        )
    return np.interp(x, places, delays)
