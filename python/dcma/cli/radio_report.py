# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's part of dcma doctor: its ranges, and whether the link fits them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from typing import Any

from ..io.radio.pyuhd import in_child
from . import options, radio_options
from .quantities import engineering

_RANGES = {
    "frequency": ("frequency_range", "Hz"),
    "sample rate": ("sample_rate_range", "S/s"),
    "analogue bandwidth": ("bandwidth_range", "Hz"),
}


def configure(parser: ArgumentParser) -> None:
    """Add --usrp, the radio's settings and the link's."""
    options.add(parser, *options.LINK)
    radio_options.add(parser, "tx", "rx")


def report(args: Namespace) -> tuple[dict[str, Any], list[str], bool]:
    """The findings as a document and as lines of text, and whether the link fits."""
    link = options.link(args)
    document = in_child("survey", radio_options.radio(args), link)
    document["fits"] = fits = not document["problems"]
    clock = document["master_clock_rate"]
    lines = [
        f"{document['name']}, master clock {engineering(clock, 'Hz')}",
        f"clock sources: {', '.join(document['clock_sources'])}",
    ]
    for direction in ("tx", "rx"):
        if side := document[direction]:
            lines += [
                f"{direction} {line}" for line in _describe(side, link.sample_rate, clock)
            ]
    band = engineering(link.bandwidth, "Hz")
    lines.append(f"the link of {band} {'fits' if fits else 'does not fit'}")
    return document, lines + document["problems"], fits


def _describe(side: Mapping[str, Any], asked: float, clock: float) -> Iterator[str]:
    for name, (key, unit) in _RANGES.items():
        yield f"{name}: " + " to ".join(engineering(end, unit) for end in side[key])
    yield "gain: {:g} to {:g} dB".format(*side["gain_range"])
    yield f"antennas: {', '.join(side['antennas'])}"
    ratio = round(clock / side["sample_rate"])
    droop = ", an odd ratio, which droops in the band" if ratio % 2 and ratio > 1 else ""
    given = engineering(side["sample_rate"], "S/s")
    yield f"gives {given} for {engineering(asked, 'S/s')}: the clock / {ratio}{droop}"
