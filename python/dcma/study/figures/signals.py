# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's settings, and the decoded waveforms that its figures and numbers share."""

from dataclasses import dataclass

import numpy as np

from ...model.channel import PAPER_CARRIER, Channel
from ...model.link import Link
from ...model.measured import Complexes, Reals
from ...model.presets import PRESETS
from ..sweep import trials
from ..sweep.cascades import Cascades
from ..sweep.settings import Point

EXPERIMENT = PRESETS["paper-2x2"]
FOUR_PAIRS = PRESETS["paper-4x4"]
CODE_SETS = {"mixed": (1, 2, 3, 4), "odd": (1, -1, 3, -3), "even": (2, -2, 4, -4)}
CODE_SET_LINK = Link(4e9, 4e-9)
PAIR_LINKS = (Link(10e9, 10e-9), Link(5e9, 10e-9))
BEAM_FORMED = (0.06, 0.14)

_POINTS = 8000  # in one bit: 40 to a cycle of the carrier
_VARIANCE_GEOMETRIES = 2000


@dataclass(frozen=True)
class Decoded:
    """One bit at a decoder's output, as complex envelopes, while everybody sends ones."""

    times: Reals
    wanted: Complexes
    mai: Complexes

    def passband(self, envelope: Complexes) -> Reals:
        return (envelope * np.exp(2j * np.pi * PAPER_CARRIER * self.times)).real

    @property
    def variance(self) -> float:
        """Of the passband MAI."""
        return float(self.passband(self.mai).var())


def single_pulses(link: Link, codes: tuple[int, ...]) -> tuple[Reals, Complexes]:
    """Times in swings, and each receiver's response to one pulse from each transmitter."""
    cascades, users = Cascades(link, codes), range(len(codes))
    times = np.linspace(-1.5, 1.5, 1201)
    pulses = [[cascades.at(i, k, times * link.swing) for k in users] for i in users]
    return times, np.array(pulses, complex)


def decoded(link: Link, codes: tuple[int, ...], channel: Channel) -> list[Decoded]:
    """What each receiver sees over one bit period."""
    cascades, side = Cascades(link, codes), trials.neighbours(Point(link, codes)) + 1
    times = np.arange(_POINTS) * link.bit_period / _POINTS
    starts = np.arange(-side, side + 1)[:, None] * link.bit_period

    def train(i: int, k: int) -> Complexes:
        return channel.gains[i, k] * cascades.at(
            i, k, times - starts - channel.delays[i, k]
        ).sum(0)

    trains = np.array([[train(i, k) for k in range(len(codes))] for i in range(len(codes))])
    return [Decoded(times, row[i], row.sum(axis=0) - row[i]) for i, row in enumerate(trains)]


def pair(link: Link, order: int) -> Decoded:
    """The first receiver of [order, -order], with both pulses in the middle of the bit."""
    channel = Channel(np.ones((2, 2)), link.swing, PAPER_CARRIER)
    return decoded(link, (order, -order), channel)[0]


def four_pairs() -> list[Decoded]:
    """The 4×4 system in one random geometry."""
    return decoded(FOUR_PAIRS.link, FOUR_PAIRS.codes, Channel.random(FOUR_PAIRS.link, 4))


def mai_variance(point: Point) -> float:
    """The variance of the MAI at the sampling instant, over random geometries."""
    count = _VARIANCE_GEOMETRIES * 2 // point.users
    geometries = trials.Geometries.draw(point, count, np.random.default_rng(0))
    silence = np.zeros((count, point.users, 1 + 2 * trials.neighbours(point)), np.uint8)
    outputs = trials.decoder_outputs(point, geometries, silence, ones=True)
    return float(np.mean(np.abs(outputs) ** 2)) / 2
