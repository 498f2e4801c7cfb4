# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms as sums of paths: H(f, t) = Σ gain · exp(j2π · (doppler · t - f · delay)).

An ensemble draws the paths from one transmitter to each antenna. Everything random about
a room is drawn here, so the C++ knows no fading model.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import check_count, check_range
from .tdl import PROFILES, SPECULAR_DOPPLER

MAX_PATHS = 2**16  # from one transmitter to one antenna
MAX_TOTAL_PATHS = 2**23
_SINUSOIDS = 16  # for each Rayleigh tap that moves


class Paths(NamedTuple):
    """Arrays of one shape, whose last axis is the path. Delays are in s, and shifts in Hz."""

    gains: NDArray[np.complex128]
    delays: NDArray[np.float64]
    dopplers: NDArray[np.float64]

    def response(self, frequencies: ArrayLike, time: float = 0.0) -> NDArray[np.complex128]:
        """H at each frequency, which takes the place of the last axis."""
        gains = self.gains * np.exp(2j * np.pi * self.dopplers * time)
        cycles = np.multiply.outer(self.delays, np.atleast_1d(frequencies))
        return np.einsum("...p,...pf->...f", gains, np.exp(-2j * np.pi * cycles))


class Site(NamedTuple):
    """One transmitter among several, and how it is heard."""

    transmitter: int
    transmitters: int
    antennas: int
    bandwidth: float
    doppler: float


class Ensemble(Protocol):
    """The responses that a room can have."""

    def draw(self, site: Site, rng: np.random.Generator) -> Paths:
        """Paths of shape [antenna, path], for a room whose mean power is 1."""


class TappedDelayLine:
    """A 3GPP profile, independent at each antenna.

    A Rayleigh tap that moves is a sum of equal sinusoids that arrive from evenly spaced
    directions (Clarke's model), so its autocorrelation is J0(2π · doppler · t).
    """

    def __init__(self, name: str, delay_spread: float) -> None:
        check_range("delay spread", delay_spread, 0, 1, "s")
        delays, powers_db = np.transpose(PROFILES[name].taps)
        powers = 10 ** (powers_db / 10)
        self._specular = PROFILES[name].specular
        self._delays = delays * delay_spread
        self._amplitudes = np.sqrt(powers / powers.sum())

    def draw(self, site: Site, rng: np.random.Generator) -> Paths:
        """See Ensemble."""
        count = _SINUSOIDS if site.doppler else 1
        chance = rng.random((site.antennas, len(self._delays), count + 1))
        first, phases = chance[..., :1], np.exp(2j * np.pi * chance[..., 1:])
        powers = np.full(phases.shape, 1 / count) if site.doppler else -np.log1p(-first)
        shifts = np.cos(np.pi * (np.arange(count) + first) / count)
        if self._specular:
            powers[:, 0] = np.arange(count) == 0
            shifts[:, 0] = SPECULAR_DOPPLER
        gains = (self._amplitudes[:, None] * np.sqrt(powers) * phases).reshape(len(chance), -1)
        delays = np.broadcast_to(self._delays.repeat(count), gains.shape)
        return Paths(gains, delays, site.doppler * shifts.reshape(gains.shape))


class FixedPaths:
    """Paths that are given, in arrays that broadcast to [antenna, transmitter, path]."""

    def __init__(self, gains: ArrayLike, delays: ArrayLike) -> None:
        amplitudes, times = np.array(gains, complex, ndmin=3), np.array(delays, float, ndmin=3)
        try:
            self._gains, self._delays = np.broadcast_arrays(amplitudes, times)
            _, _, count = self._gains.shape
        except ValueError:
            raise ValueError(
                f"gains of shape {np.shape(gains)} and delays of shape {np.shape(delays)} do "
                "not broadcast to [antenna, transmitter, path]"
            ) from None
        check_count("paths", count if self._gains.size else 0, 1, MAX_PATHS)
        check_range("greatest path gain", np.abs(amplitudes).max(), 1e-30, 1e9)
        for extreme in times.min(), times.max():
            check_range("path delay", extreme, -1, 1, "s")

    def draw(self, site: Site, rng: np.random.Generator) -> Paths:
        """See Ensemble. The gains stay as they were given."""
        antennas, transmitters, count = self._gains.shape
        if antennas not in (1, site.antennas) or transmitters not in (1, site.transmitters):
            raise ValueError(
                f"the room has paths for {antennas} antennas and {transmitters} transmitters, "
                f"and the channel has {site.antennas} and {site.transmitters}"
            )
        column, shape = site.transmitter % transmitters, (site.antennas, count)
        return arriving(
            np.broadcast_to(self._gains[:, column], shape),
            np.broadcast_to(self._delays[:, column], shape),
            site.doppler,
            rng,
        )


def arriving(
    gains: NDArray, delays: NDArray, doppler: float, rng: np.random.Generator
) -> Paths:
    """Paths that each come from a random direction, which sets the Doppler shift."""
    return Paths(gains, delays, doppler * np.cos(np.pi * rng.random(gains.shape)))


def mean_power(paths: Paths, bandwidth: float) -> NDArray[np.float64]:
    """The mean of |H|² over the band and over time, for paths of shape [antenna, path]."""
    if paths.dopplers.any():  # then no two paths keep their relative phase
        return np.sum(np.abs(paths.gains) ** 2, axis=-1)
    powers = np.zeros(len(paths.gains))
    rows = max(2**20 // paths.gains.size, 1)  # of the Gram matrix at a time
    for start in range(0, paths.gains.shape[1], rows):
        some = slice(start, start + rows)
        gram = np.sinc(bandwidth * (paths.delays[:, some, None] - paths.delays[:, None]))
        powers += np.einsum("ap,apq,aq->a", paths.gains[:, some].conj(), gram, paths.gains).real
    return powers


def side_by_side(parts: Sequence[Paths]) -> Paths:
    """Join paths along a new last axis but one. Paths of no gain fill the shorter ones."""
    longest = max(part.gains.shape[-1] for part in parts)
    shape = (*parts[0].gains.shape[:-1], len(parts), longest)
    joined = Paths(np.zeros(shape, complex), np.zeros(shape), np.zeros(shape))
    for index, part in enumerate(parts):
        for whole, values in zip(joined, part, strict=True):
            whole[..., index, : values.shape[-1]] = values
    return joined
