# SPDX-License-Identifier: GPL-3.0-or-later
"""A reference bound: annealed soft cancellation that is given the true channels.

With s a bit's pulse as it arrives, E its energy and r the samples less every soft bit, the
bit's estimate becomes

    b ← 1 / (1 + exp(-(Re⟨s, r⟩ + E · (b - ½)) / T))

The temperature T falls over 50 sweeps, but not below the noise's variance per real dimension.

It makes its own samples, just fast enough for the band, from a scenario's codes, delays,
rooms and carrier offsets. Clock offsets and Doppler are left out. Users who start at like
times form a batch, whose correlations and subtractions are matrix products.
"""

import math
from collections.abc import Iterator

import numpy as np
from gnuradio.dcma.io.room import draw_paths
from gnuradio.dcma.model.channel import spread
from gnuradio.dcma.model.multipath import Paths
from gnuradio.dcma.model.taps import pulse_template
from gnuradio.dcma.study.air import groups, summed_first
from gnuradio.dcma.study.scenario import Scenario
from numpy.typing import NDArray
from scipy import fft

# Over the mean energy of a pulse. Measured with 300 to 700 users at DSBP 100: starting
# at 0.12 leaves several times the errors, and sweeps below 0.04 decide little.
_TEMPERATURES = (*np.geomspace(0.3, 0.04, 47), 0.02, 0.01, 0.005)
_OVERSAMPLING = 1.1  # a phaser's skirts beyond this hold under 1e-3 of its energy
_TAIL = 1e-4  # the share of a batch's energy that is cut from each end of its pulses
_BATCH = 32  # users; batches of 4 leave as many errors


def true_paths(scenario: Scenario, bits: int) -> Iterator[Paths]:
    """Each user's paths [antenna, path], as connect_air draws them for that many bits."""
    parts = groups(scenario).values() if summed_first(scenario, bits) else [scenario]
    for part in parts:
        gains, delays = part.channel.gains[..., None], part.channel.delays[..., None]
        if part.room:
            room = draw_paths(part.room.room, part.link.bandwidth, *gains.shape[:2], part.seed)
            gains, delays = gains * room.gains, delays + room.delays
        for user in range(len(part.codes)):
            yield Paths(gains[:, user], delays[:, user], np.zeros(gains[:, user].shape))


def arriving_pulses(scenario: Scenario, bits: int) -> tuple[NDArray[np.complex64], int]:
    """Pulses [user, sample, antenna] from one bit before they are sent, and samples per bit."""
    link, paths = scenario.link, list(true_paths(scenario, bits))
    if not link.samples_per_bit.is_integer():
        raise ValueError("the reference needs a whole number of samples per bit")
    sent = [pulse_template(link, code) for code in scenario.codes]
    last = max(map(len, sent)) / link.sample_rate + max(each.delays.max() for each in paths)
    periods = math.ceil(last / link.bit_period) + 2
    period = math.ceil(_OVERSAMPLING * link.bandwidth * link.bit_period)
    size, link_size = periods * period, periods * int(link.samples_per_bit)
    bins = np.round(fft.fftfreq(size, 1 / size)).astype(int)
    frequencies = bins / (periods * link.bit_period)
    spectra = [
        fft.fft(pulse, link_size)[bins] * each.response(frequencies)
        for pulse, each in zip(sent, paths, strict=True)
    ]
    pulses = fft.ifft(np.array(spectra, np.complex64)) * (size / link_size)
    return np.roll(pulses, period, axis=-1).transpose(0, 2, 1), period


class _Batch:
    """Some users' pulses, cut into pieces of at most one bit period, and their soft bits."""

    def __init__(self, pulses: NDArray, carriers: NDArray, period: int, bits: int) -> None:
        """carriers are in cycles per bit."""
        users, length, antennas = pulses.shape
        shares = np.cumsum(np.sum(np.abs(pulses) ** 2, axis=(0, 2), dtype=float))
        first, last = np.searchsorted(shares / shares[-1], (_TAIL, 1 - _TAIL))
        ramps = np.exp(2j * np.pi * np.outer(carriers, np.arange(length) / period))
        pulses = (pulses * ramps[..., None]).astype(np.complex64)[:, : last + 1]
        self._row = period * antennas
        self._pieces = {
            start * antennas: pulses[:, start : start + period].reshape(users, -1)
            for start in range(first, last + 1, period)
        }
        turns = np.outer(np.arange(bits), carriers)
        self._turns = np.exp(2j * np.pi * turns).astype(np.complex64)
        self.energies = np.sum(np.abs(pulses[:, first:]) ** 2, axis=(1, 2))
        self.soft = np.full((bits, users), 0.5, np.float32)

    def add(self, weights: NDArray[np.float32], samples: NDArray[np.complex64]) -> None:
        """Add each pulse, times its weight [bit, user]."""
        turned = weights * self._turns
        for piece, rows in self._under(samples):
            rows += turned @ piece

    def update(self, residual: NDArray[np.complex64], temperature: float) -> None:
        """Estimate the bits anew, and take the change out of the residual."""
        matched = sum(rows @ piece.conj().T for piece, rows in self._under(residual))
        evidence = (matched * self._turns.conj()).real + self.energies * (self.soft - 0.5)
        soft = 0.5 + 0.5 * np.tanh(evidence / np.float32(2 * temperature))
        self.add(self.soft - soft, residual)
        self.soft = soft

    def _under(self, samples: NDArray) -> Iterator[tuple[NDArray, NDArray]]:
        """Each piece, and a view of the samples that it meets in each bit."""
        for start, piece in self._pieces.items():
            rows = samples[start : start + len(self.soft) * self._row].reshape(-1, self._row)
            yield piece, rows[:, : piece.shape[1]]


def reference_errors(scenario: Scenario, data: NDArray[np.uint8]) -> int:
    """The errors in data [user, bit], sent as on-off keying to a base station."""
    link, (users, bits) = scenario.link, data.shape
    pulses, period = arriving_pulses(scenario, bits)
    _, length, antennas = pulses.shape
    carriers = spread("carrier offsets", scenario.carrier_offsets, (users,)) * link.bit_period
    powers = np.sum(np.abs(pulses) ** 2, axis=2)
    order = np.argsort(powers @ np.arange(length) / powers.sum(axis=1))
    members = np.array_split(order, math.ceil(users / _BATCH))
    batches = [_Batch(pulses[some], carriers[some], period, bits) for some in members]

    noise = link.noise_power(scenario.snr_db) * period / link.samples_per_bit / 2
    rng = np.random.default_rng(scenario.seed)
    parts = rng.standard_normal(2 * antennas * (bits * period + length), np.float32)
    residual = (parts * np.float32(math.sqrt(noise))).view(np.complex64)
    for some, batch in zip(members, batches, strict=True):
        batch.add(data[some].T - batch.soft, residual)

    energy = powers.sum() / users
    for share in _TEMPERATURES:
        for batch in batches:
            batch.update(residual, max(share * energy, noise))
    return sum(
        np.count_nonzero((batch.soft > 0.5) != data[some].T)
        for some, batch in zip(members, batches, strict=True)
    )


def combined_gain(scenario: Scenario, bits: int) -> float:
    """The power that maximal-ratio combining collects from the first user in flat fading."""
    return float(np.sum(np.abs(next(true_paths(scenario, bits)).response(0)) ** 2))
