# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual radio, through the real usrp_sink and usrp_source."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.dcma import Link
from gnuradio.dcma.blocks.running import run_to_end
from gnuradio.dcma.errors import JobError
from gnuradio.dcma.io.radio import usrp, virtual_usrp
from gnuradio.dcma.io.radio.settings import Port, Radio
from gnuradio.dcma.io.streams import Failures, chunk_sink, chunk_source

RATE = Link().sample_rate
STEP = 1 / 32767


@pytest.fixture
def radio(request):
    """Radios that share no device with another test."""
    name = request.node.name.replace("=", "").replace(",", "")
    return lambda args="", **more: Radio(f"type=virtual,name={name},{args}", **more)


def loop_back(radio, sent, pause=0.0):
    """Everything heard until the burst has passed, the sink's events and the gap count."""

    def slowly():
        for chunk in np.array_split(sent.astype(np.complex64), 10):
            time.sleep(pause)
            yield chunk[np.newaxis]

    top, heard, failures = gr.top_block(), [], Failures()
    source, sink = usrp.source(radio, Link()), usrp.sink(radio, Link())
    feed, gaps = chunk_source(slowly(), 1, failures), usrp.gap_counter(RATE)
    keep = chunk_sink(np.complex64, lambda chunk: heard.append(chunk.copy()), failures)
    top.connect(feed, sink)
    top.connect(source, keep)
    top.connect(source, gaps)
    events = usrp.SinkEvents(top, sink)

    def stop_after_the_burst():
        if heard and not heard[-1].any() and any(chunk.any() for chunk in heard):
            top.stop()

    run_to_end(top, stop_after_the_burst)
    events.await_bursts(1)
    return np.concatenate(heard), events, gaps.gaps


def listen(radio, count, link=None):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    source = usrp.source(radio, link or Link())
    top.connect(source, blocks.head(gr.sizeof_gr_complex, count), sink)
    top.run()
    return np.array(sink.data())


def trimmed(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.1)
    return samples[loud[0] : loud[-1] + 1]


def random_phases(count):
    return 0.5 * np.exp(2j * np.pi * np.random.default_rng(0).random(count))


@pytest.mark.parametrize("air", [False, True])
def test_a_slow_sender_loses_nothing_and_leaves_no_gap(radio, tmp_path, air):
    sent = random_phases(1_000_000)
    heard, events, gaps = loop_back(radio(f"air={tmp_path}/air" * air), sent, pause=0.03)
    np.testing.assert_allclose(trimmed(heard), sent, atol=STEP)
    assert (events.underflows, gaps) == (0, 0)


def test_i_and_q_clip_separately(radio):
    heard, _, _ = loop_back(radio(), np.full(1000, 3 - 0.5j))
    np.testing.assert_allclose(trimmed(heard), 1 - 0.5j, atol=STEP)


def test_loss_carrier_offset_and_clock_offset(radio):
    heard, _, _ = loop_back(radio("loss=6,cfo=1e4,ppm=500"), np.full(400_000, 0.5))
    burst = trimmed(heard)
    assert len(burst) == pytest.approx(400_000 / 1.0005, abs=2)
    assert np.abs(burst).mean() == pytest.approx(0.5 * 10 ** (-6 / 20), rel=1e-3)
    turn = np.angle(np.vdot(burst[:-100], burst[100:])) / 100
    assert turn / (2 * np.pi) * RATE == pytest.approx(1e4, rel=1e-3)


def test_an_idle_receiver_hears_seeded_noise_and_dc(radio):
    heard = listen(radio("noise=0.1,dc=0.2,seed=1"), 50_000)
    assert heard.mean() == pytest.approx(0.2, abs=2e-3)
    assert heard.std() == pytest.approx(0.1, rel=0.02)
    np.testing.assert_array_equal(listen(radio("noise=0.1,dc=0.2,seed=1"), 99), heard[:99])
    assert (listen(radio("noise=0.1,dc=0.2,seed=2"), 99) != heard[:99]).all()


