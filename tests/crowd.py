# SPDX-License-Identifier: GPL-3.0-or-later
"""Many users in one band, for the tests of the joint receiver."""

import tempfile

import numpy as np
import numpy_air
from gnuradio import blocks, dcma, gr
from packets import replay
from support import source

LINK = dcma.Link()


def random_rows(users, bits, seed=0):
    return np.random.default_rng([seed, bits]).integers(0, 2, (users, bits), dtype=np.uint8)


def mix(link, senders, snr_db=20, seed=0, gains=1.0, offsets=0.0, ppm=0.0, delays=None):
    """What one antenna hears of some chains of blocks, each at a random phase.

    The SNR is the first sender's. Offsets are times 1/swing. Delays are in bits, and
    by default random within one.
    """
    rng = np.random.default_rng([seed, len(senders)])
    phases = np.exp(2j * np.pi * rng.random(len(senders)))
    delays = rng.random(len(senders)) if delays is None else np.asarray(delays)
    channel = dcma.Channel(gains * phases, delays * link.bit_period)
    air = dcma.los_channel(link, channel, snr_db, seed, np.divide(offsets, link.swing), ppm)
    top = gr.top_block()
    for port, chain in enumerate(senders):
        top.connect(*chain, (air, port))
    with tempfile.NamedTemporaryFile() as file:
        sink = blocks.file_sink(gr.sizeof_gr_complex, file.name)
        top.connect(air, sink)
        top.run()
        sink.close()
        return np.fromfile(file.name, np.complex64)


def band(link, codes, rows, modulation="ook", **path):
    """The samples of users who each send one row of bits."""
    senders = [dcma.transmitter(link, code, modulation) for code in codes]
    chains = [(source(row, block), block) for row, block in zip(rows, senders, strict=True)]
    return mix(link, chains, **path)


def decode(receiver, samples, chunk=10_000_000):
    """Every bit output of a receiver. The samples may have a row for each antenna."""
    ports = receiver.output_signature().min_streams()
    top, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(ports)]
    for antenna, row in enumerate(np.atleast_2d(samples)):
        top.connect(replay(row), (receiver, antenna))
    for port, sink in enumerate(sinks):
        top.connect((receiver, port), sink)
    top.run(chunk)
    return [np.array(sink.data(), np.uint8) for sink in sinks]


def errors(sent, heard, lags=range(3)):
    """How many bits are wrong or missing, at the best lag."""
    padded = np.append(heard, np.full(len(sent) + max(lags), 2))
    return min(np.count_nonzero(padded[lag : lag + len(sent)] != sent) for lag in lags)


def joint_errors(users, bits, seed=0, link=LINK, **path):
    """Each user's errors, when that many send random bits."""
    codes, rows = dcma.default_codes(users), random_rows(users, bits, seed)
    samples = band(link, codes, rows, seed=seed, **path)
    heard = decode(dcma.joint_receiver(link, codes, "ook"), samples)
    return np.array([errors(*pair) for pair in zip(rows, heard, strict=True)])


def numpy_band(link, codes, patterns, snr_db=20, seed=0, **conditions):
    """The samples, [antenna, sample], that NumPy makes of numpy_air.random_user's users."""
    rng = np.random.default_rng(seed)
    users = [
        numpy_air.random_user(rng, link, code, pattern, **conditions)
        for code, pattern in zip(codes, patterns, strict=True)
    ]
    return numpy_air.receive(link, users, snr_db, rng)


def total_errors(rows, heard, lags=range(3)):
    return sum(errors(row, bits, lags) for row, bits in zip(rows, heard, strict=True))


def error_rate(link, users, bits, seed=0, antennas=1, **conditions):
    """The joint receiver's share of wrong bits in a numpy_band, acquisition included."""
    codes, rows = dcma.default_codes(users), random_rows(users, bits, seed)
    samples = numpy_band(link, codes, rows, seed=seed, antennas=antennas, **conditions)
    receiver = dcma.joint_receiver(link, codes, "ook", antennas=antennas)
    return total_errors(rows, decode(receiver, samples)) / rows.size
