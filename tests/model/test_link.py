# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import math

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.model.codes import check_codes


def test_defaults_follow_bandwidth_and_swing():
    link = dcma.Link()
    assert (link.dsbp, link.oversampling, link.samples_per_bit) == (100, 2, 400)
    assert link.bit_rate == 50e3


def test_link_is_an_immutable_value():
    assert dcma.Link() == dcma.Link(10e6, 10e-6, 20e6, 20e-6)
    with pytest.raises(dataclasses.FrozenInstanceError):
        dcma.Link().swing = 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bandwidth": math.nan}, "bandwidth nan Hz is outside 1 to"),
        ({"bandwidth": -5}, "bandwidth -5 Hz is outside"),
        ({"bandwidth": "10MHz"}, "bandwidth '10MHz' is not a number"),
        ({"swing": math.inf}, "swing inf s is outside"),
        ({"swing": 1}, "10000000 is outside 1 to 10000"),
        ({"swing": 1e-8}, "0.1 is outside 1 to 10000"),
        ({"sample_rate": 12e6}, "sample rate 12000000 Hz is outside 1.25e.07 to"),
        ({"bit_period": 0}, "bit period 0 s is outside"),
        ({"bit_period": 1}, "bit period 1 s is outside"),
    ],
)
def test_bad_values_are_named_with_their_range(settings, message):
    with pytest.raises(ValueError, match=message):
        dcma.Link(**settings)


def test_the_limits_themselves_are_valid():
    assert dcma.Link(10e6, 0.1e-6, 12.5e6).dsbp == 1
    assert dcma.Link(10e6, 1e-3, 125e6).samples_per_bit == 250_000


def test_default_codes_are_the_papers_odd_set():
    assert dcma.default_codes(5) == (3, -3, 5, -5, 7)
    assert check_codes(np.array([1, -1])) == (1, -1)


@pytest.mark.parametrize(
    ("codes", "message"),
    [
        ([3, 5, 3], "code 3 is a duplicate"),
        ([3, 0], "code 0 is not a non-zero"),
        ([2.5], "code 2.5"),
        ([5000], "code 5000 .* -1001 to 1001"),
        ([], "number of codes 0"),
    ],
)
def test_bad_code_sets(codes, message):
    with pytest.raises(ValueError, match=message):
        check_codes(codes)
