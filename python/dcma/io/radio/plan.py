# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a radio's master clock, sample rate, LO offset and analogue bandwidth together.

With the LO at d from the carrier, a band B fills 2|d| + B around the LO. A digital mixer
undoes d: the radio's own, at its master clock, or else the host's, at the sample rate.
Whatever passes half of that clock wraps to the other side, and only 80 % of it is flat:

    1.25 · (2|d| + B) <= the mixer's clock,    2|d| + B <= the analogue bandwidth.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from ...model.link import OVERSAMPLING_RANGE, Link
from ...model.taps import STOP_EDGE

Interval: TypeAlias = tuple[float, float]

_MARGIN, _MOST_OVERSAMPLING = OVERSAMPLING_RANGE
_LO_OFFSET = STOP_EDGE / 2  # in bandwidths: just past the phasers' skirts
_DEFAULT_OVERSAMPLING = Link().oversampling
_MOST_HALVINGS = 9  # a B2xx divides its master clock by up to 512
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Capabilities:
    """What one direction of a radio can do, in Hz.

    Args:
        rates: The sample rates. A fixed list is intervals of no width.
        bandwidths: Those of the analogue filter, if they are known.
        clock: The master clock, if the radio has a digital mixer.
        clock_is_settable: Whether clock is only the highest, and any lower one serves.
        odd_ratios_droop: Whether an odd ratio of clock to rate leaves only a CIC filter.
        link_rate: The samples per second that the connection carries for each channel.
    """

    rates: Sequence[Interval]
    bandwidths: Sequence[Interval] = ()
    clock: float | None = None
    clock_is_settable: bool = False
    odd_ratios_droop: bool = False
    link_rate: float = math.inf


@dataclass(frozen=True)
class Plan:
    """How to set a radio up. The link has the sample rate that the radio will have."""

    link: Link
    master_clock: float | None
    lo_offset: float
    analogue_bandwidth: float | None

    @property
    def dc_in_band(self) -> bool:
        """Whether the LO, and with it the radio's DC, lies within the band."""
        return abs(self.lo_offset) < self.link.bandwidth / 2


def make_plan(link: Link, radio: Capabilities, lo_offset: float | None = None) -> Plan:
    """The default LO offset lies just outside the band, or is 0 where that has no room.

    Raises:
        ValueError: The link does not fit. The message says what would.
    """
    widest = max((high for _, high in radio.bandwidths), default=math.inf)
    if link.bandwidth > widest * _ROUNDING:
        raise ValueError(
            f"a bandwidth of {link.bandwidth:g} Hz is over the front end's {widest:g} Hz; "
            + _narrower(link, min(widest, _fastest(radio) / 2))
        )
    rate = _rate(link, radio)
    clock = radio.clock
    if clock is not None and radio.clock_is_settable:
        # The highest that half-band filters reach leaves the most room.
        clock = rate * 2 ** min(int(math.log2(clock * _ROUNDING / rate)), _MOST_HALVINGS)

    room = (min((clock or rate) / _MARGIN, widest) * _ROUNDING - link.bandwidth) / 2
    if lo_offset is None:
        usual = _LO_OFFSET * link.bandwidth
        lo_offset = usual if usual <= room else 0.0
    elif abs(lo_offset) > room:
        raise ValueError(
            f"an LO offset of {lo_offset:g} Hz would wrap or cut the band; give a smaller "
            f"--lo-offset, up to {math.floor(room):g}, or none"
        )
    flat = _MARGIN * (2 * abs(lo_offset) + link.bandwidth)
    filters = [max(low, flat) for low, high in radio.bandwidths if high >= flat]
    bandwidth = min(filters, default=widest) if radio.bandwidths else None
    return Plan(replace(link, sample_rate=rate), clock, lo_offset, bandwidth)


def _rate(link: Link, radio: Capabilities) -> float:
    """The nearest to the link's that holds its band."""
    asked, least = link.sample_rate, _MARGIN * link.bandwidth
    offered = [min(max(asked, low), high) for low, high in radio.rates]
    usable = [
        r for r in offered if least / _ROUNDING <= r <= _MOST_OVERSAMPLING * link.bandwidth
    ]
    if max(offered) < least / _ROUNDING:
        raise ValueError(
            f"the radio gives {max(offered):g} samples per second at most, and a bandwidth of "
            f"{link.bandwidth:g} Hz needs {least:g}; {_narrower(link, _fastest(radio) / 2)}"
        )
    if not usable:
        slowest = min(rate for rate in offered if rate > least)
        raise ValueError(
            f"the radio's rate of {slowest:g} samples per second is too high for a "
            f"bandwidth of {link.bandwidth:g} Hz; raise --bandwidth to "
            f"{slowest / _MOST_OVERSAMPLING:g}"
        )
    if radio.odd_ratios_droop and radio.clock and link.oversampling == _DEFAULT_OVERSAMPLING:
        usable = [rate for rate in usable if not droops(radio.clock, rate)] or usable
    rate = min(usable, key=lambda rate: abs(rate - asked))
    if rate > radio.link_rate * _ROUNDING:
        fastest = _fastest(radio)
        cure = _narrower(link, fastest / 2)
        if fastest >= least:
            cure = f"give --sample-rate {_round_down(fastest, 3):g}, or {cure}"
        raise ValueError(
            f"the radio's connection carries {radio.link_rate:g} samples per second, not "
            f"{rate:g}; {cure}"
        )
    return rate


def droops(clock: float, rate: float) -> bool:
    """Whether a USRP has no half-band filter between these two."""
    ratio = round(clock / rate)
    return ratio > 1 and ratio % 2 == 1


def _fastest(radio: Capabilities) -> float:
    """The highest rate that both the radio and its connection allow."""
    carried = (
        min(high, radio.link_rate) for low, high in radio.rates if low <= radio.link_rate
    )
    return max(carried, default=radio.link_rate)


def _narrower(link: Link, most: float) -> str:
    """The flags for the same DSBP in a band of up to that width."""
    bandwidth = _round_down(most, 2)
    return (
        f"lower --bandwidth to {bandwidth:g} and raise --swing to {link.dsbp / bandwidth:.4g}"
    )


def _round_down(value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.floor(value / step * _ROUNDING) * step
