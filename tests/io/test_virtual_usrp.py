# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual radio, through the real usrp_sink and usrp_source."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.errors import JobError
from gnuradio.dcma.io.radio import usrp, virtual_usrp
from gnuradio.dcma.io.radio.settings import Port, Radio
from radio_support import listen, loop_back, radio, random_phases, send, trimmed

RATE = Link().sample_rate
STEP = 1 / 32767


@pytest.mark.parametrize("air", [False, True])
def test_a_slow_sender_loses_nothing_and_leaves_no_gap(tmp_path, air):
    sent = random_phases(1_000_000)
    heard, faults = loop_back(radio(f"air={tmp_path}/air" * air), sent, pause=0.03)
    np.testing.assert_allclose(trimmed(heard), sent, atol=STEP)
    assert not faults


def test_i_and_q_clip_separately():
    heard, _ = loop_back(radio(), np.full(1000, 3 - 0.5j))
    np.testing.assert_allclose(trimmed(heard), 1 - 0.5j, atol=STEP)


def test_loss_carrier_offset_and_clock_offset():
    heard, _ = loop_back(radio("loss=6,cfo=1e4,ppm=500"), np.full(400_000, 0.5))
    burst = trimmed(heard)
    assert len(burst) == pytest.approx(400_000 / 1.0005, abs=2)
    assert np.abs(burst).mean() == pytest.approx(0.5 * 10 ** (-6 / 20), rel=1e-3)
    turn = np.angle(np.vdot(burst[:-100], burst[100:])) / 100
    assert turn / (2 * np.pi) * RATE == pytest.approx(1e4, rel=1e-3)


def test_an_idle_receiver_hears_seeded_noise_and_dc():
    heard = listen(radio("noise=0.1,dc=0.2,seed=1"), 50_000)
    assert heard.mean() == pytest.approx(0.2, abs=2e-3)
    assert heard.std() == pytest.approx(0.1, rel=0.02)
    np.testing.assert_array_equal(listen(radio("noise=0.1,dc=0.2,seed=1"), 99), heard[:99])
    assert (listen(radio("noise=0.1,dc=0.2,seed=2"), 99) != heard[:99]).all()


def test_an_overflow_drops_samples_and_shows_in_rx_time():
    heard, faults = loop_back(radio("overflow=30000,gap=500"), random_phases(100_000))
    assert (len(trimmed(heard)), faults.overflows) == (100_000 - 3 * 500, 3)


def test_an_underflow_inserts_silence_and_is_reported():
    heard, faults = loop_back(radio("underflow=30000,gap=50"), random_phases(100_000))
    assert (len(trimmed(heard)), faults.underflows) == (100_000 + 3 * 50, 3)


def test_waiting_costs_little():
    """A radio that spun would use a second of CPU for each that passed."""
    cpu, wall = time.process_time(), time.monotonic()
    listen(radio(), 50_000, Link(50e3, 1e-3))
    assert time.monotonic() - wall > 0.45
    assert time.process_time() - cpu < 0.25


def test_a_new_transmitter_replaces_a_stale_air_file(tmp_path):
    air = tmp_path / "air.sc16"
    air.write_bytes(bytes(1_000_000))
    send(usrp.sink(radio(f"air={air}"), Link()), [1.0] * 100)
    assert np.fromfile(air, "<i2").tolist() == [32767, 0] * 100


def test_the_rate_is_read_back_and_the_settings_arrive():
    asked = radio(frequency=915e6, clock_source="external", rx=Port(12.5, "TX/RX"))
    source = usrp.source(asked, Link(sample_rate=19e6))
    assert source.link == Link(sample_rate=200e6 / 11)
    assert source.device.get_center_freq(0) == pytest.approx(915e6, abs=1e-3)
    assert (source.device.get_gain(0), source.device.get_antenna(0)) == (12.5, "TX/RX")
    assert source.device.get_clock_source(0) == "external"
    assert usrp.sink(asked, Link()).device.get_gain(0) == 0


@pytest.mark.parametrize(
    ("args", "settings", "message"),
    [
        ("master_clock_rate=10e6", {}, "radio gives 1e\\+07.*needs 1.25e\\+07"),
        ("model=b300", {}, "'b300' is not one of b200, b210, n210, x310"),
        ("model=b200,connection=usb2", {}, "connection carries 1.3312e\\+07"),
        ("model=b200,master_clock_rate=20e6", {"lo_offset": 6e6}, "would wrap"),
        ("analyser=seen", {}, "give analyser a model"),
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


def test_an_unusable_air_file_is_named(tmp_path):
    with pytest.raises(JobError, match="nowhere/air: No such file"):
        usrp.sink(radio(f"air={tmp_path}/nowhere/air"), Link())


def test_a_missing_module_is_named(monkeypatch, tmp_path):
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
