# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.dcma.io.tuner import Tuner

BANDWIDTH = 1.0
# The rate and the offset, in bandwidths.
BANDS = [(1.1, 0), (2, 0.4), (7.3, -2), (150, 0), (1000, 321)]


def tone(frequency, rate, length=600):
    cycles = frequency / rate * np.arange(round(length * rate))
    return np.exp(2j * np.pi * cycles).astype("c8")[np.newaxis]


def tuned(tuner, samples, cuts=()):
    return np.hstack(list(tuner.tuned(iter(np.split(samples, cuts, axis=1)))))[0]


def level(samples, frequency, rate):
    """Of a tone, away from the ends."""
    window = np.blackman(len(samples))
    return (
        abs(samples * window @ np.exp(-2j * np.pi * frequency / rate * np.arange(len(samples))))
        / window.sum()
    )


@pytest.mark.parametrize("within", [-0.45, 0.1, 0.45])
@pytest.mark.parametrize(("rate", "offset"), BANDS)
def test_the_band_arrives_flat_and_whole_however_it_is_cut(rate, offset, within):
    tuner, samples = Tuner(rate, BANDWIDTH, offset), tone(offset + within, rate)
    cuts = [0, 1, 1, *np.sort(np.random.default_rng(0).integers(2, samples.size, 20))]
    result = tuned(tuner, samples, cuts)
    assert 1.25 <= tuner.output_rate < 4 and len(result) >= 600 * tuner.output_rate
    assert level(result, within, tuner.output_rate) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("rate", "offset"), BANDS[2:])
def test_no_alias_falls_into_the_band(rate, offset):
    tuner = Tuner(rate, BANDWIDTH, offset)
    result = tuned(tuner, tone(offset + tuner.output_rate - 0.5, rate))
    assert level(result, -0.5, tuner.output_rate) < 10 ** (-65 / 20)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("offset", [1, 3, 5])
def test_real_samples_in_any_nyquist_zone(offset, mirrored):
    tuner = Tuner(4, BANDWIDTH, offset, mirrored, real=True)
    result = tuned(tuner, tone(offset + 0.2, 4).real.astype("c8"))
    assert level(result, -0.2 if mirrored else 0.2, 2) == pytest.approx(0.5, abs=0.01)


def test_dc_does_not_become_a_tone_and_a_nan_does_not_spread():
    samples = tone(0.1, 2) + np.complex64(3)
    samples[0, 5] = np.nan
    result = tuned(Tuner(2, BANDWIDTH, 0.3), samples, [400])
    assert np.isfinite(result).all() and level(result, -0.3, 2) < 0.01


def test_a_centred_band_is_left_alone():
    samples = tone(0.1, 50)
    np.testing.assert_array_equal(tuned(Tuner(50, BANDWIDTH), samples), samples[0])
