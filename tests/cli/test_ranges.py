# SPDX-License-Identifier: GPL-3.0-or-later
import math
from argparse import ArgumentTypeError

import pytest
from gnuradio.dcma.cli import quantities
from gnuradio.dcma.cli.ranges import power_ranges, values_of

USERS = values_of(quantities.integer, 1)
SNR = values_of(quantities.decibels, 1)
BANDWIDTH = values_of(quantities.frequency)
SWING = values_of(quantities.duration)


@pytest.mark.parametrize(
    ("reader", "text", "values"),
    [
        (USERS, "2:4, 8,12:17:4", (2, 3, 4, 8, 12, 16)),
        (USERS, "[6:2:-2]", (6, 4, 2)),
        (SNR, "-3:3:3,10,inf", (-3, 0, 3, 10, math.inf)),
        (SNR, "10,20dB", (10, 20)),
        (BANDWIDTH, "5M,2.5 MHz,1e6,2e6", (5e6, 2.5e6, 1e6, 2e6)),
        (SWING, "0.1us:0.3us:0.1us", (1e-7, 2e-7, 3e-7)),
        (
            power_ranges,
            "1,0.06:0.14,0.1:0.2:0.1",
            ((1, 1), (0.06, 0.14), (0.1, 0.1), (0.2, 0.2)),
        ),
    ],
)
def test_lists_and_ranges(reader, text, values):
    assert reader(text) == values


@pytest.mark.parametrize(
    ("reader", "text", "phrase"),
    [
        (BANDWIDTH, "1,5MHz", "ambiguous"),
        (SWING, "2,5us", "ambiguous"),
        (BANDWIDTH, "1M:5M", "FIRST:LAST:STEP"),
        (USERS, "8:4", "FIRST:LAST:STEP"),
        (USERS, "1:4:0", "FIRST:LAST:STEP"),
        (USERS, "1:4:1:1", "FIRST:LAST:STEP"),
        (SNR, "0:inf", "FIRST:LAST:STEP"),
        (SNR, "0:10:inf", "FIRST:LAST:STEP"),
        (USERS, "4,,8", "whole number"),
        (power_ranges, "-1", "from 0"),
    ],
)
def test_what_is_unclear_is_refused(reader, text, phrase):
    with pytest.raises(ArgumentTypeError, match=phrase):
        reader(text)
