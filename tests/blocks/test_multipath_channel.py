# SPDX-License-Identifier: GPL-3.0-or-later
import math
import re
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.io.room import draw_paths
from scipy.special import j0
from support import random_samples, run_chain, run_ports

LINK = dcma.Link()
ONE = dcma.Channel(1)
TONES = np.linspace(-0.5, 0.5, 9)


def tones(link, time, seed):
    """A signal that fills the band and is known at every instant."""
    phases = np.multiply.outer(time, TONES * link.bandwidth)
    return np.exp(2j * np.pi * (phases + np.random.default_rng(seed).random(9))).sum(-1) / 3


def error_db(output, expected):
    return 10 * np.log10(np.mean(abs(output - expected) ** 2) / np.mean(abs(expected) ** 2))


@pytest.mark.parametrize("link", [LINK, dcma.Link(sample_rate=12.5e6)])
def test_every_path_and_offset_against_the_formula(link):
    rng = np.random.default_rng(0)
    echoes = rng.standard_normal((2, 3, 5, 2)) @ [1, 1j]
    lags = (np.array([-7, 0, 2, 40, 1500]) + rng.random((2, 3, 5))) / link.sample_rate
    gains, starts = np.array([1, 0.5j, -2]), np.array([0, 3.37, 900]) / link.sample_rate
    carriers, clocks = np.array([0, 1e3, -25e3]), np.array([0, 40, -700])
    room = dcma.Room.from_paths(echoes, lags, fading=True)
    channel = dcma.Channel([gains, gains], starts)
    block = dcma.multipath_channel(link, channel, room, math.inf, 0, carriers, clocks)
    time = np.arange(20_000) / link.sample_rate
    outputs = run_ports(block, [tones(link, time, k) for k in range(3)], outputs=2)

    steady = np.arange(2_500, 19_900, 7)
    for i, output in enumerate(outputs):
        expected = 0
        for k in range(3):
            own_time = (time[steady, None] - starts[k] - lags[i, k]) * (1 + clocks[k] * 1e-6)
            sent = np.exp(2j * np.pi * carriers[k] * own_time) * tones(link, own_time, k)
            expected += gains[k] * sent @ echoes[i, k]
        assert error_db(output[steady], expected) < -48


@pytest.mark.parametrize("doppler", [0, 2e3])
def test_a_profile_is_heard_as_it_was_drawn(doppler):
    room = dcma.Room("tdl-d", 100e-9, doppler)
    time = np.arange(20_000) / LINK.sample_rate
    output = run_chain(tones(LINK, time, 0), dcma.multipath_channel(LINK, ONE, room, seed=3))
    gains, delays, shifts = (x[0, 0] for x in draw_paths(room, LINK.bandwidth, 1, 1, 3))
    steady = np.arange(100, 19_900, 61)
    at = time[steady, None]
    expected = (tones(LINK, at - delays, 0) * np.exp(2j * np.pi * shifts * at)) @ gains
    assert error_db(output[steady], expected) < -48


def test_fading_has_the_autocorrelation_of_jakes():
    doppler = LINK.sample_rate / 500
    room = dcma.Room("tdl-a", 0, doppler, fading=True)
    block = dcma.multipath_channel(LINK, dcma.Channel(np.ones((16, 1))), room)
    fades = np.array(run_ports(block, [np.ones(20_000)], outputs=16))
    lags = np.arange(0, 750, 25)
    measured = [
        np.mean(fades[:, lag : lag + 19_000] * fades[:, :19_000].conj()) for lag in lags
    ]
    assert measured == pytest.approx(j0(2 * np.pi * lags / 500), abs=0.06)
    assert np.mean(abs(fades) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.15)


def test_phase_noise_has_its_linewidth_and_is_the_transmitters_own():
    linewidth, lags = 50e3, np.array([10, 50, 100, 200])
    channel = dcma.Channel([[1, 0, 0], [1j, 0, 0], [0, 1, 0], [0, 0, 1]])
    widths = [linewidth, linewidth, 0]
    block = dcma.multipath_channel(LINK, channel, dcma.Room("los"), linewidths=widths)
    first, again, second, clean = run_ports(block, [np.ones(300_000)] * 3, outputs=4)
    coherence = [np.mean(first[lag:] * first[:-lag].conj()) for lag in lags]
    lorentzian = np.exp(-np.pi * linewidth * lags / LINK.sample_rate)
    assert coherence == pytest.approx(lorentzian, abs=0.03)
    np.testing.assert_allclose(abs(first), 1, atol=1e-5)
    np.testing.assert_allclose(again, 1j * first, atol=1e-6)
    assert abs(np.mean(first * second.conj())) < 0.05
    assert np.all(clean == 1)


