# SPDX-License-Identifier: GPL-3.0-or-later
"""Files across the virtual radio, at the default link and its full size."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.blocks.station import Station
from gnuradio.dcma.io.destination import Destination
from gnuradio.dcma.io.radio import usrp
from gnuradio.dcma.io.radio.settings import Radio
from gnuradio.dcma.io.transfer import pieces
from gnuradio.dcma.io.transfer.reassembly import Assembler
from gnuradio.dcma.io.transfer.receiving import Listener
from gnuradio.dcma.io.transfer.sending import Transmission, send_to_radio
from gnuradio.dcma.model.back_off import pulse_amplitude
from gnuradio.dcma.model.receiver import Receiver
from gnuradio.dcma.model.taps import pulse_template

ASKED = Link(sample_rate=13e6)
COERCED = replace(ASKED, sample_rate=200e6 / 15)
CODE = 3


def transfer(radio, path, output, max_cfo):
    source, sink = usrp.source(radio, ASKED), usrp.sink(radio, ASKED)
    assert source.link == sink.link == COERCED
    listener, listening = Listener(source.link, source, timeout=60), Event()
    station = Station.for_packets(source.link, [CODE], Receiver(max_cfo=max_cfo))
    with (
        pieces.outgoing(path, 1000) as file,
        Destination(output) as destination,
        ThreadPoolExecutor(1) as pool,
    ):
        assemblers = {CODE: Assembler(destination)}
        reception = pool.submit(listener.receive_files, station, assemblers, listening.set)
        assert listening.wait(60)
        send_to_radio(Transmission({CODE: file}), sink, lambda _: None)
        reception.result()
    return listener.quality[CODE]


@pytest.mark.parametrize(
    ("ppm", "offset_swings", "max_cfo"), [(40, 0.2, None), (-40, -1.0, 1.0 / ASKED.swing)]
)
def test_20_kb_arrive_through_every_impairment_at_once(tmp_path, ppm, offset_swings, max_cfo):
    amplitude = pulse_amplitude(COERCED, [CODE], Transmission.peak) / 2
    noise = amplitude * np.sqrt(COERCED.noise_power(20))
    # Half of the bit periods hold a pulse.
    energy = np.sum(np.abs(pulse_template(COERCED, CODE)) ** 2)
    rms = amplitude * np.sqrt(energy / 2 / COERCED.samples_per_bit)
    offset = offset_swings / ASKED.swing
    radio = Radio(
        f"type=virtual,loss=6.0206,delay=1.23e-6,noise={noise},dc={rms},ppm={ppm},cfo={offset}"
    )
    content = np.random.default_rng(0).bytes(20_000)
    (tmp_path / "sent").write_bytes(content)

    quality = transfer(radio, tmp_path / "sent", tmp_path / "received", max_cfo)

    assert (tmp_path / "received").read_bytes() == content
    assert quality.packets == 20
    assert quality.snr_db == pytest.approx(20, abs=1.5)
    assert quality.carrier_offset == pytest.approx(offset, rel=0.01)
