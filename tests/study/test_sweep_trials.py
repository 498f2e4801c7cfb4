# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.study.sweep import trials
from gnuradio.dcma.study.sweep.settings import Method, Point
from gnuradio.dcma.study.sweep.tally import Limits, Tally
from scipy import stats
from support import run_chain, run_ports

LINK = dcma.Link()


def flowgraph_levels(point, channel, data, user, detector):
    """What the reference detector compares with its threshold, one value per bit."""
    link, code = point.link, point.codes[user]
    sent = [
        run_chain(bits, dcma.transmitter(link, m, "ook"))
        for bits, m in zip(data, point.codes, strict=True)
    ]
    # A transmitter's pulse starts with its bit; a geometry times the pulse's middle.
    middles = np.array([len(dcma.phaser_taps(link, m)) // 2 for m in point.codes])
    delays = channel.delays[user] + (middles.max() - middles) / link.sample_rate
    (heard,) = run_ports(
        dcma.los_channel(link, dcma.Channel(channel.gains[user], delays)), sent
    )
    decoded = run_chain(np.pad(heard, (0, 2000)), dcma.phaser(dcma.phaser_taps(link, -code)))
    timing = delays[user] * link.sample_rate + 2 * middles[user]
    phase = np.angle(channel.gains[user, user])
    reference = dcma.threshold_detector(link, detector, 0.5, timing, phase)
    return run_ports(reference, [decoded], outputs=2)[1]


@pytest.mark.parametrize("ones", [False, True])
@pytest.mark.parametrize(
    ("point", "tolerance"),
    [
        (Point(LINK, (3, -3, 5, 19), alpha2=(2, 6)), 3e-3),
        (Point(dcma.Link(4e9, 1e-9, 12e9, 1.25e-9), (1, -1, 2)), 3e-3),
        # With 15.07 samples per bit, the blocks round each pulse's time by up to 1/(256 B).
        (Point(dcma.Link(4e9, 1e-9, 11e9, 1.37e-9), (1, -1, 2)), 1e-2),
    ],
)
def test_the_vectorised_outputs_are_the_flowgraphs(point, tolerance, ones):
    rng, side, bits = np.random.default_rng(0), trials.neighbours(point), 100
    geometries = trials.Geometries.draw(point, 3, rng)
    data = rng.integers(0, 2, (3, point.users, bits + 2 * side), np.uint8)
    outputs = trials.decoder_outputs(point, geometries, data, ones)[2]
    for user, output in enumerate(outputs):
        sent = data[2] | (ones & (np.arange(point.users) != user))[:, None]
        for detector, expected in ("envelope", np.abs(output)), ("coherent", output.real):
            levels = flowgraph_levels(point, geometries.channel(2), sent, user, detector)
            np.testing.assert_allclose(levels[side : side + bits], expected, atol=tolerance)


def test_a_geometry_is_a_draw_from_the_papers_ensemble():
    point = Point(LINK, dcma.default_codes(5), alpha2=(0.06, 0.14))
    ours = trials.Geometries.draw(point, 1, np.random.default_rng(0)).channel(0)
    theirs = dcma.Channel.random(LINK, 5, point.alpha2, seed=0)
    np.testing.assert_allclose(ours.gains, theirs.gains)
    np.testing.assert_allclose(ours.delays, theirs.delays)


def batches(point, method, count):
    size = trials.batch_size(point, method)
    parts = (trials.run_trials(point, method, n * size, (n + 1) * size) for n in range(count))
    return sum(parts, Tally())


@pytest.mark.parametrize(
    ("method", "count", "ber"),
    [
        (Method("envelope"), 2, 6.1e-3),
        (Method("coherent"), 4, 1.38e-3),
        (Method("envelope", "random", 128), 4, 3.4e-4),
    ],
)
def test_twelve_users_err_as_in_an_independent_model(method, count, ber):
    low, high = batches(Point(LINK, dcma.default_codes(12)), method, count).interval()
    assert 0.75 * ber < low < ber < high < 1.25 * ber


@pytest.mark.parametrize("detector", ["envelope", "coherent"])
def test_noise_alone_follows_the_formula(detector):
    point, method = Point(LINK, (3,), snr_db=12), Method(detector, bits=256)
    assert batches(point, method, 1).ber == pytest.approx(method.theory(point), rel=0.05)


def test_a_batch_can_be_taken_in_parts():
    point, method = Point(LINK, (3, -3), snr_db=10), Method()
    parts = trials.run_trials(point, method, 0, 77) + trials.run_trials(point, method, 77, 200)
    assert parts == trials.run_trials(point, method, 0, 200)


def test_intervals_cover_the_truth_when_errors_cluster():
    rng, bits, mean = np.random.default_rng(0), 1000, 0.01
    rates = rng.beta(0.05, 0.05 * (1 - mean) / mean, (500, 1000))
    tallies = [Tally.of(errors, bits) for errors in rng.binomial(bits, rates)]
    covered = np.mean([low <= mean <= high for low, high in (t.interval() for t in tallies)])
    assert 0.92 < covered < 0.98
    assert tallies[0].independent_bits < tallies[0].bits / 50


def test_independent_errors_get_the_binomial_interval():
    tally = Tally.of(np.random.default_rng(0).binomial(100, 0.001, 5000), 100)
    exact = stats.binomtest(tally.errors, tally.bits).proportion_ci()
    assert tally.interval() == pytest.approx(tuple(exact), rel=0.01)


def test_no_errors_give_a_bound_from_the_geometries_not_the_bits():
    assert Tally.of(np.zeros(1000, int), 10**6).interval() == (0, pytest.approx(3.68e-3, 0.01))


def test_many_errors_in_one_geometry_do_not_end_a_point():
    tally = Tally.of(np.array([5000] + [0] * 99), 10_000)
    assert Limits(errors=10, geometries=101).stopped_by(tally) is None
    assert Limits(errors=10, geometries=100).stopped_by(tally) == "cap"
