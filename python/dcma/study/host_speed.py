# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a link that this computer can send and receive in real time."""

import math
import time
from dataclasses import replace

from ..model.channel import Channel
from ..model.link import Link
from .scenario import Scenario
from .simulation import random_data, simulate

_TRIAL_SAMPLES = 2**20
_SHARE = 0.25  # of one core; the rest is for the driver, the window and other programs
_NARROWEST = 200e3  # Hz; every USRP and most dongles reach twice this rate


def carried(scenario: Scenario) -> Scenario:
    """The scenario, slowed down if this computer could not keep it going."""
    link = carried_link(scenario.link, _speed(scenario))
    delays = scenario.channel.delays * (link.swing / scenario.link.swing)
    return replace(scenario, link=link, channel=Channel(scenario.channel.gains, delays))


def _speed(scenario: Scenario) -> float:
    """The samples that the scenario gets through in a CPU second."""
    link = scenario.link
    bits = math.ceil(_TRIAL_SAMPLES / link.samples_per_bit)
    data = random_data(len(scenario.codes), bits, scenario.seed)
    before = time.process_time()
    simulate(scenario, data)
    return bits * link.samples_per_bit / (time.process_time() - before)


def carried_link(link: Link, speed: float) -> Link:
    """The link, or the widest one of its DSBP in steps of 1, 2, 5 that such a speed carries."""
    most = max(_SHARE * speed / link.oversampling, _NARROWEST)
    if link.bandwidth <= most:
        return link
    decade = 10.0 ** math.floor(math.log10(most))
    bandwidth = max(step * decade for step in (1, 2, 5) if step * decade <= most)
    slower = link.bandwidth / bandwidth
    return replace(
        link,
        bandwidth=bandwidth,
        swing=link.swing * slower,
        sample_rate=link.oversampling * bandwidth,
        bit_period=link.bit_period * slower,
    )
