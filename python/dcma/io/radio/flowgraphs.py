# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives a flowgraph's stock radio blocks the plan that the commands use."""

import math
from dataclasses import replace
from importlib import import_module
from typing import Any

from ...model.link import Link
from .control import Control
from .plan import make_plan
from .settings import Direction, Radio
from .soapy_control import SoapyControl
from .uhd_control import UhdControl

_RATE_TOLERANCE = 1e-6


def tune_radio(block: Any, link: Link, args: str, frequency: float | None = None) -> None:
    """Set a stock UHD or Soapy block's master clock, rate, LO offset, filter and carrier.

    Call it before the flowgraph starts. The gain and the antenna are left alone. A Soapy
    block gets no LO offset, which the flowgraph would have to undo.

    Args:
        block: A source or a sink of gr-uhd or gr-soapy.
        link: The link.
        args: The device arguments that opened the block; for Soapy, with the driver.
        frequency: The carrier in Hz. Only the virtual radio has a default.

    Raises:
        ValueError: The link does not fit the radio. The message says what would.
    """
    soapy = hasattr(block, "set_frequency")
    radio = Radio(args, frequency, 0.0 if soapy else None, soapy=soapy)
    radio.check_frequency()
    inputs, outputs = (
        s.min_streams() for s in (block.input_signature(), block.output_signature())
    )
    direction: Direction = "tx" if inputs else "rx"
    if soapy:
        control: Control = SoapyControl(block, radio, direction, inputs or outputs)
    else:
        request = import_module("gnuradio.uhd").tune_request
        control = UhdControl(block, request, args, radio, direction, inputs or outputs)

    # The other blocks have been built for the link's rate, so a flatter one is of no use.
    capabilities = replace(control.capabilities(), odd_ratios_droop=False)
    plan = control.set_rates(make_plan(link, capabilities, radio.lo_offset))
    if not math.isclose(plan.link.sample_rate, link.sample_rate, rel_tol=_RATE_TOLERANCE):
        raise ValueError(
            f"the radio runs at {plan.link.sample_rate:.9g} samples per second; make that the "
            "sample rate of the link"
        )
    control.tune(plan)
