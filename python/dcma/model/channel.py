# SPDX-License-Identifier: GPL-3.0-or-later
"""Line-of-sight channels: one gain and one delay for each path."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import check_count, check_range
from .codes import MAX_USERS
from .link import Link

SPEED_OF_LIGHT = 299_792_458.0
PAPER_CARRIER = 10e9
PAPER_RANGE = 4.0


@dataclass(frozen=True, init=False, eq=False)
class Channel:
    """The paths from N transmitters to M receivers, as M × N read-only matrices.

    Args:
        gains: Amplitude of each path, real or complex; one row per receiver.
        delays: Delay of each path in seconds, in any shape that broadcasts to gains.
        carrier: Carrier frequency in Hz. Each path's gain is turned by the carrier
            phase of its delay, exp(-j2π·carrier·delay).
    """

    gains: NDArray[np.complex128]
    delays: NDArray[np.float64]

    def __init__(self, gains: ArrayLike, delays: ArrayLike = 0.0, carrier: float = 0.0) -> None:
        amplitudes = np.atleast_2d(np.asarray(gains, complex))
        if amplitudes.ndim != 2:
            raise ValueError(f"gains of shape {amplitudes.shape} are not a matrix")
        check_count("receivers", amplitudes.shape[0], 1, MAX_USERS)
        check_count("transmitters", amplitudes.shape[1], 1, MAX_USERS)
        check_range("path gain", np.abs(amplitudes).max(), 0, 1e9)
        times = spread("delays", delays, amplitudes.shape)
        for extreme in times.min(), times.max():
            check_range("path delay", extreme, 0, 1e6, "s")
        check_range("carrier", carrier, 0, 1e15, "Hz")

        turned = amplitudes * np.exp(-2j * np.pi * carrier * times)
        turned.flags.writeable = times.flags.writeable = False
        object.__setattr__(self, "gains", turned)
        object.__setattr__(self, "delays", times)

    @classmethod
    def from_positions(
        cls,
        transmitters: ArrayLike,
        receivers: ArrayLike,
        carrier: float,
        tx_gain_db: ArrayLike = 0.0,
        rx_gain_db: ArrayLike = 0.0,
    ) -> "Channel":
        """Free space, by Friis's formula.

        Args:
            transmitters: One row of coordinates in metres for each transmitter.
            receivers: The same for each receiver.
            carrier: Carrier frequency in Hz.
            tx_gain_db: Antenna gain in dBi: one for all, or one per transmitter.
            rx_gain_db: Antenna gain in dBi: one for all, or one per receiver.
        """
        wavelength = SPEED_OF_LIGHT / check_range("carrier", carrier, 1, 1e15, "Hz")
        tx, rx = np.asarray(transmitters, float), np.asarray(receivers, float)
        if tx.ndim != 2 or tx.shape[1:] != rx.shape[1:] or not (tx.size and rx.size):
            raise ValueError(
                f"positions of shapes {tx.shape} and {rx.shape} do not agree; give each "
                "antenna one row, such as (x, y), in metres"
            )
        distances = np.linalg.norm(rx[:, None] - tx, axis=-1)
        # Any nearer, and the formula would deliver more power than was sent.
        check_range("distance", distances.min(), wavelength / (4 * np.pi), 1e14, "m")
        antennas_db = np.add.outer(
            spread("receive antenna gains", rx_gain_db, (len(rx),)),
            spread("transmit antenna gains", tx_gain_db, (len(tx),)),
        )
        gains = 10 ** (antennas_db / 20) * wavelength / (4 * np.pi * distances)
        return cls(gains, distances / SPEED_OF_LIGHT, carrier)

    @classmethod
    def random(
        cls,
        link: Link,
        users: int,
        alpha2: tuple[float, float] = (1.0, 1.0),
        seed: int | np.random.Generator = 0,
    ) -> "Channel":
        """One draw from the paper's ensemble, for users pairs at its 10 GHz carrier.

        Distances are uniform from 0 to 4 m, and each transmitter starts at a time that
        is uniform over one bit. Wanted paths have unit gain; the power of every other
        is uniform over the range alpha2.
        """
        check_count("users", users, 1, MAX_USERS)
        low = check_range("least interferer power", alpha2[0], 0, 1e12)
        high = check_range("greatest interferer power", alpha2[1], low, 1e12)
        rng = np.random.default_rng(seed)
        flights = rng.uniform(0, PAPER_RANGE, (users, users)) / SPEED_OF_LIGHT
        starts = rng.uniform(0, link.bit_period, users)
        amplitudes = np.sqrt(rng.uniform(low, high, (users, users)))
        np.fill_diagonal(amplitudes, 1)
        return cls(amplitudes, flights + starts, PAPER_CARRIER)

    def first_receivers(self, count: int) -> "Channel":
        """The paths to the first count receivers; 1 gives a base station."""
        check_count("receivers", count, 1, len(self.gains))
        return Channel(self.gains[:count], self.delays[:count])


def spread(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A copy of values, repeated to fill shape."""
    array = np.asarray(values, float)
    try:
        return np.broadcast_to(array, shape).copy()
    except ValueError:
        raise ValueError(
            f"{name} have shape {array.shape}; give one value, or the shape {shape}"
        ) from None
