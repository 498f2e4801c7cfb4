# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual radio's models, its real time and its second channel."""

import time

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from gnuradio.dcma import Link
from gnuradio.dcma.blocks.running import run_to_end
from gnuradio.dcma.io.radio.ends import open_sink, open_source
from gnuradio.dcma.io.radio.settings import Port
from gnuradio.dcma.io.radio.usrp import uhd
from gnuradio.dcma.io.streams import Failures, chunk_sink
from radio_support import listen, loop_back, radio, random_phases, send, trimmed
from scipy.signal import welch
from support import random_bits, run_chain

SLOW = Link(100e3, 1e-3)


def stock(kind, args):
    return kind(radio(args).args, uhd.stream_args("fc32"))


def spur_db(path, clock):
    """The power that the analyser saw more than a bandwidth from the carrier, and where."""
    frequencies, powers = welch(
        np.fromfile(path, np.complex64),
        4 * clock,
        "blackmanharris",
        2048,
        return_onesided=False,
    )
    outside = np.abs(frequencies) > Link().bandwidth
    share = 10 * np.log10(powers[outside].sum() / powers.sum())
    return share, frequencies[outside][powers[outside].argmax()]


@pytest.fixture(scope="module")
def pulses():
    samples = run_chain(random_bits(100), dcma.transmitter(Link(), 3))
    return samples * (0.7 / np.abs(samples).max())


def test_an_lo_offset_at_the_b200s_own_clock_leaves_a_spur(pulses, tmp_path):
    sink = stock(uhd.usrp_sink, f"model=b200,analyser={tmp_path}/seen")
    sink.set_samp_rate(20e6)
    sink.set_center_freq(uhd.tune_request(2.45e9, 6e6))
    assert sink.get_clock_rate() == 20e6
    send(sink, pulses)
    share, frequency = spur_db(tmp_path / "seen", 20e6)
    assert share > -15 and frequency == pytest.approx(15.5e6, abs=0.6e6)


@pytest.mark.parametrize("in_flowgraph", [False, True])
def test_the_plan_leaves_none(pulses, tmp_path, in_flowgraph):
    b200 = radio(f"model=b200,analyser={tmp_path}/seen")
    if in_flowgraph:
        sink = uhd.usrp_sink(b200.args, uhd.stream_args("fc32"))
        dcma.tune_radio(sink, Link(), b200.args)
    else:
        sink = open_sink(b200, Link())
    send(sink, pulses)
    assert spur_db(tmp_path / "seen", 40e6)[0] < -60


def test_a_flowgraph_is_told_which_rate_to_use():
    args = radio("model=n210").args
    source = uhd.usrp_source(args, uhd.stream_args("fc32"))
    dcma.tune_radio(source, Link(), args, 915e6)
    assert (source.get_samp_rate(), source.get_center_freq(0)) == pytest.approx((20e6, 915e6))
    with pytest.raises(ValueError, match="runs at 16666666.7 "):
        dcma.tune_radio(source, Link(sample_rate=17e6), args)


@pytest.mark.parametrize(
    ("args", "rate", "clock", "given"),
    [
        ("model=b200", 2e6, 32e6, 2e6),
        ("model=b200", 15e6, 60e6, 15e6),
        ("model=b200,master_clock_rate=32e6", 15e6, 32e6, 16e6),
        ("model=n210", 100e6, 100e6, 50e6),
        ("model=x310", 200e6 / 301, 200e6, 200e6 / 300),
    ],
)
def test_clocks_and_rates(args, rate, clock, given):
    source = stock(uhd.usrp_source, args)
    source.set_samp_rate(rate)
    assert (source.get_clock_rate(), source.get_samp_rate()) == pytest.approx((clock, given))


def test_a_b200_works_on_its_own_reference_though_the_sensor_reads_unlocked():
    source = open_source(radio("model=b200", clock_source="internal"), Link())
    assert not source.device.get_mboard_sensor("ref_locked", 0).to_bool()
    source.device.set_clock_source("external", 0)
    assert source.device.get_mboard_sensor("ref_locked", 0).to_bool()


