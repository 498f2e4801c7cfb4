# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers behind their front end, on the default link at SNR 20 dB."""

import impairments
import numpy as np
import numpy_air
import pytest
import room_trials
from packets import LINK

INTERFERERS = {
    "tones": impairments.tones,
    "bursts": impairments.bursts,
    "both and DC": lambda *air: impairments.tones(*air) + impairments.bursts(*air) + 2j,
}


@pytest.mark.parametrize("detector", ["envelope", "joint"])
@pytest.mark.parametrize("name", INTERFERERS)
def test_packets_arrive(name, detector):
    def impair(rng, link, samples):
        return samples + INTERFERERS[name](rng, link, len(samples))

    for seed in range(4):
        assert room_trials.packet_trial(
            LINK, numpy_air.line_of_sight, 20, seed, detector, impair
        )


@pytest.mark.parametrize("detector", ["envelope", "joint"])
def test_a_stream_loses_only_the_bits_under_a_burst(detector):
    rng = np.random.default_rng(0)
    user = numpy_air.User(room_trials.CODE, rng.integers(0, 2, 1000))
    samples = numpy_air.receive(LINK, [user], 20, rng)[0]
    bursts = impairments.bursts(rng, LINK, len(samples))
    samples += bursts + impairments.tones(rng, LINK, len(samples), dwell=np.inf)
    heard, _ = room_trials.heard_bits(LINK, [samples], detector)
    spared = ~bursts.reshape(len(user.pattern), -1).any(axis=1)
    assert np.array_equal(heard[spared], user.pattern[spared])
