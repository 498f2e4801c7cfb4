# SPDX-License-Identifier: GPL-3.0-or-later
import math
from argparse import ArgumentTypeError

import pytest
from gnuradio.dcma.cli import quantities as q


@pytest.mark.parametrize(
    ("read", "texts", "value"),
    [
        (q.frequency, ["10e6", "10M", "10MHz", "10 mhz", " 0.01GHz", "1E4 kHz"], 10e6),
        (q.sample_rate, ["12.5M", "12.5 MS/s", "12.5Msps"], 12.5e6),
        (q.duration, ["10us", "10µs", "10μs", "1e-5", "0.01 ms", "10000NS", "10u"], 10e-6),
        (q.decibels, ["-3", "-3dB", "\N{MINUS SIGN}3 db"], -3),
        (q.decibels, ["inf", "Inf dB"], math.inf),
        (q.integer, ["100000", "1e5", "100k", "+100000"], 100_000),
        (q.integers, ["3,-3", "3, -3", "[3, -3]", "3 -3"], (3, -3)),
    ],
)
def test_quantities_read_as_engineers_type_them(read, texts, value):
    assert [read(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("read", "text", "reason"),
    [
        (q.frequency, "1,5MHz", "ambiguous"),
        (q.frequency, "10us", "not a frequency"),
        (q.frequency, "nan", "not a frequency"),
        (q.duration, "10MHz", "not a time"),
        (q.duration, "10M", "ambiguous"),
        (q.decibels, "20Hz", "not a level"),
        (q.integer, "2.5", "not a whole number"),
        (q.integer, "1e999", "not a whole number"),
        (q.integers, "3,,5", "not a whole number"),
    ],
)
def test_the_rest_is_refused_by_name(read, text, reason):
    with pytest.raises(ArgumentTypeError, match=reason):
        read(text)


def test_engineering_notation():
    written = [q.engineering(value, "s") for value in (0, 1e-5, 1e3, 12.5e6)]
    assert written == ["0 s", "10 µs", "1 ks", "12.5 Ms"]
