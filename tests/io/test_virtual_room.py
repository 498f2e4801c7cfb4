# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual radio's rooms, through the stock UHD source."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr, uhd
from gnuradio.dcma.io.room import draw_paths

RATE = 20e6
PERIOD = 200
TONES = np.arange(-75, 76, 10)
FREQUENCIES = TONES * RATE / PERIOD
LEVEL = 0.02


def source(args, channels=1):
    stream = uhd.stream_args("fc32", channels=list(range(channels)))
    return uhd.usrp_source(f"type=virtual,{args}", stream)


def responses(tmp_path, args, channels=1):
    """The gain [channel, period, tone] that a comb of tones on the air meets."""
    comb = LEVEL * np.exp(2j * np.pi * np.outer(np.arange(100 * PERIOD), TONES) / PERIOD).sum(1)
    np.round(32767 * comb.view(float)).astype("<i2").tofile(tmp_path / "air")
    top, radio = gr.top_block(), source(f"air={tmp_path / 'air'},loop=1,{args}", channels)
    radio.set_samp_rate(RATE)
    sinks = [blocks.vector_sink_c() for _ in range(channels)]
    for port, sink in enumerate(sinks):
        top.connect((radio, port), blocks.head(gr.sizeof_gr_complex, 50 * PERIOD), sink)
    top.run()
    heard = np.reshape([sink.data() for sink in sinks], (channels, -1, PERIOD))
    return np.fft.fft(heard)[..., TONES] / (PERIOD * LEVEL)


def test_each_channel_hears_the_profile_that_the_block_would_draw(tmp_path):
    args = "multipath=tdl-c,delay_spread=80e-9,doppler=500,fading=1,seed=4"
    heard = responses(tmp_path, args, channels=2)
    paths = draw_paths(dcma.Room("tdl-c", 80e-9, 500, fading=True), 0.8 * RATE, 2, 1, 4)
    for period in 2, 49:
        drawn = paths.response(FREQUENCIES, (period + 0.5) * PERIOD / RATE)[:, 0]
        np.testing.assert_allclose(abs(heard[:, period]), abs(drawn), atol=0.02)


def test_a_measured_room(tmp_path):
    def echoes(f):
        return 0.8 + 0.6j * np.exp(-2j * np.pi * f * 250e-9)

    tones = np.linspace(-8e6, 8e6, 65)
    np.savez(tmp_path / "my room.npz", h=echoes(tones), f=tones)
    heard = responses(tmp_path, f"multipath={tmp_path / 'my room.npz'}")
    np.testing.assert_allclose(heard[0, 10], echoes(FREQUENCIES), atol=0.02)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("multipath=tdl-z", "multipath: room 'tdl-z' is not a file, or one of los, tdl-a"),
        ("delay_spread=50e-9", "need a room, such as multipath=tdl-a"),
        ("multipath=tdl-a,delay_spread=50", "delay_spread 50 is outside 0 to 0.001"),
    ],
)
def test_a_bad_room_is_refused_when_the_radio_opens(args, message):
    with pytest.raises(ValueError, match=message):
        source(args)


def test_a_missing_python_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("DCMA_PYTHON", str(tmp_path / "python"))
    with pytest.raises(RuntimeError, match="set DCMA_PYTHON: No such file"):
        source("multipath=tdl-a")
