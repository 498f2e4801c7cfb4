# SPDX-License-Identifier: GPL-3.0-or-later
"""What other transmitters and cheap radios do to the samples of one antenna.

Powers are in dB over the mean power of one user who sends random bits with a unit gain.
"""

import numpy as np
from numpy_air import noise


def mean_power(link):
    """Half the bit periods hold a pulse, whose energy is the oversampling."""
    return link.oversampling / 2 / link.samples_per_bit


def tones(rng, link, length, power_db=40, count=2, dwell=2e-3):
    """Tones that switch abruptly on and off, for 0.5 to 1.5 times dwell seconds each.

    A tone comes back at a new frequency in the band. With an infinite dwell it stays.
    """
    total = np.zeros(length, np.complex64)
    for _ in range(count):
        start, on = 0, dwell == np.inf or rng.random() < 0.5
        while start < length:
            span = int(min(rng.uniform(0.5, 1.5) * dwell * link.sample_rate, length - start))
            if on:
                frequency = rng.uniform(-0.5, 0.5) / link.oversampling
                cycles = frequency * np.arange(span) + rng.random()
                total[start : start + span] += np.exp(2j * np.pi * cycles)
            start, on = start + span, not on
    return total * _amplitude(link, power_db)


def bursts(rng, link, length, power_db=35, duration=100e-6, period=1e-3, recording=None):
    """Periodic bursts, each of that power, of OFDM or of a recording's loud parts.

    The recording is the path of 16-bit I and Q, and is played at the link's sample rate.
    """
    span, step = round(duration * link.sample_rate), round(period * link.sample_rate)
    source = _ofdm(rng, 8 * span) if recording is None else _loud_parts(recording)
    total = np.zeros(length + span, np.complex64)
    for start in range(rng.integers(step), length, step):
        burst = source.take(rng.integers(len(source)) + np.arange(span), mode="wrap")
        total[start : start + span] = burst / np.sqrt(np.mean(np.abs(burst) ** 2))
    return total[:length] * _amplitude(link, power_db)


def with_phase_noise(rng, link, samples, linewidth=1e3):
    """A random walk of phase, whose Lorentzian line is that many Hz wide at half power."""
    steps = rng.normal(0, np.sqrt(2 * np.pi * linewidth / link.sample_rate), samples.shape[-1])
    return samples * np.exp(1j * np.cumsum(steps)).astype(np.complex64)


def digitised(samples, bits=8, image_db=-30, back_off_db=15):
    """Through an unbalanced mixer and a converter, whose full scale is above the RMS."""
    samples = samples + 10 ** (image_db / 20) * np.conj(samples)
    levels = 2 ** (bits - 1)
    step = np.sqrt(np.mean(np.abs(samples) ** 2)) * 10 ** (back_off_db / 20) / levels
    parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
    counts = np.clip(np.rint(parts / step), -levels, levels - 1)
    return (counts * step).astype(np.float32).view(np.complex64)


def _amplitude(link, power_db):
    return np.float32(np.sqrt(mean_power(link) * 10 ** (power_db / 10)))


def _ofdm(rng, length):
    """As 802.11a lays it out: 52 of 64 carriers, and a cyclic prefix of 16 samples."""
    carriers = noise(rng, (length // 80 + 1, 64))
    carriers[:, 0] = carriers[:, 27:38] = 0
    symbols = np.fft.ifft(carriers)
    return np.hstack([symbols[:, -16:], symbols]).ravel()


def _loud_parts(path, piece=80):
    samples = np.fromfile(path, "<i2").astype(np.float32).view(np.complex64)
    pieces = samples[: len(samples) // piece * piece].reshape(-1, piece)
    powers = np.mean(np.abs(pieces) ** 2, axis=1)
    return pieces[powers > powers.mean() / 2].ravel()
