# SPDX-License-Identifier: GPL-3.0-or-later
"""One user's bits or packets through a room, to any kind of receiver. A seed is one link."""

import tempfile
from contextlib import ExitStack

import numpy as np
import numpy_air
from frame_pattern import frame
from gnuradio import blocks, gr
from gnuradio.dcma.blocks.station import Station
from gnuradio.dcma.model.receiver import Receiver
from packets import collect, unpack

CODE = 3
PAYLOAD_BYTES = 40


def play(samples, station, top):
    """Run a flowgraph in which the station hears samples[antenna]."""
    with ExitStack() as files:
        for antenna, row in enumerate(samples):
            file = files.enter_context(tempfile.NamedTemporaryFile())
            row.astype(np.complex64).tofile(file.name)
            source = blocks.file_source(gr.sizeof_gr_complex, file.name)
            top.connect(source, (station.blocks[0], antenna))
        top.run()


def heard_bits(link, samples, detector="envelope"):
    """The OOK bits in samples[antenna], and the station that found them."""
    station = Station.for_bits(link, [CODE], Receiver(detector, len(samples)), "ook")
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(station.output(CODE), sink)
    play(samples, station, top)
    return np.array(sink.data(), np.uint8), station


def heard_packets(link, samples, detector="envelope"):
    """The packets in samples[antenna], and the station that found them."""
    station = Station.for_packets(link, [CODE], Receiver(detector, len(samples)))
    top = gr.top_block()
    messages = collect(top, station.blocks[0])
    play(samples, station, top)
    return [unpack(message) for message in messages()], station


def wrong_share(sent, heard):
    """Bits that are wrong or missing. A delay of up to a bit may shift them."""
    padded = np.append(heard, np.full(len(sent) + 2, 2))
    return min(np.mean(padded[lag : lag + len(sent)] != sent) for lag in range(3))


def bit_trial(link, room, snr_db, seed, detector="envelope", bits=1000):
    """The share of wrong bits, acquisition included."""
    rng = np.random.default_rng(seed)
    user = numpy_air.random_user(rng, link, CODE, bits, room)
    samples = numpy_air.receive(link, [user], snr_db, rng)
    return wrong_share(user.pattern, heard_bits(link, samples, detector)[0])


def lone_packet(link, room, snr_db, rng, **conditions):
    """A payload, its sender, and the samples in which it comes after up to 200 idle bits."""
    payload = rng.bytes(PAYLOAD_BYTES)
    pattern = np.pad(frame(CODE, payload), (rng.integers(200), 2))
    user = numpy_air.random_user(rng, link, CODE, pattern, room, **conditions)
    return payload, user, numpy_air.receive(link, [user], snr_db, rng)


def arrives(link, payload, samples, detector="envelope"):
    """Whether the samples deliver the payload, and nothing else."""
    return [packet.payload for packet in heard_packets(link, samples, detector)[0]] == [payload]


def packet_trial(link, room, snr_db, seed, detector="envelope", impair=None):
    """Whether a packet arrives. impair(rng, link, samples) returns what the radio gives."""
    rng = np.random.default_rng(seed)
    payload, _, samples = lone_packet(link, room, snr_db, rng)
    return arrives(
        link, payload, [impair(rng, link, *samples)] if impair else samples, detector
    )


def flat_rayleigh(rng, link, antennas):
    """The room with one path, whose gain is Gaussian and independent on each antenna."""
    return [numpy_air.paths([gain], [0]) for gain in numpy_air.noise(rng, antennas)]


def diversity_trial(link, snr_db, seed, detector="envelope", antennas=2, faded=True):
    """Whether a packet arrives through flat Rayleigh fading, and whether it would on one
    input behind maximal-ratio combining with the true gains, which is a reference bound.
    """
    rng = np.random.default_rng(seed)
    payload, user, samples = lone_packet(
        link, flat_rayleigh, snr_db, rng, antennas=antennas, faded=faded
    )
    gains = np.concatenate([response([0]) for response in user.responses])
    combined = [np.conj(gains) @ samples]
    return arrives(link, payload, samples, detector), arrives(link, payload, combined, detector)
