# SPDX-License-Identifier: GPL-3.0-or-later
"""What to ask of a USRP, and the checks that gr-uhd and pyuhd share. Loads neither."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import JobError
from ...model.checks import check_choice, check_range
from ...model.link import OVERSAMPLING_RANGE, Link
from . import virtual_usrp

VIRTUAL_FREQUENCY = 2.45e9

_SELECTORS = ("type", "addr", "mgmt_addr", "serial", "name", "resource")
_LO_OFFSET = 0.6  # bandwidths: past the phasers' skirts, and within half of any rate
_DEFAULT_GAIN = {"tx": 0.0, "rx": 0.5}  # of the range
_LOCK_TIMEOUT = 3.0  # seconds
_LOCK_POLL = 0.01
_TUNING_TOLERANCE = 100.0  # Hz


@dataclass(frozen=True)
class Port:
    """One direction of a radio. None leaves the choice to configure()."""

    gain: float | None = None
    antenna: str | None = None


@dataclass(frozen=True)
class Radio:
    """Which USRP to open, and how to set it up.

    Args:
        args: UHD's device arguments.
        frequency: The carrier in Hz. Only the virtual radio has a default.
        lo_offset: From the carrier to the LO, in Hz. The default is just out of band.
        clock_source: The frequency reference. The default is the radio's own choice.
    """

    args: str
    frequency: float | None = None
    lo_offset: float | None = None
    clock_source: str | None = None
    tx: Port = field(default_factory=Port)
    rx: Port = field(default_factory=Port)

    def __post_init__(self) -> None:
        if not any(self._arguments().get(name) for name in _SELECTORS):
            raise ValueError(
                f"device arguments {self.args!r} name no radio; give its type, addr or "
                "serial, as in type=b200, addr=192.168.10.2 or type=virtual"
            )

    @property
    def virtual(self) -> bool:
        """Whether this is the virtual USRP."""
        return self._arguments().get("type") == "virtual"

    def carrier(self) -> float:
        """The frequency to tune to."""
        if self.frequency is None and not self.virtual:
            raise ValueError(
                "a real radio has no default frequency; give --frequency, and use a cable "
                "and an attenuator, or a band that you are licensed for"
            )
        return VIRTUAL_FREQUENCY if self.frequency is None else self.frequency

    def _arguments(self) -> dict[str, str]:
        pairs = (pair.partition("=") for pair in self.args.split(","))
        return {name.strip(): value.strip() for name, _, value in pairs}


def prepare_uhd() -> None:
    """Call before UHD loads: offers the virtual radio, and quietens its log."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
    virtual_usrp.offer()


@contextmanager
def opening(radio: Radio) -> Iterator[None]:
    """Turn UHD's failures into one line that names the radio."""
    if radio.virtual:
        virtual_usrp.require()
    try:
        yield
    except JobError:
        raise
    except (RuntimeError, LookupError) as error:
        reason = " ".join(str(error).split())
        if "No devices found" in reason:
            raise JobError(
                f"no radio answers to {radio.args!r}; check its power, its cable and those "
                "arguments, or rehearse with --usrp type=virtual"
            ) from error
        raise JobError(f"radio {radio.args!r}: {reason}") from error


def configure(side: Any, direction: str, radio: Radio, link: Link, tune: bool = True) -> Link:
    """Set up one direction, and return the link at the rate that the radio really has.

    UHD moves a value that is out of range without a word, so each is checked first.

    Args:
        side: Has the methods of a gr-uhd source or sink, and tune(carrier, lo_offset).
        direction: "tx" or "rx".
        tune: False leaves the frequency alone.
    """
    port: Port = getattr(radio, direction)
    if radio.clock_source is not None:
        source = check_choice("clock source", radio.clock_source, side.get_clock_sources(0))
        side.set_clock_source(source, 0)
        if "ref_locked" in side.get_mboard_sensor_names(0):
            _await_lock(f"{source} reference", lambda: side.get_mboard_sensor("ref_locked", 0))
    side.set_samp_rate(link.sample_rate)
    link = _at_rate(link, side.get_samp_rate())
    if port.antenna is not None:
        side.set_antenna(check_choice("antenna", port.antenna, side.get_antennas(0)), 0)
    if tune:
        _tune(side, radio, link)
    low, high = limits(side.get_gain_range(0))
    gain = low + _DEFAULT_GAIN[direction] * (high - low) if port.gain is None else port.gain
    side.set_gain(check_range("gain", gain, low, high, "dB"), 0)
    return link


def _at_rate(link: Link, rate: float) -> Link:
    """The same signal, sampled at the rate that a radio gave for the link's."""
    least = OVERSAMPLING_RANGE[0] * link.bandwidth
    if rate < least * (1 - 1e-12):
        raise ValueError(
            f"asked for {link.sample_rate:g} samples a second, the radio gives {rate:g}, and "
            f"a bandwidth of {link.bandwidth:g} Hz needs {least:g} or more; change "
            "--sample-rate, or lower --bandwidth and raise --swing by the same factor"
        )
    return replace(link, sample_rate=rate)


def limits(uhd_range: Any) -> tuple[float, float]:
    """The ends of one of UHD's ranges."""
    return uhd_range.start(), uhd_range.stop()


def _tune(side: Any, radio: Radio, link: Link) -> None:
    carrier = check_range("frequency", radio.carrier(), *limits(side.get_freq_range(0)), "Hz")
    offset = _LO_OFFSET * link.bandwidth if radio.lo_offset is None else radio.lo_offset
    side.tune(carrier, offset)
    if abs((actual := side.get_center_freq(0)) - carrier) > _TUNING_TOLERANCE:
        raise ValueError(
            f"with an LO offset of {offset:g} Hz the radio tunes to {actual:.10g} Hz and not "
            f"{carrier:.10g} Hz; give a smaller --lo-offset"
        )
    if "lo_locked" in side.get_sensor_names(0):
        _await_lock("local oscillator", lambda: side.get_sensor("lo_locked", 0))


def _await_lock(name: str, sensor: Callable[[], Any]) -> None:
    deadline = time.monotonic() + _LOCK_TIMEOUT
    while not sensor().to_bool():
        if time.monotonic() > deadline:
            raise JobError(
                f"the radio's {name} did not lock in {_LOCK_TIMEOUT:g} s; check the "
                "reference and its cable"
            )
        time.sleep(_LOCK_POLL)
