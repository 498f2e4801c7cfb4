# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets between unsynchronised ends, through los_channel."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from hypothesis import given, settings
from hypothesis import strategies as st
from packets import (
    LINK,
    SMALL,
    air,
    bursts,
    collect,
    contents,
    hear,
    payloads,
    replay,
    sender,
    unpack,
)


def across(link, sent, code=3, max_cfo=None, fec=True, chunk=10_000_000, **path):
    receiver = dcma.packet_receiver(link, code, max_cfo)
    return hear(receiver, sender(link, code, sent, fec=fec), air(link, **path), chunk=chunk)


@pytest.mark.parametrize(
    "ppm, offset, reach", [(40, 0.2, None), (-40, -0.25, None), (40, 1, 1), (-100, -0.7, 1)]
)
def test_long_packets_survive_clock_and_carrier_offsets_and_dc(ppm, offset, reach):
    sent = payloads(1500, 1500)
    rms = np.sqrt(np.mean(np.abs(bursts(LINK, 3, [b""])) ** 2))
    packets = hear(
        dcma.packet_receiver(LINK, 3, reach and reach / LINK.swing),
        sender(LINK, 3, sent),
        air(LINK, offset=offset, ppm=ppm, delay=12345.2),
        blocks.add_const_cc(complex(rms)),
    )
    assert contents(packets) == sent
    starts = 12345.2 + np.array([0, 24441]) * LINK.samples_per_bit / (1 + ppm * 1e-6)
    for packet, start in zip(packets, starts, strict=True):
        assert packet.code == 3
        assert packet.snr_db == pytest.approx(20, abs=1.5)
        assert packet.carrier_offset * LINK.swing == pytest.approx(offset, abs=1e-3)
        assert packet.sample == pytest.approx(start, abs=1.5)


@pytest.mark.parametrize(
    "codes, count", [(dcma.default_codes(8), 13), ((97, -97, 99, -99, 101, -101, 103, -103), 7)]
)
def test_eight_unsynchronised_senders_reach_only_their_own_receivers(codes, count):
    generator = np.random.default_rng(0)
    gains = np.exp(2j * np.pi * generator.random((1, 8)))
    paths = dcma.Channel(gains, generator.uniform(0, 1000 * LINK.bit_period, (1, 8)))
    offsets, clocks = generator.uniform(-1, 1, (2, 8)) * [[0.2 / LINK.swing], [40]]
    channel = dcma.los_channel(LINK, paths, 20, 0, offsets, clocks)
    top, sent, heard = gr.top_block(), {}, {}
    for port, code in enumerate(codes):
        sent[code] = payloads(*[200] * count, seed=port)
        top.connect(sender(LINK, code, sent[code]), (channel, port))
    absent = codes[-2] + 2
    for code in (*codes, absent):
        receiver = dcma.packet_receiver(LINK, code)
        top.connect(channel, receiver)
        heard[code] = collect(top, receiver)
    top.run()
    for code, messages in heard.items():
        assert contents(map(unpack, messages())) == sent.get(code, [])


@pytest.mark.parametrize("code", [-99, 97, 101])
def test_a_lone_strong_neighbour_is_not_mistaken_for_the_wanted_code(code):
    chain = sender(LINK, code, payloads(0, 20, 0)), air(LINK, snr_db=60)
    assert hear(dcma.packet_receiver(LINK, 99), *chain) == []


@pytest.mark.parametrize(
    "link",
    [
        dcma.Link(swing=0.4e-6),
        dcma.Link(swing=0.4e-6, sample_rate=12.5e6, bit_period=0.83e-6),
        dcma.Link(sample_rate=12.5e6),
        dcma.Link(sample_rate=15.36e6),
        dcma.Link(bit_period=2.5e-6),
        dcma.Link(swing=1e-6, sample_rate=80e6, bit_period=21e-6),
        dcma.Link(swing=1e-4),
        dcma.Link(swing=1e-3, sample_rate=12.5e6),
    ],
    ids=lambda link: f"dsbp {link.dsbp:g}, {link.samples_per_bit:g} samples per bit",
)
def test_links_of_every_size(link):
    sent = payloads(4, 0)
    packets = across(link, sent, offset=-0.2, ppm=40, delay=77.7)
    assert contents(packets) == sent
    assert packets[0].carrier_offset * link.swing == pytest.approx(-0.2, abs=0.06)


def test_the_code_corrects_errors_that_lose_every_uncoded_packet():
    sent = payloads(*[200] * 50)
    assert contents(across(SMALL, sent, snr_db=11.5, offset=0.2, ppm=40)) == sent
    assert across(SMALL, sent, fec=False, snr_db=11.5) == []


def test_a_carrier_whose_phase_wanders_wildly():
    sent = payloads(200, 200)
    samples = bursts(SMALL, 3, sent)
    steps = np.random.default_rng(0).normal(0, 0.4 / SMALL.samples_per_bit**0.5, len(samples))
    source = replay(samples * np.exp(1j * np.cumsum(steps)))
    assert contents(hear(dcma.packet_receiver(SMALL, 3), source, air(SMALL))) == sent


def test_a_level_that_fades_during_a_packet():
    sent = payloads(1500)
    samples = bursts(SMALL, 3, sent, fec=False)
    source = replay(samples * np.geomspace(1, 0.2, len(samples)))
    assert contents(hear(dcma.packet_receiver(SMALL, 3), source, air(SMALL, 40))) == sent


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    sent=st.lists(st.binary(max_size=60), min_size=1, max_size=3),
    dsbp=st.floats(4, 60),
    oversampling=st.floats(1.25, 4),
    swings_a_bit=st.floats(1, 4),
    code=st.integers(-40, 40).filter(bool),
    fec=st.booleans(),
    chunk=st.integers(50, 10_000),
    offset=st.floats(-0.25, 0.25),
    ppm=st.floats(-100, 100),
    delay=st.floats(0, 50_000),
)
def test_any_payloads_cross_any_link(sent, dsbp, oversampling, swings_a_bit, **rest):
    link = dcma.Link(1e6, dsbp / 1e6, oversampling * 1e6, swings_a_bit * dsbp / 1e6)
    assert contents(across(link, sent, snr_db=25, **rest)) == sent