def test_an_overflow_drops_samples_and_shows_in_rx_time(radio):
    heard, _, gaps = loop_back(radio("overflow=30000,gap=500"), random_phases(100_000))
    assert (len(trimmed(heard)), gaps) == (100_000 - 3 * 500, 3)


def test_an_underflow_inserts_silence_and_is_reported(radio):
    heard, events, _ = loop_back(radio("underflow=30000,gap=50"), random_phases(100_000))
    assert (len(trimmed(heard)), events.underflows) == (100_000 + 3 * 50, 3)


def test_waiting_costs_little(radio):
    """A radio that spun would use a second of CPU for each that passed."""
    cpu, wall = time.process_time(), time.monotonic()
    listen(radio(), 50_000, Link(50e3, 1e-3))
    assert time.monotonic() - wall > 0.45
    assert time.process_time() - cpu < 0.25


def test_a_new_transmitter_replaces_a_stale_air_file(radio, tmp_path):
    air = tmp_path / "air.sc16"
    air.write_bytes(bytes(1_000_000))
    top, sink = gr.top_block(), usrp.sink(radio(f"air={air}"), Link())
    top.connect(blocks.vector_source_c([1.0] * 100), sink)
    top.run()
    assert np.fromfile(air, "<i2").tolist() == [32767, 0] * 100


def test_the_rate_is_read_back_and_the_settings_arrive(radio):
    asked = radio(frequency=915e6, clock_source="external", rx=Port(12.5, "TX/RX"))
    source = usrp.source(asked, Link(sample_rate=19e6))
    assert source.link == Link(sample_rate=200e6 / 11)
    assert source.get_center_freq(0) == pytest.approx(915e6, abs=1e-3)
    assert (source.get_gain(0), source.get_antenna(0)) == (12.5, "TX/RX")
    assert source.get_clock_source(0) == "external"
    assert usrp.sink(asked, Link()).get_gain(0) == 0


@pytest.mark.parametrize(
    ("args", "settings", "message"),
    [
        ("master_clock_rate=10e6", {}, "radio gives 1e\\+07.*needs 1.25e\\+07"),
        ("", {"frequency": 1e12}, "frequency 1e\\+12 Hz is outside"),
        ("", {"lo_offset": 1e9}, "smaller --lo-offset"),
        ("", {"rx": Port(gain=200)}, "gain 200 dB is outside 0 to 90"),
        ("", {"rx": Port(antenna="J9")}, "'J9' is not one of RX2, TX/RX"),
        ("", {"clock_source": "sun"}, "'sun' is not one of internal"),
        ("nosie=1", {}, "'nosie' is not one of .*noise"),
        ("delay=1us", {}, "delay '1us' is not a plain number"),
        ("ppm=nan", {}, "ppm nan is outside"),
        ("overflow=10", {}, "gap 10000 is outside 1 to 9"),
    ],
)
def test_bad_settings_are_refused(args, settings, message):
    with pytest.raises(ValueError, match=message):
        usrp.source(Radio(f"type=virtual,{args}", **settings), Link())


def test_an_unusable_air_file_is_named(radio, tmp_path):
    with pytest.raises(JobError, match="nowhere/air: No such file"):
        usrp.sink(radio(f"air={tmp_path}/nowhere/air"), Link())


def test_a_missing_module_is_named(radio, monkeypatch, tmp_path):
    monkeypatch.setattr(virtual_usrp, "MODULE", tmp_path / "gone.so")
    with pytest.raises(JobError, match="virtual USRP does not load.*gone.so"):
        usrp.source(radio(), Link())


@pytest.mark.parametrize("order", ["dcma, uhd", "uhd, dcma"])
def test_the_stock_blocks_find_it_in_either_order_of_import(order):
    script = f"""
from gnuradio import {order}
source = uhd.usrp_source("type=virtual", uhd.stream_args("fc32"))
source.set_time_unknown_pps(uhd.time_spec(100))
assert 100 <= source.get_time_now().get_real_secs() < 200
assert len(source.finite_acquisition(5000)) == 5000
"""
    clean = {name: value for name, value in os.environ.items() if name != "UHD_MODULE_PATH"}
    subprocess.run([sys.executable, "-c", script], env=clean, check=True)
