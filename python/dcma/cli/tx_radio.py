# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma tx that drives a radio."""

from typing import Any

from ..io.radio.ends import open_sink
from ..io.radio.faults import Faults
from ..io.radio.settings import Radio
from ..io.transfer.sending import Transmission, send_to_radio
from ..model.link import Link
from . import radio_options
from .output import note
from .progress import progress


def transmit(job: Transmission, link: Link, radio: Radio) -> dict[str, Any]:
    """Send the job, and return the radio's share of the JSON result."""
    sink = open_sink(radio, link)
    radio_options.note_tuning("sending", radio, link, sink.plan)
    try:
        with progress("packets") as show:
            send_to_radio(job, sink, lambda n: show(n, job.packets))
    finally:
        if faults := Faults(underflows=sink.underflows):
            note(f"{faults}, which damages packets; use --repeat, or a lower --bandwidth")
    return {"sample_rate": sink.link.sample_rate, "underflows": sink.underflows}
