# SPDX-License-Identifier: GPL-3.0-or-later
"""A crowd's groups, summed and replayed, against one flowgraph of all its users."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.model.receiver import Receiver
from gnuradio.dcma.study import air
from gnuradio.dcma.study.rooms import NamedRoom
from gnuradio.dcma.study.scenario import Scenario, base_station
from gnuradio.dcma.study.simulation import check_size, random_data

LINK = dcma.Link(swing=2e-6, family="random")
USERS, BITS = 70, 100


def crowd(antennas, **more):
    rng = np.random.default_rng(0)
    channel = base_station(LINK, USERS, antennas, rng, (0.5, 2))
    return Scenario(
        LINK, dcma.default_codes(USERS), channel, "ook", Receiver("joint", antennas), **more
    )


def heard(scenario, connect):
    data = random_data(USERS, BITS, 0)

    def send(top, user):
        sender = dcma.transmitter(LINK, scenario.codes[user], "ook")
        top.connect(blocks.vector_source_b(data[user].tolist()), sender)
        return sender

    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in scenario.channel.gains]
    source = connect(top, scenario, send)
    for antenna, sink in enumerate(sinks):
        top.connect((source, antenna), sink)
    top.run()
    return np.array([sink.data()[: int(BITS * LINK.samples_per_bit)] for sink in sinks])


def summed(top, scenario, send):
    assert air.summed_first(scenario, BITS)
    return air.connect_air(top, scenario, send, BITS)


@pytest.mark.parametrize("antennas", [1, 2])
def test_the_sum_of_the_groups_is_the_whole_band(antennas):
    spread = np.linspace(-1, 1, USERS)
    scenario = crowd(antennas, carrier_offsets=5e4 * spread, clock_offsets_ppm=200 * spread)
    np.testing.assert_allclose(heard(scenario, summed), heard(scenario, air.stream), atol=1e-4)


@pytest.mark.parametrize("connect", [summed, air.stream])
def test_every_antenna_has_the_same_noise_of_its_own(connect):
    clean = crowd(2)
    noise = heard(replace(clean, snr_db=10), connect) - heard(clean, connect)
    covariance = np.abs(np.cov(noise)) / LINK.noise_power(10)
    np.testing.assert_allclose(covariance, np.eye(2), atol=0.05)


def test_each_group_draws_its_own_echoes():
    groups = air.groups(crowd(1, room=NamedRoom.open("tdl-a"))).values()
    assert len({group.seed for group in groups}) == len(groups) == 3


def test_a_crowd_must_fit_in_memory():
    check_size(dcma.Link(), Receiver("joint", 8), 1000, 20_000)
    with pytest.raises(ValueError, match="from 1 to 20971"):
        check_size(dcma.Link(), Receiver("joint", 8), 1000, 30_000)
    with pytest.raises(ValueError, match="too many"):
        check_size(dcma.Link(bit_period=0.01), Receiver("joint", 2), 300, 1)
