# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's part of dcma doctor: its ranges, and the plan by which the link fits them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from typing import Any

from . import options, radio_options
from .quantities import engineering

_RANGES = {
    "frequency": ("frequency_range", "Hz"),
    "sample rate": ("sample_rate_range", "S/s"),
    "analogue bandwidth": ("bandwidth_range", "Hz"),
}


def configure(parser: ArgumentParser) -> None:
    """Add --usrp, --sdr, the radio's settings and the link's."""
    options.add(parser, *options.LINK)
    radio_options.add(parser, "tx", "rx")


def report(args: Namespace) -> tuple[dict[str, Any], list[str], bool]:
    """The findings as a document and as lines of text, and whether the link fits."""
    from ..io.radio.survey import survey  # the rest of the doctor must not need GNU Radio

    link, radio = options.link(args), radio_options.radio(args)
    assert radio is not None
    document = survey(radio, link)
    document["fits"] = fits = not document["problems"]
    clock = document["master_clock_rate"]
    lines = [document["name"] + (f", master clock {engineering(clock, 'Hz')}" if clock else "")]
    if not document["full_duplex"]:
        lines.append("it cannot hear itself, so demo and selftest cannot use it")
    if document["clock_sources"]:
        lines.append(f"clock sources: {', '.join(document['clock_sources'])}")
    for direction in ("tx", "rx"):
        if side := document[direction]:
            described = (*_ranges(side), *_plan(side, link.sample_rate, clock))
            lines += [f"{direction} {line}" for line in described]
    band = engineering(link.bandwidth, "Hz")
    lines.append(f"the link of {band} {'fits' if fits else 'does not fit'}")
    return document, lines + document["problems"], fits


def _ranges(side: Mapping[str, Any]) -> Iterator[str]:
    for name, (key, unit) in _RANGES.items():
        if side[key][1]:
            yield f"{name}: " + " to ".join(engineering(end, unit) for end in side[key])
    if side["link_rate"] < side["sample_rate_range"][1]:
        yield f"connection: carries {engineering(side['link_rate'], 'S/s')}"
    stages = (
        f"{name} {low:g} to {high:g}" for name, (low, high) in side["gain_stages"].items()
    )
    yield "gain: {:g} to {:g} dB".format(*side["gain_range"]) + f" ({', '.join(stages)})"
    yield f"antennas: {', '.join(side['antennas'])}"


def _plan(side: Mapping[str, Any], asked: float, clock: float | None) -> Iterator[str]:
    if (plan := side["plan"]) is None:
        return
    given = f"gives {engineering(side['sample_rate'], 'S/s')} for {engineering(asked, 'S/s')}"
    ratio = f": the clock / {round(clock / side['sample_rate'])}" if clock else ""
    yield given + ratio + ", an odd ratio, which droops in the band" * plan["droops"]
    dc = ", which leaves DC in the band" * plan["dc_in_band"]
    yield f"LO offset: {engineering(plan['lo_offset'], 'Hz')}{dc}"
    if plan["analogue_bandwidth"]:
        yield f"analogue filter: {engineering(plan['analogue_bandwidth'], 'Hz')}"
