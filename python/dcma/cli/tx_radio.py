# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma tx that drives a radio."""

from typing import Any

from ..io.radio.settings import Radio
from ..io.transfer.sending import Transmission, send_to_radio
from ..model.link import Link
from . import radio_options
from .output import note
from .progress import progress


def transmit(job: Transmission, link: Link, radio: Radio) -> dict[str, Any]:
    """Send the job, and return the radio's share of the JSON result."""
    from ..io.radio import usrp  # a recording should not need UHD

    sink = usrp.sink(radio, link)
    radio_options.note_tuning("sending", radio, link, sink.link)
    with progress("packets") as show:
        underflows = send_to_radio(job, sink, lambda n: show(n, job.packets))
    if underflows:
        note(
            f"the radio ran out of samples {underflows} times, which damages packets; use "
            "--repeat, or a lower --bandwidth"
        )
    return {"sample_rate": sink.link.sample_rate, "underflows": underflows}
