# SPDX-License-Identifier: GPL-3.0-or-later
"""The choice of master clock, sample rate, LO offset and analogue bandwidth."""

import re
from dataclasses import replace

import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.io.radio.drivers import DRIVERS
from gnuradio.dcma.io.radio.plan import Capabilities, make_plan
from hypothesis import given, settings
from hypothesis import strategies as st


def listed(values):
    return [(value, value) for value in values]


B200 = Capabilities([(1e3, 61.44e6)], [(200e3, 56e6)], 61.44e6, True, link_rate=125e6)
B200_USB2 = replace(B200, link_rate=13.312e6)
B210_BOTH = replace(B200, rates=[(1e3, 30.72e6)], clock=30.72e6)
N210 = Capabilities(
    listed(100e6 / n for n in range(2, 129)), listed([40e6]), 100e6, False, True, 31.25e6
)
HACKRF = Capabilities(
    listed(n * 1e6 for n in range(1, 21)), listed([1.75e6, 2.5e6, 5e6, 12e6, 14e6, 28e6])
)
RTLSDR = Capabilities(
    [(225_001, 300e3), (900_001, 3.2e6)], [(0, 8e6)], link_rate=DRIVERS["rtlsdr"].link_rate
)
PLUTO = Capabilities(
    listed(n * 1e6 for n in range(1, 11)), listed(n * 1e6 for n in range(1, 11))
)
RADIOS = [B200, B200_USB2, B210_BOTH, N210, HACKRF, RTLSDR, PLUTO]


@pytest.mark.parametrize(
    ("radio", "link", "clock", "rate", "offset", "analogue"),
    [
        (B200, Link(), 40e6, 20e6, 6e6, 27.5e6),
        (B200, Link(1e6), 32e6, 2e6, 0.6e6, 2.75e6),
        (B200, Link(25e6), 50e6, 50e6, 0, 31.25e6),
        (B210_BOTH, Link(), 20e6, 20e6, 0, 12.5e6),
        (B210_BOTH, Link(sample_rate=15e6), 30e6, 15e6, 6e6, 27.5e6),
        (N210, Link(), 100e6, 100e6 / 6, 6e6, 40e6),
        (N210, Link(sample_rate=19e6), 100e6, 20e6, 6e6, 40e6),
        (HACKRF, Link(), None, 20e6, 0, 14e6),
        (HACKRF, Link(1.7e6, sample_rate=2.2e6), None, 3e6, 0, 2.5e6),
        (RTLSDR, Link(1.2e6), None, 2.4e6, 0, 1.5e6),
        (RTLSDR, Link(0.8e6, sample_rate=2.4e6), None, 2.4e6, 0.48e6, 2.2e6),
        (RTLSDR, Link(0.25e6), None, 900_001, 0.15e6, 0.6875e6),
    ],
)
def test_plans(radio, link, clock, rate, offset, analogue):
    plan = make_plan(link, radio)
    chosen = plan.master_clock, plan.link.sample_rate, plan.lo_offset, plan.analogue_bandwidth
    assert chosen == pytest.approx((clock, rate, offset, analogue))
    assert plan.dc_in_band == (offset == 0)


@pytest.mark.parametrize(
    ("radio", "link", "offset", "message"),
    [
        (B210_BOTH, Link(), -6e6, "would wrap.*up to 3e\\+06"),
        (B200_USB2, Link(), None, "connection carries.*--sample-rate 1.33e\\+07"),
        (N210, Link(24e6), None, "connection carries.*lower --bandwidth to 1.2e\\+07"),
        (N210, Link(50e6), None, "over the front end's 4e\\+07"),
        (
            RTLSDR,
            Link(4e6),
            None,
            "3.2e\\+06 samples per second at most.*--bandwidth to 1.2e\\+06",
        ),
        (HACKRF, Link(5e3, 1e-3), None, "raise --bandwidth to 10000"),
    ],
)
def test_refusals(radio, link, offset, message):
    with pytest.raises(ValueError, match=message):
        make_plan(link, radio, offset)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.sampled_from(RADIOS), st.floats(5, 9), st.sampled_from([1.25, 2, 3.3]))
def test_a_plan_never_wraps_and_a_refusal_names_what_works(radio, decades, oversampling):
    link = Link(10**decades, 100 / 10**decades, oversampling * 10**decades)
    try:
        links = [link] * bool(make_plan(link, radio))
    except ValueError as error:
        flags = dict(re.findall(r"--([a-z-]+)(?: to)? ([\d.e+-]+)", str(error)))
        links = [Link(float(flags["bandwidth"]), float(flags["swing"]))]
        if "sample-rate" in flags:
            links.append(replace(link, sample_rate=float(flags["sample-rate"])))
    for each in links:
        plan = make_plan(each, radio)
        filled, rate = (2 * plan.lo_offset + each.bandwidth) * (1 - 1e-6), plan.link.sample_rate
        assert filled <= min(0.8 * (plan.master_clock or rate), plan.analogue_bandwidth)
        assert rate <= radio.link_rate
        assert any(low <= rate <= high for low, high in radio.rates)
