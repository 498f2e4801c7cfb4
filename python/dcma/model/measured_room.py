# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured frequency responses, turned into paths.

A slice of a response is read between its tones by a cubic spline, with the mean delay
taken out meanwhile so that the phasor turns slowly. It is faded to nothing well outside
the band, and its inverse DFT gives paths 1 / (2 · bandwidth) apart.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import check_count, check_range
from .multipath import MAX_PATHS, Paths, Site, arriving, mean_power, side_by_side
from .taps import STOP_EDGE

_LEAST_TONES = 4
_EDGE_SLACK = 0.02  # the share of the band that a measurement may leave uncovered
_EARLIEST = -0.25  # of the span of delays that the tones can tell apart
_RINGING = 32  # paths: room for the tails that the fade gives each echo
_DROPPED_POWER = 1e-5  # the share of the power that the weakest paths take with them


class MeasuredResponses:
    """Responses of shape [snapshot, antenna, tone], from which transmitters draw at random.

    Antennas beyond the measured ones draw further snapshots. Unless center is given, each
    draw takes its band from a random place among the tones.
    """

    def __init__(
        self, responses: ArrayLike, frequencies: ArrayLike, center: float | None = None
    ) -> None:
        h, f = np.array(responses, ndmin=3), np.asarray(frequencies).squeeze()
        if h.dtype.kind not in "iufc" or f.dtype.kind not in "iuf":
            raise ValueError(
                f"responses of type {h.dtype} and frequencies of type {f.dtype} are not "
                "complex and real numbers"
            )
        if h.ndim != 3 or f.shape != h.shape[2:] or not h.size:
            raise ValueError(
                f"responses of shape {np.shape(responses)} and frequencies of shape {f.shape} "
                "are not [snapshot, antenna, tone] and [tone]"
            )
        if not (np.isfinite(h).all() and np.isfinite(f).all()):
            raise ValueError("some responses or frequencies are not finite; leave those out")
        self._tones, order = np.unique(f.astype(float), return_index=True)
        if len(order) < len(f):
            raise ValueError("a frequency is given twice; keep one response for each")
        check_count("tones", len(f), _LEAST_TONES, 2**24)
        h = h[..., order].astype(complex)
        if not (heard := h.any(axis=(1, 2))).any():
            raise ValueError("every response is zero")
        h = h[heard] / np.abs(h).max()
        self._responses = h / np.sqrt(np.mean(np.abs(h) ** 2))
        self._center = center
        if center is not None:
            check_range("centre frequency", center, self._tones[0], self._tones[-1], "Hz")

    @property
    def widest_band(self) -> float:
        """The greatest bandwidth that the tones cover, in Hz."""
        low, high = self._tones[[0, -1]]
        if self._center is None:
            return high - low
        return 2 * min(self._center - low, high - self._center)

    def draw(self, site: Site, rng: np.random.Generator) -> Paths:
        """See Ensemble."""
        if self.widest_band < site.bandwidth * (1 - _EDGE_SLACK):
            raise ValueError(
                f"the measured room covers a band of {self.widest_band:.7g} Hz, and the link "
                f"needs {site.bandwidth:.7g} Hz; narrow the bandwidth or measure a wider band"
            )
        rows: list[Paths] = []
        while len(rows) < site.antennas:
            snapshot = self._responses[rng.integers(len(self._responses))]
            center = self._draw_center(site.bandwidth, rng)
            gains, delays = _fit(snapshot, (self._tones - center) / site.bandwidth)
            for row in gains[: site.antennas - len(rows)]:
                kept = _strongest(row)
                paths = arriving(row[kept], delays[kept] / site.bandwidth, site.doppler, rng)
                rows.append(_with_measured_power(paths, site.bandwidth))
        return side_by_side(rows)

    def _draw_center(self, bandwidth: float, rng: np.random.Generator) -> float:
        if self._center is not None:
            return self._center
        play = max(self.widest_band - STOP_EDGE * bandwidth, 0)
        return self._tones[[0, -1]].mean() + play * rng.uniform(-0.5, 0.5)


def _fit(responses: NDArray, tones: NDArray) -> tuple[NDArray, NDArray]:
    """Gains [antenna, path] and delays [path], with the bandwidth as the unit of frequency."""
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    first, last = np.searchsorted(tones, (-1, 1))
    near = slice(max(first - _LEAST_TONES, 0), last + _LEAST_TONES)
    responses, tones = responses[:, near], tones[near]

    steps = np.diff(tones)
    step = np.sort(steps)[len(steps) // 2]
    pairs = (responses[:, :-1] * responses[:, 1:].conj())[:, np.isclose(steps, step, 0.05, 0)]
    mean_delay = ((np.angle(pairs.sum()) / (2 * np.pi) - _EARLIEST) % 1 + _EARLIEST) / step
    spline = CubicSpline(tones, responses * np.exp(2j * np.pi * tones * mean_delay), axis=1)

    count = min(2 * math.ceil(1 / step) + _RINGING, MAX_PATHS)
    grid = 2 * np.fft.fftfreq(count, 1.0)
    skirt = np.clip((2 * np.abs(grid) - STOP_EDGE) / (2 - STOP_EDGE), 0, 1)
    spectrum = spline(np.clip(grid, tones[0], tones[-1])) * np.cos(np.pi / 2 * skirt) ** 2
    return np.fft.ifft(spectrum), mean_delay + np.fft.fftfreq(count, 1 / count) / 2


def _with_measured_power(paths: Paths, bandwidth: float) -> Paths:
    """Paths this close add up in the band, but once they move only their powers do."""
    if not (paths.dopplers.any() and paths.gains.any()):
        return paths
    still = Paths(paths.gains[None], paths.delays[None], np.zeros(1))
    scale = np.sqrt(mean_power(still, bandwidth)) / np.linalg.norm(paths.gains)
    return paths._replace(gains=scale * paths.gains)


def _strongest(gains: NDArray) -> NDArray[np.intp]:
    powers = np.abs(gains) ** 2
    order = np.argsort(powers)
    return order[np.cumsum(powers[order]) >= _DROPPED_POWER * powers.sum()]
