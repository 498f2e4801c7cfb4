# SPDX-License-Identifier: GPL-3.0-or-later
"""The error counter finds the lag, and then counts exactly."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from support import random_bits, run_ports


def flips(count, rate):
    return (np.random.default_rng(1).random(count) < rate).astype(np.uint8)


def counted(sent, received, chunk=10_000_000, **settings):
    counter = dcma.error_counter(**settings)
    (rates,) = run_ports(counter, [sent, received], chunk=chunk)
    return counter, rates


@pytest.mark.parametrize("lag", [0, 3, 500, -1, -500])
@pytest.mark.parametrize("count, rate", [(700, 0), (5000, 0.01), (5000, 0.3)])
def test_every_error_is_counted_at_any_lag(lag, count, rate):
    sent, wrong = random_bits(count), flips(count, rate)
    early = max(-lag, 0)
    received = np.concatenate([np.zeros(max(lag, 0)), (sent ^ wrong)[early:], np.ones(9)])
    counter, _ = counted(sent, received)
    assert counter.lag() == lag
    assert (counter.bits(), counter.errors()) == (count - early, wrong[early:].sum())


@pytest.mark.parametrize("chunk", [7, 10_000_000])
def test_the_output_is_the_mean_over_the_window(chunk):
    sent, wrong = random_bits(3000), flips(3000, 0.1)
    _, rates = counted(sent, sent ^ wrong, chunk, window=100)
    sums = np.convolve(wrong, np.ones(100))[:3000]
    assert np.allclose(rates, sums / np.minimum(np.arange(1, 3001), 100))


def test_a_slip_costs_at_most_a_batch():
    sent = random_bits(10_000)
    counter, rates = counted(sent, np.delete(sent, [4500, 4501]), window=1000)
    assert counter.lag() == -2 and rates[-1] == 0
    assert 0 < counter.errors() < 512


def test_noise_reads_one_half_and_keeps_the_lag():
    sent = random_bits(100_000)
    counter, rates = counted(sent, np.concatenate([[0], sent[:2000], random_bits(98_000, 1)]))
    assert counter.lag() == 1
    assert rates[20_000:].mean() == pytest.approx(0.5, abs=0.005)


def test_inverted_bits_are_all_wrong_but_a_repeating_pattern_is_not_inverted():
    sent = random_bits(3000)
    assert counted(sent, np.insert(1 - sent, 0, 0))[0].errors() == 3000
    assert counted([1, 0] * 1500, [0] + [1, 0] * 1500)[0].errors() == 0


@pytest.mark.parametrize("sent, received", [([], []), ([1], []), ([], [1])])
def test_an_empty_stream_counts_nothing(sent, received):
    assert counted(sent, received)[0].bits() == 0


def test_it_shares_a_source_with_a_transmitter():
    link, top, counter = dcma.Link(swing=1e-6), gr.top_block(), dcma.error_counter()
    source = blocks.vector_source_b(random_bits(100_000).tolist())
    air = dcma.los_channel(link, dcma.Channel(1, 7 / link.bit_rate))
    top.connect(source, dcma.transmitter(link, 3), air, dcma.receiver(link, 3), (counter, 1))
    top.connect(source, counter, blocks.null_sink(4))
    top.run()
    assert (counter.lag(), counter.bits(), counter.errors()) == (7, 100_000, 0)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="window 0"):
        dcma.error_counter(0)
    with pytest.raises(ValueError, match="max lag -1"):
        dcma.error_counter(max_lag=-1)
