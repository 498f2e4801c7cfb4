# SPDX-License-Identifier: GPL-3.0-or-later
"""How near a measured device comes to a phaser of the link's family."""

from dataclasses import dataclass

import numpy as np

from .codes import MAX_ORDER, delay_integral
from .measured import Device, Reals
from .taps import PASS_EDGE, all_pass

_GRID = 4096
_SEGMENTS = 64  # over which the group delay is averaged, as an analyser's aperture does
_WEAK = 0.1  # of the peak gain: below it, the phase says little
_TIME_STEPS = 16  # to one 1/bandwidth


@dataclass(frozen=True)
class Fit:
    """A code, and a swing in seconds."""

    code: int
    swing: float


def nearest_code(device: Device) -> Fit:
    """The code and swing whose phase fits best, by least squares weighted by power."""
    x = np.linspace(-PASS_EDGE, PASS_EDGE, _GRID)
    weights = np.abs(device.response(x))
    lines, _ = np.linalg.qr(np.column_stack([weights, weights * x]))

    def curved_part(values: Reals) -> Reals:
        return weights * values - lines @ (lines.T @ (weights * values))

    phase = curved_part(_phase(device, x))
    fits = []
    family = device.link.family
    # A measurement resolves only the Chebyshev orders that have three points to a ripple.
    resolved = max(device.points // 3, 1) if family == "chebyshev" else MAX_ORDER
    for order in range(1, min(resolved, MAX_ORDER) + 1):
        shape = curved_part(-np.pi / 2 * delay_integral(family, order, x))
        dsbp = shape @ phase / (shape @ shape)
        fits.append((np.linalg.norm(phase - dsbp * shape), order, dsbp))
    _, order, dsbp = min(fits)
    return Fit(order if dsbp >= 0 else -order, float(abs(dsbp)) / device.link.bandwidth)


def decoding_loss_db(device: Device, decoder: Fit) -> float:
    """The peak lost by an ideal decoder, against one matched to the device.

    This is the loss of SNR at equal transmitted energy, so it leaves out the flat gain.
    """
    dsbp = decoder.swing * device.link.bandwidth
    x = _band(device, round(4 * dsbp))
    response = device.response(x)
    decoded = response * all_pass(dsbp, delay_integral(device.link.family, -decoder.code, x))
    peak = np.abs(np.fft.fft(decoded, _TIME_STEPS * len(x))).max() / len(x)
    return float(10 * np.log10(np.mean(np.abs(response) ** 2) / peak**2))


def gain_db(device: Device) -> float:
    """The mean power gain over the band."""
    return float(10 * np.log10(np.mean(np.abs(device.response(_band(device))) ** 2)))


def delay_range(device: Device) -> tuple[float, float]:
    """The least and the greatest group delay in seconds, where the gain is not weak."""
    edges = np.linspace(-1, 1, _SEGMENTS + 1)
    cycles = np.diff(_phase(device, edges)) / (2 * np.pi)
    gains = np.abs(device.response(edges))
    gains = np.minimum(gains[:-1], gains[1:])
    delays = device.delay - cycles * _SEGMENTS / device.link.bandwidth
    strong = delays[gains >= _WEAK * gains.max()]
    return float(strong.min()), float(strong.max())


def _band(device: Device, least: int = 0) -> Reals:
    """Points across the band, dense enough to follow the phase."""
    count = max(_GRID, 2 * device.points, least)
    return np.linspace(-1, 1, count, endpoint=False) + 1 / count


def _phase(device: Device, x: Reals) -> Reals:
    dense = np.concatenate([[-1], _band(device), [1]])
    return np.interp(x, dense, np.unwrap(np.angle(device.response(dense))))
