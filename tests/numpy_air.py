# SPDX-License-Identifier: GPL-3.0-or-later
"""Received waveforms made in NumPy, so that they share no fault with the channel blocks.

    rng = np.random.default_rng(seed)
    users = [random_user(rng, link, code, bits, tdl("tdl-a", 50e-9)) for code in codes]
    samples = receive(link, users, snr_db=20, rng=rng)  # [antenna, sample]

A room draws one response: a function of frequency in Hz, for one user on one antenna.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from gnuradio.dcma.model.taps import pulse_template
from gnuradio.dcma.model.tdl import PROFILES
from scipy import fft, interpolate, signal

_ECHO_ROOM = 48  # in 1/bandwidth, either side of a pulse
_FRACTIONS = 512  # of a sample; rounding a pulse's time to one errs by under -60 dB


def paths(gains, delays):
    """The response of paths with these delays, in seconds."""
    return lambda f: np.exp(-2j * np.pi * np.outer(f, delays)) @ np.asarray(gains, complex)


def line_of_sight(rng, link, antennas):
    """The room with one path, of random phase."""
    return [paths([phase], [0]) for phase in _phases(rng, antennas)]


def two_paths(apart):
    """The room with two equal paths of random phases, apart / bandwidth from each other."""
    return lambda rng, link, antennas: [
        paths(_phases(rng, 2), [0, apart / link.bandwidth]) for _ in range(antennas)
    ]


def tdl(profile, delay_spread):
    """The room of a 3GPP profile such as "tdl-a". Its antennas fade independently."""

    specular, taps = PROFILES[profile]
    delays, powers_db = np.transpose(taps)

    def draw(rng):
        gains = noise(rng, len(taps)).astype(complex)
        if specular:
            gains[0] /= abs(gains[0])
        powers = 10 ** (powers_db / 10)
        return paths(gains * np.sqrt(powers / powers.sum()), delays * delay_spread)

    return lambda rng, link, antennas: [draw(rng) for _ in range(antennas)]


def measured(path):
    """The room in a .npz file of h[snapshot, antenna, tone] and f[tone] in Hz.

    Each user gets a random snapshot, and a random slice of its band.
    """
    with np.load(path) as file:
        h, tones = file["h"], file["f"]

    def draw(rng, link, antennas):
        low, high = tones[0] + link.bandwidth / 2, tones[-1] - link.bandwidth / 2
        if low > high or antennas > h.shape[1]:
            raise ValueError(f"{path} has too narrow a band, or too few antennas")
        centre, snapshot = rng.uniform(low, high), rng.permutation(rng.choice(h))
        return [
            lambda f, spline=spline: spline(np.clip(f + centre, tones[0], tones[-1]))
            for spline in (interpolate.CubicSpline(tones, row) for row in snapshot[:antennas])
        ]

    return draw


@dataclass
class User:
    """A sender, and its way to each antenna."""

    code: object
    pattern: Sequence[int]  # 1 for a pulse in that bit period
    responses: Sequence[Callable] = (paths([1], [0]),)  # one per antenna
    delay: float = 0  # in samples
    ppm: float = 0  # by how much its clock is fast
    offset: float = 0  # of its carrier, in Hz
    gain: complex = 1


def random_user(
    rng, link, code, pattern, room=line_of_sight, antennas=1, ppm=20, offset=0.1, faded=False
):
    """A user who starts within a bit period, with offsets within ±ppm and ±offset / swing.

    The pattern may be a number of random bits. Unless the user is faded, its responses have
    unit power over the band, on average over the antennas.
    """
    if np.isscalar(pattern):
        pattern = rng.integers(0, 2, pattern, dtype=np.uint8)
    responses = room(rng, link, antennas)
    band = np.linspace(-0.5, 0.5, 257) * link.bandwidth
    power = 1 if faded else np.mean([np.abs(response(band)) ** 2 for response in responses])
    return User(
        code,
        pattern,
        responses,
        delay=rng.uniform(0, link.samples_per_bit),
        ppm=rng.uniform(-ppm, ppm),
        offset=rng.uniform(-offset, offset) / link.swing,
        gain=power**-0.5,
    )


def receive(link, users, snr_db=np.inf, rng=None, length=None):
    """The samples, [antenna, sample], with noise at the paper's SNR for a unit response.

    By default they end with the last user's last bit period, or its last pulse if later.
    """
    pulses = [pulse_template(link, user.code) for user in users]
    if length is None:
        period = link.samples_per_bit
        length = max(
            int(user.delay + len(user.pattern) * period / (1 + 1e-6 * user.ppm))
            + max(0, int(len(pulse) - period))
            for user, pulse in zip(users, pulses, strict=True)
        )
    samples = np.zeros((len(users[0].responses), length), np.complex64)
    for user, pulse in zip(users, pulses, strict=True):
        for row, response in zip(samples, user.responses, strict=True):
            _add_user(row, link, user, pulse, response)
    if snr_db < np.inf:
        samples += noise(
            rng or np.random.default_rng(0), samples.shape, link.noise_power(snr_db)
        )
    return samples


def noise(rng, shape, power=1.0):
    """White complex Gaussian noise."""
    parts = rng.standard_normal((*np.atleast_1d(shape), 2), np.float32)
    return parts.view(np.complex64)[..., 0] * np.float32(np.sqrt(power / 2))


def _phases(rng, count):
    return np.exp(2j * np.pi * rng.random(count))


def _add_user(row, link, user, pulse, response):
    rate, turn = 1 + 1e-6 * user.ppm, 2j * np.pi * user.offset / link.sample_rate
    margin = int(_ECHO_ROOM * link.oversampling)
    size = fft.next_fast_len(len(pulse) + 2 * margin)
    f = fft.fftfreq(size)
    # A fast clock also shortens the pulse, which stretches its spectrum.
    lowest = f.min() / rate
    spectrum = fft.ifftshift(signal.zoom_fft(pulse, [lowest, lowest + 1 / rate], size, fs=1))
    spectrum *= user.gain / rate * response(f * link.sample_rate)

    times = user.delay + np.flatnonzero(user.pattern) * link.samples_per_bit / rate
    starts, fractions = np.divmod(np.rint(times * _FRACTIONS).astype(int), _FRACTIONS)
    starts -= margin
    phases = np.exp(turn * (starts - user.delay)).astype(np.complex64)
    carrier = np.exp(turn * np.arange(size)).astype(np.complex64)
    spectrum = (spectrum * np.exp(-2j * np.pi * f * margin)).astype(np.complex64)
    slope = (-2 * np.pi * f / _FRACTIONS).astype(np.float32)
    shift = np.empty(size, np.complex64)
    for fraction in np.unique(fractions):
        angles = slope * np.float32(fraction)
        shift.real, shift.imag = np.cos(angles), np.sin(angles)
        heard, these = fft.ifft(spectrum * shift) * carrier, fractions == fraction
        for start, phase in zip(starts[these].tolist(), phases[these], strict=True):
            first, last = max(-start, 0), min(size, len(row) - start)
            if first < last:
                row[start + first : start + last] += heard[first:last] * phase
