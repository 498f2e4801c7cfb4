# SPDX-License-Identifier: GPL-3.0-or-later
"""Our blocks against stock ones, in wall time with GNU Radio's scheduler."""

import time

import numpy as np
from contest import check, race, ratio
from gnuradio import analog, blocks, dcma, gr
from gnuradio import filter as filters
from packets import collect, contents, replay, unpack
from signals import (
    CODE,
    DECODER,
    LINK,
    PAYLOADS,
    PERIOD,
    Samples,
    noise,
    packet_train,
    repeats_bits,
    train,
)

TARGETS = {"receiver_share": 0.8, "packet_share": 0.6, "packet_search": 0.8}
SAMPLES = 60_000_000
CHANNEL_SAMPLES = 6_000_000


def feed(top: gr.top_block, samples: Samples, count: int = SAMPLES) -> gr.basic_block:
    """A source that repeats samples until count have gone."""
    source, head = replay(samples), blocks.head(gr.sizeof_gr_complex, count)
    source.set_repeat(True)
    top.connect(source, head)
    return head


def speed(top: gr.top_block, count: int = SAMPLES) -> float:
    start = time.perf_counter()
    top.run()
    return count / (time.perf_counter() - start)


def empty() -> float:
    top = gr.top_block()
    top.connect(feed(top, train()), blocks.null_sink(gr.sizeof_gr_complex))
    return speed(top)


def stock(name: str, peak_at: int, first_bit: int, *chain: gr.basic_block) -> float:
    """Stock blocks, given the timing: the signal is rolled to peak where they sample."""
    top, sink = gr.top_block(), blocks.vector_sink_f()
    heard = train(delay=peak_at - (len(DECODER) - 1))
    top.connect(feed(top, heard), *chain, blocks.threshold_ff(0.25, 0.25), sink)
    rate = speed(top)
    check(repeats_bits(np.array(sink.data())[first_bit:]), name)
    return rate


def stock_chain() -> float:
    keep = blocks.keep_one_in_n(gr.sizeof_float, PERIOD)
    chain = filters.fft_filter_ccc(1, DECODER), blocks.complex_to_mag_squared(), keep
    return stock("the stock chain", PERIOD - 1, 0, *chain)


def decimating_fir() -> float:
    chain = filters.fir_filter_ccc(PERIOD, DECODER), blocks.complex_to_mag_squared()
    return stock("the decimating FIR", PERIOD, 1, *chain)


def receiver() -> float:
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(feed(top, train()), dcma.receiver(LINK, CODE, "ook"), sink)
    rate = speed(top)
    bits = np.array(sink.data())
    check(len(bits) == SAMPLES // PERIOD and repeats_bits(bits), "the receiver")
    return rate


def packets(samples: Samples, expected: list[bytes]) -> float:
    top, block = gr.top_block(), dcma.packet_receiver(LINK, CODE)
    count = SAMPLES // len(samples) * len(samples)
    top.connect(feed(top, samples, count), block)
    heard = collect(top, block)
    rate = speed(top, count)
    check(
        contents(map(unpack, heard())) == expected * (count // len(samples)),
        "the packet receiver",
    )
    return rate


def channel(ours: bool) -> float:
    """Four paths of fractional delay and complex gain into one receiver, with noise."""
    top, heard = gr.top_block(), train()
    inputs = [feed(top, heard, CHANNEL_SAMPLES) for _ in range(4)]
    delays, gains = np.array([0.3, 9.5, 20.2, 31.7]), np.exp(1j * np.arange(4))
    if ours:
        mixer = dcma.los_channel(LINK, dcma.Channel(gains, delays / LINK.sample_rate), 20)
    else:
        mixer = blocks.add_cc()
        level = np.sqrt(LINK.noise_power(20))
        top.connect(analog.noise_source_c(analog.GR_GAUSSIAN, level, 1), (mixer, 4))
    for port, (source, delay, gain) in enumerate(zip(inputs, delays, gains, strict=True)):
        sinc = np.sinc(np.arange(12) - 5 - delay % 1) * np.kaiser(12, 3)
        path = (
            blocks.delay(gr.sizeof_gr_complex, int(delay)),
            filters.fir_filter_ccc(1, gain * sinc),
        )
        top.connect(source, *(() if ours else path), (mixer, port))
    sink = blocks.vector_sink_c()
    top.connect(mixer, blocks.keep_one_in_n(gr.sizeof_gr_complex, 101), sink)
    rate = speed(top, CHANNEL_SAMPLES)
    power = 4 * np.mean(np.abs(heard) ** 2) + LINK.noise_power(20)
    check(abs(np.mean(np.abs(sink.data()) ** 2) / power - 1) < 0.15, "the channel")
    return rate


def measure(rounds: int) -> dict[str, dict]:
    idle, busy = noise(2**20), packet_train()
    chain, mixer = "stock chain", "stock delay, FIR, add, noise"
    rates = race(
        {
            chain: stock_chain,
            "receiver_flowgraph": receiver,
            "empty_flowgraph": empty,
            "packet_flowgraph": lambda: packets(busy, PAYLOADS),
            "packet_search": lambda: packets(idle, []),
            "decimating_fir": decimating_fir,
            mixer: lambda: channel(ours=False),
            "los_channel": lambda: channel(ours=True),
        },
        rounds,
    )
    peers = {name: chain for name in rates if name not in (chain, mixer)} | {
        "los_channel": mixer
    }
    return {
        "receiver_share": ratio(rates, "receiver_flowgraph", "empty_flowgraph"),
        "packet_share": ratio(rates, "packet_flowgraph", "empty_flowgraph"),
    } | {name: ratio(rates, name, peer) for name, peer in peers.items()}
