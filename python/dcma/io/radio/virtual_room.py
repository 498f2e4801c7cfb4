# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the virtual radio's room, in a child process of lib/virtual_usrp/room.cc."""

import sys

import numpy as np

from ...errors import JobError
from ..room import Room, draw_paths, widest_band

_USABLE = 0.8  # the share of its sample rate over which a USRP is flat


def main() -> None:
    """Print each path in samples, and "end"; or what is wrong. A rate of 0 only checks."""
    multipath, spread, doppler, fading, seed, channels, rate = sys.argv[1:]
    try:
        room = Room(multipath, float(spread) if spread else None, float(doppler), bool(fading))
        if float(rate):
            _print_paths(room, float(rate), int(channels), int(seed))
        print("end")
    except (ValueError, OSError, JobError) as error:
        print(f"multipath: {error}", end="")


def _print_paths(room: Room, rate: float, channels: int, seed: int) -> None:
    paths = draw_paths(room, min(_USABLE * rate, widest_band(room)), channels, 1, seed)
    for place in np.ndindex(paths.gains.shape):
        gain, delay, doppler = (values[place].item() for values in paths)
        print(place[0], f"({gain.real},{gain.imag})", delay * rate, doppler / rate)
