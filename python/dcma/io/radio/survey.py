# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's ranges, its plan for a link, and what stands in the way. Sends nothing."""

from typing import Any

from ...errors import JobError
from ...model.link import Link
from .control import Control
from .ends import library
from .plan import Capabilities, Plan, droops
from .settings import Direction, Radio, opening


def survey(radio: Radio, link: Link) -> dict[str, Any]:
    """The findings as a JSON document. "tx" is None for a radio that only receives."""
    directions: list[Direction] = ["tx", "rx"] if radio.driver.transmits else ["rx"]
    document: dict[str, Any] = {"problems": [], "tx": None}
    with opening(radio):
        controls = [library(radio).open_device(radio, way)[1] for way in directions]
        for control in controls:
            plan = None
            try:
                plan = control.configure(link, tune=radio.frequency is not None)
            except (ValueError, JobError) as error:
                document["problems"].append(f"{control.direction}: {error}")
            capabilities = control.capabilities()
            document[control.direction] = _ranges(control, capabilities) | _planned(
                plan, capabilities
            )
        return document | {
            "name": control.name(),
            "clock_sources": control.clock_sources(),
            "master_clock_rate": plan.master_clock if plan else capabilities.clock,
            "full_duplex": radio.driver.transmits and radio.driver.full_duplex,
        }


def _ranges(control: Control, capabilities: Capabilities) -> dict[str, Any]:
    rates, filters = (
        [end for interval in intervals for end in interval]
        for intervals in (capabilities.rates, capabilities.bandwidths)
    )
    return {
        "frequency_range": control.frequency_range(),
        "sample_rate_range": (min(rates), max(rates)),
        "bandwidth_range": (min(filters, default=0), max(filters, default=0)),
        "gain_range": control.gain_range(),
        "gain_stages": {stage: control.gain_range(stage) for stage in control.gain_stages()},
        "antennas": control.antennas(),
        "link_rate": capabilities.link_rate,
    }


def _planned(plan: Plan | None, capabilities: Capabilities) -> dict[str, Any]:
    if plan is None:
        rate = max(high for _, high in capabilities.rates)
        return {"sample_rate": rate, "plan": None}
    rate, clock = plan.link.sample_rate, plan.master_clock
    return {
        "sample_rate": rate,
        "plan": {
            "lo_offset": plan.lo_offset,
            "analogue_bandwidth": plan.analogue_bandwidth,
            "dc_in_band": plan.dc_in_band,
            "droops": bool(capabilities.odd_ratios_droop and clock and droops(clock, rate)),
        },
    }