def test_an_odd_ratio_droops():
    tone = 0.5 * np.exp(2j * np.pi / 4 * np.arange(20_000))
    levels = [
        np.median(np.abs(trimmed(loop_back(radio("model=x310"), tone, link=link)[0])))
        for link in (Link(4e6, sample_rate=20e6), Link(4e6, sample_rate=200e6 / 11))
    ]
    assert levels == pytest.approx([0.5, 0.5 * np.sinc(1 / 4) ** 8], rel=0.01)


def test_the_gains_act_behind_an_attenuator():
    cabled = radio("model=x310,attenuator=30", tx=Port(21.5), rx=Port(24))
    heard, _ = loop_back(cabled, np.full(20_000, 0.5))
    assert np.median(np.abs(trimmed(heard))) == pytest.approx(0.5 * 10 ** (-6 / 20), rel=0.01)


def test_too_slow_a_connection_loses_its_share_each_way(tmp_path):
    args = f"model=b200,connection=usb2,air={tmp_path}/air"
    sink, source = stock(uhd.usrp_sink, args), stock(uhd.usrp_source, args)
    for block in sink, source:
        block.set_samp_rate(26.624e6)  # twice what it carries
    send(sink, [0.5] * 100_000)
    assert (tmp_path / "air").stat().st_size / 4 == pytest.approx(200_000, rel=0.02)

    top, heard = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, blocks.head(gr.sizeof_gr_complex, 90_000), heard)
    top.run()
    gaps = [tag.offset for tag in heard.tags() if str(tag.key) == "rx_time"][1:]
    assert gaps == pytest.approx([2 * 16 * 2040], abs=100)


@pytest.mark.parametrize("realtime", [0, 1])
def test_a_receiver_that_pauses_overflows_only_in_real_time(realtime, tmp_path):
    (tmp_path / "air").write_bytes(bytes(4000))
    args = f"model=b200,num_recv_frames=1,realtime={realtime},air={tmp_path}/air,loop=1"
    top, source, pauses = gr.top_block(), open_source(radio(args), Link(1e6)), [0.5]
    reader = chunk_sink(np.complex64, lambda _: pauses and time.sleep(pauses.pop()), Failures())
    top.connect(source, reader)
    run_to_end(top, lambda: (source.overflows or reader.position > 1e6) and top.stop())
    assert bool(source.overflows) == bool(realtime)


def test_a_sender_that_pauses_underflows_in_real_time():
    late = radio("model=b200,realtime=1")
    top, sink = gr.top_block(), open_sink(late, SLOW)
    top.connect(blocks.vector_source_c([0.5] * 20_000), blocks.throttle(8, 50e3), sink)
    top.run()
    sink.await_bursts(1)
    assert sink.underflows > 0


def test_real_time_gives_samples_no_faster_than_their_rate():
    before = time.monotonic()
    listen(radio("realtime=1"), 60_000, SLOW)
    assert time.monotonic() - before > 0.29


@pytest.mark.parametrize("args", ["", "model=b210", "model=x310"])
def test_two_channels_hear_one_signal_through_their_own_noise(args, tmp_path):
    send(open_sink(radio(f"air={tmp_path}/air"), Link()), random_phases(30_000))
    heard = listen(radio(f"{args},air={tmp_path}/air,noise=0.01,cfo=1e4"), 20_000, antennas=2)
    assert heard.std() > 0.3
    assert (heard[1] - heard[0] * np.exp(2j)).std() == pytest.approx(0.01 * 2**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("model=b200", "1 receive channel"),
        ("model=b210,master_clock_rate=40e6", "up to 3.072e"),
    ],
)
def test_a_second_channel_that_cannot_work_is_refused(args, message):
    with pytest.raises(ValueError, match=message):
        open_source(radio(args), Link(), 2)


def test_the_plan_holds_when_its_clock_is_the_one_that_the_radio_had():
    source = open_source(radio("model=b210"), Link(4e6), 2)
    assert source.device.finite_acquisition_v(10)
    assert source.plan.master_clock == source.device.get_clock_rate() == 16e6


def test_a_transmitter_keeps_the_clock_that_two_receive_channels_need():
    b210 = radio("model=b210")
    source = open_source(b210, Link(), 2)
    sink = open_sink(b210, Link(), beside=source)
    assert sink.plan == source.plan and source.device.get_clock_rate() == 20e6
