# SPDX-License-Identifier: GPL-3.0-or-later
"""Batches of trials. A batch depends on its settings and its number, and nothing else.

The envelope and coherent detectors here are the paper's reference: they are given the
timing and the phase, and their threshold is 1/2. They evaluate the decoder's output only
at the instants that they decide on, for many geometries at once. The joint detector, a room
and offsets need the real blocks, in a flowgraph for each geometry.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...io.formats.samples import Samples
from ...model.channel import PAPER_CARRIER, PAPER_RANGE, SPEED_OF_LIGHT, Channel
from ..scenario import Scenario, base_station
from ..simulation_score import Bits
from .cascades import Cascades
from .settings import Method, Point
from .tally import Tally

_MAX_BATCH = 2048  # geometries
_MAX_PATHS, _MAX_VALUES = 2**20, 2**20  # in one batch, to bound its memory


_cascades = lru_cache(maxsize=2)(Cascades)


@dataclass(frozen=True)
class Geometries:
    """Many channels: gains and delays are indexed by geometry, receiver and transmitter."""

    gains: NDArray[np.complex128]
    delays: NDArray[np.floating]

    @classmethod
    def draw(cls, point: Point, count: int, rng: np.random.Generator) -> "Geometries":
        """That many draws of Channel.random."""
        shape = (count, point.users, point.users)
        delays = rng.uniform(0, PAPER_RANGE, shape) / SPEED_OF_LIGHT
        delays += rng.uniform(0, point.link.bit_period, (count, 1, point.users))
        powers = np.where(np.eye(point.users), 1, rng.uniform(*point.alpha2, shape))
        return cls(np.sqrt(powers) * np.exp(-2j * np.pi * PAPER_CARRIER * delays), delays)

    def channel(self, index: int) -> Channel:
        return Channel(self.gains[index], self.delays[index])


def batch_size(point: Point, method: Method) -> int:
    """Geometries in each batch."""
    if point.in_flowgraph(method.detector):
        return 1
    values = point.users * (method.bits + 2 * neighbours(point))
    return max(min(_MAX_BATCH, _MAX_PATHS // point.users**2, _MAX_VALUES // values), 1)


def buffers(point: Point, detector: str) -> int:
    """About how many GNU Radio buffers a trial needs at once.

    Each user has one for its bits received. Up to 64 users send at once, with two each.
    """
    return max(point.users, 3 * min(point.users, 64)) if point.in_flowgraph(detector) else 0


def neighbours(point: Point) -> int:
    """How many bits either side of a decision can reach it, in any geometry."""
    reach = _cascades(point.link, point.codes).reach + PAPER_RANGE / SPEED_OF_LIGHT
    return math.ceil(reach / point.link.bit_period)


def run_trials(point: Point, method: Method, first: int, stop: int) -> Tally:
    """Count the errors in geometries first to stop, which lie in one batch."""
    if point.in_flowgraph(method.detector):
        errors = _flowgraph_errors(draw_scenario(point, method, first), method.bits)
    else:
        size = batch_size(point, method)
        batch, offset = divmod(first, size)
        rng = _generator(point, method, batch)
        errors = _reference_errors(point, method, Geometries.draw(point, size, rng), rng)
        errors = errors[offset : offset + stop - first]
    return Tally.of(errors, point.users * method.bits)


def draw_scenario(point: Point, method: Method, geometry: int) -> Scenario:
    """One geometry of a point that runs in a flowgraph: a base station and its users."""
    rng = _generator(point, method, geometry)
    seed = int(rng.integers(2**63))
    carriers, clocks = rng.uniform(-1, 1, (2, point.users))
    return Scenario(
        point.link,
        point.codes,
        base_station(point.link, point.users, point.antennas, rng, point.alpha2),
        "ook",
        point.receiver(method.detector),
        point.snr_db,
        seed,
        room=point.room,
        carrier_offsets=carriers * point.carrier_offset,
        clock_offsets_ppm=clocks * point.clock_ppm,
    )


def decoder_outputs(point: Point, geometries: Geometries, data: Bits, ones: bool) -> Samples:
    """What each receiver sees at each of its bits, without noise, its carrier phase undone.

    Args:
        point: The setting.
        geometries: The channels.
        data: Bits by geometry, user and time. The first and the last neighbours(point) of
            each user only interfere, and have no output.
        ones: Whether each receiver hears all the other users sending only ones.
    """
    cascades, side = _cascades(point.link, point.codes), neighbours(point)
    ages = np.arange(side, -side - 1, -1) * point.link.bit_period
    wanted_delays = geometries.delays.diagonal(axis1=1, axis2=2)
    phasors = np.exp(-1j * np.angle(geometries.gains.diagonal(axis1=1, axis2=2)))
    outputs = np.zeros((*data.shape[:2], data.shape[2] - 2 * side), np.complex64)
    for sender in range(point.users):
        lags = wanted_delays - geometries.delays[:, :, sender]
        heard = [cascades.at(i, sender, lags[:, i, None] + ages) for i in range(point.users)]
        gains = (geometries.gains[:, :, sender] * phasors).astype(np.complex64)
        pulses = np.stack(heard, axis=1) * gains[:, :, None]
        windows = sliding_window_view(data[:, sender], outputs.shape[2], axis=1)
        if ones:
            outputs[:, sender] += (pulses[:, sender, None] @ windows)[:, 0]
            pulses[:, sender] = 0
            outputs += pulses.sum(axis=2, keepdims=True)
        else:
            outputs += pulses @ windows
    return outputs


def _reference_errors(
    point: Point, method: Method, geometries: Geometries, rng: np.random.Generator
) -> NDArray[np.int64]:
    side = neighbours(point)
    data = rng.integers(0, 2, (*geometries.gains.shape[:2], method.bits + 2 * side), np.uint8)
    outputs = decoder_outputs(point, geometries, data, method.interferers == "ones")
    if point.snr_db < math.inf:
        noise = rng.standard_normal((*outputs.shape, 2), np.float32).view(np.complex64)
        outputs += noise[..., 0] * np.float32(10 ** (-point.snr_db / 20))
    levels = np.abs(outputs) if method.detector == "envelope" else outputs.real
    return np.sum((levels > 0.5) != data[..., side:-side], axis=(1, 2), dtype=np.int64)


def _flowgraph_errors(scenario: Scenario, bits: int) -> NDArray[np.int64]:
    """The real blocks, knowing nothing but the codes."""
    from ..simulation import random_data, simulate  # only this needs GNU Radio

    receptions = simulate(scenario, random_data(len(scenario.codes), bits, scenario.seed))
    return np.array([sum(reception.errors for reception in receptions)], np.int64)


def _generator(point: Point, method: Method, batch: int) -> np.random.Generator:
    """Points with as many users share their draws, which makes for smooth curves."""
    return np.random.default_rng([method.seed, point.users, batch])
