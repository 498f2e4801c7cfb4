# SPDX-License-Identifier: GPL-3.0-or-later
"""One packet on several antennas, and the SNR that a receiver finds in it."""

import numpy as np
from numpy_air import line_of_sight
from packets import SMALL, contents
from room_trials import heard_packets, lone_packet


def sent(antennas, snr_db, seed=0):
    """A payload, and its samples on antennas of equal gains and random phases."""
    rng = np.random.default_rng(seed)
    payload, _, samples = lone_packet(SMALL, line_of_sight, snr_db, rng, antennas=antennas)
    return payload, samples


def snr_of(payload, samples, detector="envelope"):
    packets, _ = heard_packets(SMALL, samples, detector)
    assert contents(packets) == [payload]
    return packets[0].snr_db