def test_the_output_depends_on_the_seed_and_not_on_the_cuts():
    def heard(seed, chunk):
        channel = dcma.Channel([[1, 1]], [0, 1.23e-6])
        room = dcma.Room("tdl-c", 300e-9, doppler=500)
        block = dcma.multipath_channel(LINK, channel, room, 20, seed, [1e3, 0], [0, -50], 1e3)
        return run_ports(block, [random_samples(20_000, k) for k in range(2)], chunk=chunk)[0]

    np.testing.assert_allclose(heard(0, 37), heard(0, 10**6), atol=1e-5)
    assert np.std(heard(0, 10**6) - heard(1, 10**6)) > 1


def test_every_antenna_has_its_own_noise_at_the_papers_snr():
    block = dcma.multipath_channel(LINK, dcma.Channel([[1], [0]]), dcma.Room("tdl-a"), 20)
    noises = run_ports(block, [np.zeros(100_000)], outputs=2)
    assert np.var(noises, axis=1) == pytest.approx([2 * 2 * 0.01] * 2, rel=0.02)
    assert abs(np.corrcoef(*noises)[0, 1]) < 0.01


def test_the_last_echo_arrives():
    room = dcma.Room.from_paths([3, 4], np.array([0, 30_000]) / LINK.sample_rate)
    output = run_chain(np.ones(5), dcma.multipath_channel(LINK, ONE, room))
    assert output == pytest.approx([0.6] * 5 + [0] * 29_995 + [0.8] * 5)


def test_a_thousand_transmitters_reach_eight_antennas():
    room = dcma.Room("tdl-a")
    block = dcma.multipath_channel(LINK, dcma.Channel(np.ones((8, 1000))), room)
    top, source = gr.top_block(), blocks.vector_source_c([1] * 200)
    sinks = [blocks.vector_sink_c() for _ in range(8)]
    for port in range(1000):
        top.connect(source, (block, port))
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run()
    expected = draw_paths(room, LINK.bandwidth, 8, 1000, 0).gains.sum(axis=(1, 2))
    assert [sink.data()[100] for sink in sinks] == pytest.approx(expected, abs=0.05)


class Watcher(gr.sync_block):
    """Says when a whole call's samples have the awaited value."""

    def __init__(self):
        super().__init__("watcher", [np.complex64], None)
        self.awaited, self.seen = None, threading.Event()

    def work(self, inputs, _):
        if (awaited := self.awaited) is not None and np.allclose(inputs[0], awaited):
            self.awaited = None
            self.seen.set()
        return len(inputs[0])

    def sees(self, value):
        self.seen.clear()
        self.awaited = value
        return self.seen.wait(60)


def test_the_room_the_gains_and_the_snr_change_while_running():
    block = dcma.multipath_channel(LINK, ONE, dcma.Room("tdl-a"), snr_db=0)
    top, watcher = gr.top_block(), Watcher()
    top.connect(blocks.vector_source_c([1] * 100, True), block, watcher)
    top.start()
    try:
        block.set_snr_db(math.inf)
        for gain, lags in enumerate([[0, 50_000], [-40_000, 3], [70_000, 70_002], [0, 1]], 1):
            delays = np.array(lags) / LINK.sample_rate
            block.set_room(dcma.Room.from_paths([gain, 1j], delays, fading=True))
            assert watcher.sees(gain + 1j)
        with pytest.raises(ValueError, match="paths for 1 antennas and 2 transmitters"):
            block.set_room(dcma.Room.from_paths([[1], [1]], 0))
        block.set_gains([[2]])
        assert watcher.sees(8 + 2j)
    finally:
        top.stop()
        top.wait()


@pytest.mark.parametrize(
    ("room", "settings", "message"),
    [
        ("tdl-a", {}, "'tdl-a' is not a Room"),
        (dcma.Room("tdl-a", 1), {}, "path delay in samples .* is outside"),
        (dcma.Room("tdl-a", doppler=1e6), {}, "Doppler shift .* Hz is outside 0 to 200000 Hz"),
        (dcma.Room("los"), {"linewidths": -1}, "linewidth -1 Hz is outside 0 to 200000 Hz"),
        (dcma.Room("los"), {"linewidths": [1, 2]}, "linewidths have shape"),
        (dcma.Room("los"), {"snr_db": math.nan}, "SNR nan"),
        (dcma.Room("los"), {"seed": -1}, "seed -1"),
    ],
)
def test_bad_arguments(room, settings, message):
    with pytest.raises(ValueError, match=message):
        dcma.multipath_channel(LINK, ONE, room, **settings)


def test_the_example_of_the_manual():
    page = (Path(__file__).parents[2] / "docs/rooms.md").read_text()
    (example,) = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(example, scope := {})
    assert len(scope["sink"].data()) >= 400
